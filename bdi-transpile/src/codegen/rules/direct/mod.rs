//! Rules that are compiled by mode: a function on ground terms for each procedure.
//!
//! One that has a single solution returns its outputs, and any other calls `then` with those of
//! each. The clauses follow one another, and the code of a goal encloses that of the goals after
//! it, so a failure just falls through. A call of the function itself that leaves no alternative
//! is a loop. `bdi_rt`'s `modes` tells how the general search enters this code, and takes over.

mod steps;
mod terms;

use std::collections::{BTreeMap, BTreeSet};

use bdi_syntax::ir::Owner;
use bdi_syntax::modes::{Dialect, Modes, Predicate};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use crate::codegen::Generator;
use crate::codegen::names::{Scope, mentions};
use crate::codegen::terms::count;

/// The code for the rules of an agent type or an agent file.
#[derive(Default)]
pub struct Direct {
    /// To stand in the module `rules`.
    pub module: TokenStream,
    entries: BTreeMap<(String, usize), Ident>,
}

impl Direct {
    /// The function through which the general search enters the code of a predicate.
    pub fn entry(&self, name: &str, arity: usize) -> Option<TokenStream> {
        self.entries.get(&(name.to_owned(), arity)).map(|entry| quote!(rules::direct::#entry))
    }
}

/// The items of the module, each of which is named when code first refers to it.
struct Items<'a> {
    modes: &'a Modes,
    scope: Scope,
    /// By the procedure, and whether the function returns its solution.
    names: BTreeMap<(usize, bool), Ident>,
    /// Those that code calls.
    functions: BTreeMap<(usize, bool), Ident>,
    unwritten: Vec<(usize, bool)>,
    predicates: BTreeMap<usize, Ident>,
}

impl Generator<'_> {
    pub fn direct_rules(&self, owner: Owner) -> Direct {
        let Some(modes) = &Modes::of(owner, self.program) else { return Direct::default() };
        let scope =
            Scope::avoiding(["cx", "then", "depth", "args", "outputs", "caller", "query", "MODES"]);
        let (names, functions, unwritten, predicates) = Default::default();
        let mut items = Items { modes, scope, names, functions, unwritten, predicates };
        for (position, procedure) in modes.procedures.iter().enumerate() {
            if procedure.is_entry && modes.may_enter(procedure) {
                items.function(position, procedure.is_single);
            }
        }
        let (mut functions, gap) = (BTreeMap::new(), self.comments.gap());
        while let Some(key @ (procedure, is_single)) = items.unwritten.pop() {
            let code = steps::function(procedure, is_single, &mut items);
            functions.insert(key, (self.heading(modes, procedure, is_single), code));
        }
        let (mut entries, mut entry_code) = (BTreeMap::new(), Vec::new());
        for (position, predicate) in modes.predicates.iter().enumerate() {
            if let Some((name, code)) = items.entry(position) {
                entries.insert((predicate.name.clone(), predicate.arity), name);
                entry_code.push(code);
            }
        }
        if entries.is_empty() {
            return Direct::default();
        }
        let statics = items.predicates.iter().map(|(&position, name)| items.table(position, name));
        let functions = functions.into_values().map(|(heading, code)| quote!(#heading #code));
        let code = quote!(#gap #(#statics)* #(#functions)* #(#gap #entry_code)*);
        let imports = imports(modes.dialect, &code);
        Direct { module: quote!(#gap pub mod direct { use super::*; #imports #code }), entries }
    }

    fn heading(&self, modes: &Modes, procedure: usize, is_single: bool) -> TokenStream {
        let procedure = &modes.procedures[procedure];
        let clauses = &modes.predicates[procedure.predicate].clauses;
        let on_one_line = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
        let texts: Vec<_> = clauses.iter().map(|clause| on_one_line(&clause.text)).collect();
        let note = if is_single && !procedure.is_single { ": its first solution" } else { "" };
        let title = format!("{}{note}", modes.signature(procedure));
        self.comments.heading(&texts, &clauses[0].file, clauses[0].line, &title)
    }
}

fn imports(dialect: Dialect, code: &TokenStream) -> TokenStream {
    let (language, name) = match dialect {
        Dialect::AgentSpeak => (quote!(rt::asl::direct), quote!(self as agentspeak)),
        _ => (quote!(rt::modes::prolog), quote!(self)),
    };
    let used = |names: &[&str]| -> Vec<_> {
        let used = names.iter().filter(|name| mentions(code, name));
        used.map(|name| format_ident!("{name}")).collect()
    };
    let (mut own, shared) = (used(&["Math", "Mode", "Solver", "Then"]), used(&["Predicate"]));
    let arithmetic = own.iter().any(|name| name == "Math").then(|| quote!(Arithmetic,));
    let module = mentions(code, "modes").then(|| quote!(self,));
    let math = own.extract_if(.., |name| name == "Math" && dialect == Dialect::OneNumber).next();
    let math = math.into_iter();
    quote! {
        #(use rt::apl::one_number::#math;)*
        use #language::{#name, #(#own),*};
        use rt::modes::{#module #arithmetic #(#shared),*};
    }
}

impl Items<'_> {
    fn name(&mut self, procedure: usize, is_single: bool) -> Ident {
        let own = &self.modes.procedures[procedure];
        let name = self.modes.predicates[own.predicate].name.replace('~', "not_");
        let prefix = if is_single && !own.is_single { "first_" } else { "" };
        let named = self.names.entry((procedure, is_single));
        named.or_insert_with(|| self.scope.lower(&format!("{prefix}{name}"))).clone()
    }

    /// As `name`, for code that calls it.
    fn function(&mut self, procedure: usize, is_single: bool) -> Ident {
        let name = self.name(procedure, is_single);
        if self.functions.insert((procedure, is_single), name.clone()).is_none() {
            self.unwritten.push((procedure, is_single));
        }
        name
    }

    fn predicate(&mut self, position: usize) -> Ident {
        let name = self.modes.predicates[position].name.replace('~', "not_");
        self.predicates.entry(position).or_insert_with(|| self.scope.shouty(&name)).clone()
    }

    /// The module with what differs between languages.
    fn language(&self) -> TokenStream {
        if self.modes.dialect == Dialect::AgentSpeak { quote!(agentspeak) } else { quote!(prolog) }
    }

    /// What the code assumes of a predicate.
    fn table(&self, position: usize, item: &Ident) -> TokenStream {
        let Predicate { name, arity, clauses, .. } = &self.modes.predicates[position];
        let (number, arity) = (count(position + 1), count(*arity));
        let facts = clauses.iter().filter(|clause| clause.is_fact).count();
        let (rules, facts) = (count(clauses.len() - facts), count(facts));
        let clauses = (!clauses.is_empty()).then(|| quote!(.with_clauses(#rules, #facts)));
        let builtins: BTreeSet<_> = self.modes.builtins(position).collect();
        let builtins = (!builtins.is_empty()).then(|| {
            let named = builtins.iter().map(|(name, arity)| (name, count(*arity)));
            let named = named.map(|(name, arity)| quote!((Symbol::new(#name), #arity)));
            quote!(.with_builtins(&[#(#named),*]))
        });
        quote!(static #item: Predicate = Predicate::new(#number, #name, #arity) #clauses #builtins;)
    }

    /// `None` if no mode of the predicate is called from outside.
    fn entry(&mut self, predicate: usize) -> Option<(Ident, TokenStream)> {
        let own = self.functions.iter().filter_map(|(&(procedure, is_single), function)| {
            let procedure = &self.modes.procedures[procedure];
            (procedure.predicate == predicate && is_single == procedure.is_single)
                .then_some((procedure, function))
        });
        let modes = own.filter(|(procedure, _)| self.modes.may_enter(procedure));
        let modes = modes.map(|(procedure, function)| {
            let (mode, is_single) = (&procedure.mode, procedure.is_single);
            let signs: String =
                mode.iter().map(|&is_output| if is_output { '-' } else { '+' }).collect();
            let inputs: Vec<_> = (0..mode.len()).filter(|&at| !mode[at]).map(count).collect();
            let args = if inputs.is_empty() { quote!(_) } else { quote!(args) };
            let call = |then| quote!(#function(#(&args[#inputs],)* depth, cx #then));
            let (found, each) =
                (call(quote!()), call(quote!(, &mut |outputs, cx| cx.accept(&outputs))));
            let code = match (is_single, mode.contains(&true)) {
                (true, true) => quote!({ let outputs = #found?; cx.accept_any(outputs) }),
                (true, false) => quote!(Ok(#found? && cx.accept(&[])?)),
                (false, _) => each,
            };
            quote!(Mode { signs: #signs, is_single: #is_single, code: |#args, depth, cx| #code })
        });
        let modes = Some(modes.collect::<Vec<_>>()).filter(|modes| !modes.is_empty())?;
        let table = self.predicate(predicate);
        let name = self.scope.lower(&format!("enter_{}", self.modes.predicates[predicate].name));
        let modes = quote!(const MODES: &[Mode] = &[#(#modes),*];);
        let code = match self.modes.dialect {
            Dialect::AgentSpeak => quote! {
                pub fn #name(query: &Literal, cx: &mut rt::asl::Cx, then: rt::asl::Row) -> Result<Option<bool>> {
                    #modes
                    agentspeak::enter(&#table, MODES, query, cx, then)
                }
            },
            _ => quote! {
                pub fn #name(caller: prolog::Caller, cx: &mut dyn prolog::Reasoner) -> Result<Option<Control>> {
                    #modes
                    prolog::enter(&#table, MODES, caller, cx)
                }
            },
        };
        Some((name, code))
    }
}
