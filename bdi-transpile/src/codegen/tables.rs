//! The static tables that describe a program to the runtime.

use std::collections::BTreeMap;

use bdi_syntax::ir::{Belief, Effects, Foreign, FunctionId, Namespace, Native, Owner};
use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::names::Scope;
use super::symbols::variant;
use super::terms::{constant_datum, count, spelt};
use super::{Generator, facts};

/// With more, the operations on them are called, which keeps the build quick.
const MOST_INLINED_LITERALS: usize = 32;

pub fn optional(value: Option<impl ToTokens>) -> TokenStream {
    value.map_or_else(|| quote!(None), |value| quote!(Some(#value)))
}

impl Generator<'_> {
    /// All of `mod.rs` but its modules.
    pub fn root(&self, imports: &[TokenStream]) -> TokenStream {
        let (interface, names, gap) = (&self.program.interface, &self.names, self.comments.gap());
        let table = |owner, name| names.path(None, owner, &format_ident!("{name}"));
        let agent = |index| table(Owner::Agent(index), "AGENT");
        let agent_types = (0..interface.agents.len()).map(agent);
        let libraries =
            (0..interface.libraries.len()).map(|index| table(Owner::Library(index), "LIBRARY"));
        let functions = names.functions.iter().map(|function| names.entry(None, function));
        let instances = interface.instances.iter().map(|group| {
            let (agent_type, name, amount) = (
                agent(group.agent_type),
                &group.name,
                optional(group.amount.map(Literal::u32_unsuffixed)),
            );
            let first = Literal::u32_unsuffixed(group.first); quote!(rt::Instances { agent_type: &#agent_type, name: #name, amount: #amount, first: #first })
        });
        let predicates = interface
            .beliefs
            .iter()
            .map(|(name, arity)| (name, count(*arity)))
            .map(|(name, arity)| quote!((#name, #arity)));
        let (environment, setup) = (
            optional(interface.environment.as_ref()),
            optional(self.program.setup.map(|id| names.function_entry(None, id))),
        );
        let (globals, spawned, gains_plans) =
            (&interface.globals, &interface.spawned, interface.gains_plans);
        let (constants, positions) = (&names.globals, (0..).map(count));
        let global_module = (!constants.is_empty())
            .then(|| quote! { #gap mod global { #(pub const #constants: usize = #positions;)* } });
        let native_module = (!interface.natives.is_empty()).then(|| self.native_module());
        let natives = interface.natives.iter().map(|Native { name, arity, is_action }| {
            let arity = count(*arity);
            quote!((#name, #arity, #is_action))
        });
        let project =
            optional(self.program.project.as_ref().map(|project| self.project_table(project)));
        let digest = Literal::u64_unsuffixed(self.program.digest);
        let worlds = self.program.worlds.iter().map(|world| {
            let (name, parameters) =
                (&world.name, world.parameters.iter().map(|(key, value)| quote!((#key, #value))));
            quote!((#name, &[#(#parameters),*]))
        });

        let languages = self.loaders();
        let compact = (self.written_literals() > MOST_INLINED_LITERALS).then(|| quote!(::compact));
        let prelude = (!imports.is_empty()).then(|| {
            quote!(
                use ::bdi_rt::generated::prelude::*;
            )
        });
        quote! {
            #(#imports)*
            use ::bdi_rt::generated #compact as rt;
            #prelude
            #gap
            /// The compiled agents, for [`bdi_rt::System::new`].
            pub fn program() -> ::bdi_rt::Program { PROGRAM.load() }
            #gap
            const _: () = rt::FORMAT_3_OR_RUN_BDI_TRANSPILE_AGAIN;
            #native_module
            #global_module
            #gap
            #[rustfmt::skip]
            static PROGRAM: rt::Definition = rt::Definition {
                languages: &[#(rt::Definition::#languages),*],
                environment: #environment,
                globals: &[#(#globals),*],
                setup: #setup,
                instances: &[#(#instances),*],
                agent_types: &[#(&#agent_types),*],
                libraries: &[#(&#libraries),*],
                functions: &[#(#functions),*],
                spawned: &[#(#spawned),*],
                predicates: &[#(#predicates),*],
                gains_plans: #gains_plans,
                natives: &[#(#natives),*],
                project: #project, worlds: &[#(#worlds),*], digest: #digest,
            };
        }
    }

    /// The runtime's loader of each language that the program uses. The others are not linked.
    fn loaders(&self) -> Vec<TokenStream> {
        let program = self.program;
        let has_apl =
            program.agents.iter().any(|agent| matches!(agent.foreign, Some(Foreign::Apl(_))));
        let languages = [
            (program.uses_bdi(), quote!(load_bdi)),
            (program.project.is_some(), quote!(load_agentspeak)),
            (has_apl, quote!(load_apl)),
        ];
        languages.into_iter().filter_map(|(is_used, loader)| is_used.then_some(loader)).collect()
    }

    /// A constant for each native function, whose type holds its arity.
    fn native_module(&self) -> TokenStream {
        let mut libraries: BTreeMap<_, (Scope, Vec<_>)> = BTreeMap::new();
        for Native { name, arity, is_action } in &self.program.interface.natives {
            let (library, function) = name.rsplit_once('.').unwrap_or_default();
            let (scope, constants) = libraries.entry(library).or_default();
            let (constant, arity, kind) = (
                scope.shouty(function),
                count(*arity),
                if *is_action { quote!(NativeAction) } else { quote!(NativeFunction) },
            );
            constants.push(
                quote!(pub const #constant: ::bdi_rt::#kind<#arity> = ::bdi_rt::#kind(#name);),
            );
        }
        let (mut scope, gap) = (Scope::default(), self.comments.gap());
        let modules = libraries.into_iter().map(|(library, (_, constants))| {
            let library = scope.lower(library);
            quote!(pub mod #library { #(#constants)* })
        });
        quote! {
            #gap
            /// What the host defines, unless an environment answers for it.
            #[allow(dead_code, missing_docs, clippy::module_inception)]
            pub mod native { #(#modules)* }
        }
    }

    /// The table of an agent type or a library, and the code of an agent type's rules.
    pub fn owner_table(&self, owner: Owner) -> (TokenStream, TokenStream) {
        let interface = &self.program.interface;
        match owner {
            Owner::Agent(index) => self.agent_table(index),
            Owner::Environment => Default::default(),
            Owner::Source(index) => (
                self.program
                    .project
                    .iter()
                    .map(|project| self.source(index, &project.sources[index]))
                    .collect(),
                TokenStream::new(),
            ),
            Owner::Library(index) => {
                let (gap, fields) =
                    (self.comments.gap(), self.namespace(&interface.libraries[index], owner));
                (
                    quote! { #gap pub static LIBRARY: rt::Library = rt::Library { #fields }; },
                    TokenStream::new(),
                )
            }
        }
    }

    fn namespace(
        &self,
        Namespace { name, module, functions, .. }: &Namespace,
        owner: Owner,
    ) -> TokenStream {
        let functions = functions.values().map(|&id| self.names.function_entry(Some(owner), id));
        quote!(name: #name, module: #module, functions: &[#(#functions),*],)
    }

    fn agent_table(&self, index: usize) -> (TokenStream, TokenStream) {
        let (agent, namespace, owner) = (
            &self.program.agents[index],
            &self.program.interface.agents[index],
            Owner::Agent(index),
        );
        let (mut rules, mut scope) = (TokenStream::new(), Scope::default());
        let direct = self.direct_rules(owner);
        let pack = |belief: &Belief, out: &mut String| match belief {
            Belief::Fact(fact) => facts::of_literal(fact, &self.program.unit.texts, out),
            Belief::Rule(_) => None,
        };
        let beliefs = facts::entries(
            &agent.beliefs,
            pack,
            |text| quote!(rt::Belief::Facts(#text)),
            |belief| {
                match belief {
                    Belief::Fact(fact) => {
                        let fact = self.literal_datum(fact);
                        quote!(Fact(#fact))
                    }
                    Belief::Rule(rule) => {
                        let (name, arity, file, line, text) = (
                            self.text(rule.head.name),
                            count(rule.head.args.len()),
                            &rule.file,
                            Literal::u32_unsuffixed(rule.line),
                            &rule.text,
                        );
                        // In a module of their own, rules need not avoid the names of locals and functions.
                        let function = scope.lower(&name.replace('~', "not_"));
                        let code =
                            self.rule(rule, &function, Scope::avoiding(["search"])).map(|code| {
                                let heading = self.comments.heading(&[], file, rule.line, text);
                                rules.extend(quote!(#heading pub #code));
                                quote!(rules::#function)
                            });
                        let code = optional(code);
                        let direct = optional(direct.entry(name, rule.head.args.len()));
                        quote!(rt::Belief::Rule(&rt::Rule { predicate: (#name, #arity), file: #file, line: #line, text: #text, code: #code, direct: #direct }))
                    }
                }
            },
        );
        rules.extend(direct.module);
        let heading = self.comments.heading(
            &[],
            &agent.file,
            agent.line,
            &format!("agent {}", namespace.name),
        );
        let (id, names, libraries, own_plans) = (
            count(index),
            self.namespace(namespace, owner),
            &agent.prolog_libraries,
            count(agent.own_plans),
        );
        let placement = variant(agent.placement);
        let parent = optional(
            namespace
                .parent
                .map(|parent| self.names.module(Owner::Agent(parent)))
                .map(|module| quote!(&#module::AGENT)),
        );
        let objectives = agent.objectives.iter().map(|objective| self.literal_datum(objective));
        let plans =
            agent.plans.iter().map(|&plan| self.names.entry(Some(owner), &self.names.plans[plan]));
        let gap = self.comments.gap();
        let (foreign, code) =
            agent.foreign.as_ref().map(|foreign| self.foreign(foreign, owner)).unzip();
        let foreign = optional(foreign);
        let table = quote! {
            #code #heading
            pub static AGENT: rt::AgentType = rt::AgentType {
                id: #id,
                #names
                parent: #parent,
                prolog_libraries: &[#(#libraries),*],
                beliefs: &[#(#beliefs),*],
                objectives: &[#(#objectives),*],
                plans: &[#(#plans),*],
                own_plans: #own_plans,
                placement: Placement::#placement, foreign: #foreign,
            };
        };
        (
            table,
            if rules.is_empty() { rules } else { quote!(#gap mod rules { use super::*; #rules }) },
        )
    }

    pub fn plan_entry(&self, index: usize) -> TokenStream {
        let (plan, item, gap) =
            (&self.program.unit.plans[index], &self.names.plans[index], self.comments.gap());
        let (entry, machine, label, change) =
            (&item.entry, &item.machine, optional(plan.label.as_ref()), variant(plan.change));
        let trigger = self.compound_datum(plan.trigger.name, &plan.trigger.args);
        let (file, line, heading) =
            (&plan.body.file, Literal::u32_unsuffixed(plan.body.line), &plan.heading);
        let text = if self.program.interface.gains_plans { plan.text.as_str() } else { "" };
        let functions =
            plan.functions.iter().map(|&id| self.names.function_entry(Some(plan.owner), id));
        quote! {
            #gap
            pub static #entry: rt::Plan = rt::Plan {
                label: #label,
                change: Change::#change,
                trigger: #trigger, place: (#file, #line, #heading), text: #text,
                functions: &[#(#functions),*],
                select: #machine::start,
            };
        }
    }

    pub fn function_entry(&self, id: FunctionId) -> TokenStream {
        let (signature, item, gap) = (
            &self.program.unit.functions[id.0].signature,
            &self.names.functions[id.0],
            self.comments.gap(),
        );
        let (entry, function, id, name, parameters) =
            (&item.entry, &item.function, count(id.0), &signature.name, &signature.parameters);
        let defaults = signature
            .defaults
            .iter()
            .map(|default| constant_datum(&spelt(default, String::as_str)));
        let Effects { may_wait, waits, changes } = signature.effects;
        let effects = if signature.effects == Effects::default() {
            quote!(rt::NO_EFFECTS)
        } else {
            quote!(Effects { may_wait: #may_wait, waits: #waits, changes: #changes })
        };
        let mut scope = self.names.scope(item.owner);
        let locals: Vec<_> = parameters.iter().map(|parameter| scope.lower(parameter)).collect();
        let (arguments, take) = if locals.is_empty() {
            (quote!(_), None)
        } else {
            (quote!(arguments), Some(quote!(let [#(#locals),*] = rt::take(arguments);)))
        };
        let (cx, call) = if may_wait {
            (quote!(_), quote!(Ok(#function(#(#locals),*))))
        } else {
            (quote!(cx), quote!(#function(#(#locals,)* cx).map(Pending::from)))
        };
        quote! {
            #gap
            pub static #entry: rt::Function = rt::Function {
                id: #id,
                name: #name,
                parameters: &[#(#parameters),*],
                defaults: &[#(#defaults),*],
                effects: #effects,
                call: |#arguments, #cx| { #take #call },
            };
        }
    }
}
