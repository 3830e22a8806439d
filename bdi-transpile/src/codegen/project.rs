//! AgentSpeak agents: a module for each agent file, and the tables that describe them.

use std::collections::BTreeMap;

use bdi_syntax::ir::liveness::Live;
use bdi_syntax::ir::{
    AgentSource, Datum, LogicBelief, LogicPlan, Member, NO_LABEL, Owner, Project, Settings,
    Trigger, diverges,
};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::body::Writer;
use super::names::{if_used, mentions};
use super::statements::Place;
use super::symbols::variant;
use super::tables::optional;
use super::terms::{count, data, datum};
use super::{Generator, facts};

/// What a procedure is the code of.
#[derive(Clone, Copy)]
pub enum Clause<'a> {
    Plan(&'a LogicPlan),
    Rule(&'a Datum),
}

impl Clause<'_> {
    /// What its Rust items are named after.
    pub fn name(self) -> String {
        let plan = match self {
            Self::Plan(plan) => plan,
            Self::Rule(head) => {
                return format!(
                    "{}_rule",
                    head.literal().unwrap_or_default().0.replace('~', "not_")
                );
            }
        };
        let label =
            plan.label.literal().filter(|(name, args)| *name != NO_LABEL && args.is_empty());
        let label = label.map(|(name, _)| name);
        let kind = match plan.trigger {
            _ if label.is_some() => "",
            Trigger::Achieve => "",
            Trigger::Added => "_added",
            Trigger::Removed => "_removed",
            Trigger::AchieveFailed | Trigger::TestFailed => "_failed",
            Trigger::Test => "_test",
            _ => "_state",
        };
        format!(
            "{}{kind}_plan",
            label
                .or(plan.functor.as_ref().map(|(name, _)| name.as_str()))
                .unwrap_or("any")
                .replace('~', "not_")
        )
    }
}

/// By the position of each procedure.
pub fn clauses(project: &Project) -> BTreeMap<usize, Clause<'_>> {
    let mut clauses = BTreeMap::new();
    for source in &project.sources {
        let mut plans: Vec<_> = source.plans.iter().collect();
        while let Some(plan) = plans.pop() {
            clauses.insert(plan.procedure, Clause::Plan(plan));
            plans.extend(&plan.subplans);
        }
        for belief in &source.beliefs {
            if let LogicBelief::Rule { head, procedure } = belief {
                clauses.insert(*procedure, Clause::Rule(head));
            }
        }
    }
    clauses
}

impl Generator<'_> {
    pub fn project_table(&self, project: &Project) -> TokenStream {
        let sources =
            (0..project.sources.len()).map(|position| self.names.module(Owner::Source(position)));
        let members = project.members.iter().map(|Member { name, source, count: amount, beliefs, goals, settings, classes }| {
            let Settings { verbose, new_focus, requeues } = settings;
            let (source, amount, verbose, beliefs, goals) = (count(*source), Literal::u32_unsuffixed(*amount), Literal::u8_unsuffixed(*verbose), data(beliefs), data(goals));
            quote! {
                rt::asl::Member {
                    name: #name, source: #source, count: #amount, beliefs: #beliefs, goals: #goals,
                    settings: rt::asl::Settings { verbose: #verbose, new_focus: #new_focus, requeues: #requeues },
                    classes: &[#(#classes),*],
                }
            }
        });
        let environment = optional(
            project
                .environment
                .as_ref()
                .map(|(class, parameters)| quote!((#class, &[#(#parameters),*]))),
        );
        let (source_paths, embedded) = (
            &project.source_paths,
            project.embedded_files.iter().map(|(name, text)| quote!((#name, #text))),
        );
        quote! {
            &rt::asl::Project {
                sources: &[#(&#sources::AGENT),*],
                members: &[#(#members),*],
                environment: #environment,
                source_paths: &[#(#source_paths),*],
                embedded_files: &[#(#embedded),*],
            }
        }
    }

    /// The content of the module for an agent file.
    pub fn source(&self, position: usize, source: &AgentSource) -> TokenStream {
        let (owner, gap) = (Owner::Source(position), self.comments.gap());
        let own = || {
            self.clauses
                .iter()
                .filter(|(procedure, _)| self.program.unit.procedures[**procedure].owner == owner)
        };
        let items = own().map(|(&procedure, &clause)| {
            (
                self.procedure(procedure, matches!(clause, Clause::Plan(_))),
                self.clause_entry(procedure, clause),
            )
        });
        let (code, entries) = self.in_parts(items.collect());
        let entry =
            |procedure: usize| self.names.entry(Some(owner), &self.names.procedures[procedure]);
        let direct = self.direct_rules(owner);
        let pack = |belief: &LogicBelief, out: &mut String| match belief {
            LogicBelief::Fact(fact) => facts::of_datum(fact, out),
            LogicBelief::Rule { .. } => None,
        };
        let beliefs = facts::entries(
            &source.beliefs,
            pack,
            |text| quote!(asl::Belief::Facts(#text)),
            |belief| match belief {
                LogicBelief::Fact(fact) => {
                    let fact = datum(fact);
                    quote!(asl::Belief::Fact(#fact))
                }
                LogicBelief::Rule { procedure, head } => {
                    let (rule, (name, args)) =
                        (entry(*procedure), head.literal().unwrap_or_default());
                    match direct.entry(name, args.len()) {
                        Some(direct) => quote!(asl::Belief::Direct(#rule, #direct)),
                        None => quote!(asl::Belief::Rule(#rule)),
                    }
                }
            },
        );
        let (names, goals, plans) = (
            &source.names,
            data(&source.goals),
            source.plans.iter().map(|plan| entry(plan.procedure)),
        );
        let placement = variant(source.placement);
        let cx = mentions(&code, "Cx").then(|| {
            quote!(
                use rt::asl::Cx;
            )
        });
        let rules = Some(direct.module).filter(|module| !module.is_empty()).into_iter();
        quote! {
            use rt::asl;
            #cx
            #code
            #(#gap mod rules { use super::*; #rules })*
            #gap
            pub static AGENT: asl::Source = asl::Source { names: &[#(#names),*], beliefs: &[#(#beliefs),*], goals: #goals, plans: &[#(#plans),*], placement: Placement::#placement };
            #entries
        }
    }

    pub fn procedure(&self, position: usize, is_plan: bool) -> TokenStream {
        let (procedure, item) =
            (&self.program.unit.procedures[position], &self.names.procedures[position]);
        let (body, gap) = (&procedure.body, self.comments.gap());
        let heading =
            self.comments.heading(&body.comment, &body.file, body.line, &procedure.heading);
        let mut writer = Writer::new(self, item.owner, body, &procedure.heading, is_plan);
        writer.is_logic = true;
        let machine = is_plan.then(|| writer.machine(&item.machine));
        let fields = writer.fields.clone();
        let code = writer.block(
            &procedure.search,
            &Live::new(),
            if is_plan { Place::tail(&fields) } else { Place::answering() },
        );
        let end = (!diverges(&procedure.search))
            .then(|| if is_plan { quote!(Ok(None)) } else { quote!(Ok(false)) });
        let code = writer.with_site(quote!(#code #end));
        let [event, args, cx, then] =
            ["event", "args", "cx", "then"].map(|name| if_used(name, &code));
        let (name, function) = (&item.machine, &item.function);
        let Some((definition, resume)) = machine else {
            return quote! { #heading fn #function(#args: &[Value], #cx: &mut Cx, #then: asl::Then) -> Result<bool> { #code } };
        };
        let select = match item.owner {
            Owner::Source(_) => quote! {
                impl asl::Select for #name {
                    fn select(#event: &asl::Incoming, #cx: &mut Cx) -> Result<Option<Self>> { #code }
                }
            },
            _ => quote! {
                impl #name {
                    fn select(#event: &Literal, #cx: &mut Cx) -> Result<Option<apl::Resumable>> { #code }
                }
            },
        };
        quote! {
            #heading
            #definition
            #gap
            #select
            #resume
        }
    }

    fn clause_entry(&self, position: usize, clause: Clause) -> TokenStream {
        let (procedure, item) =
            (&self.program.unit.procedures[position], &self.names.procedures[position]);
        let (entry, machine, function, text, gap) =
            (&item.entry, &item.machine, &item.function, &procedure.text, self.comments.gap());
        let LogicPlan { label, trigger, functor, has_condition, subplans, .. } = match clause {
            Clause::Plan(plan) => plan,
            Clause::Rule(head) => {
                let head = datum(head);
                return quote! { #gap pub static #entry: asl::Rule = asl::Rule { head: #head, text: #text, code: #function }; };
            }
        };
        let functor = optional(
            functor
                .as_ref()
                .map(|(name, arity)| (name, count(*arity)))
                .map(|(name, arity)| quote!((Symbol::new(#name), #arity))),
        );
        let (label, trigger, file, line) = (
            datum(label),
            variant(*trigger),
            &procedure.body.file,
            Literal::u32_unsuffixed(procedure.body.line),
        );
        let subplans = subplans
            .iter()
            .map(|plan| self.names.entry(Some(item.owner), &self.names.procedures[plan.procedure]));
        quote! {
            #gap
            pub static #entry: asl::Plan = asl::Plan {
                trigger: Trigger::#trigger, functor: #functor, label: #label, file: #file, line: #line, text: #text,
                has_condition: #has_condition, subplans: &[#(#subplans),*], start: <#machine as asl::Select>::start,
            };
        }
    }
}
