//! The one place where the names of a program become Rust identifiers.
//!
//! They are all ASCII, because rustc's lints on other scripts can be allowed only for a whole crate.

use std::collections::BTreeSet;

use bdi_syntax::ir::{Change, Foreign, FunctionId, Owner, Program};
use heck::{ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{format_ident, quote};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else enum extern false \
    final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self static struct \
    super trait true try type typeof unsafe unsized use virtual where while yield";

/// The parameters of a procedure's code.
const LOGIC_NAMES: [&str; 8] = ["here", "view", "cx", "event", "args", "row", "then", "next"];

/// Drops accents, and spells any other foreign letter by its code.
fn ascii(name: &str) -> String {
    let spelt =
        |c: char| if c.is_ascii() { c.to_string() } else { format!("_u{:x}_", u32::from(c)) };
    name.nfd().filter(|&c| !is_combining_mark(c)).take(60).map(spelt).collect()
}

pub fn snake(name: &str) -> String {
    match ascii(name).to_snake_case() {
        name if name.starts_with(|c: char| c.is_ascii_alphabetic()) => name,
        name if name.is_empty() => "unnamed".to_owned(),
        name => format!("n{name}"),
    }
}

/// Hands out names, none of them twice.
#[derive(Clone, Default)]
pub struct Scope(BTreeSet<String>);

impl Scope {
    pub fn avoiding<'a>(taken: impl IntoIterator<Item = &'a str>) -> Self {
        Self(taken.into_iter().map(str::to_owned).collect())
    }

    pub fn claim(&mut self, wanted: String) -> String {
        let candidates =
            std::iter::once(wanted.clone()).chain((2..).map(|number| format!("{wanted}_{number}")));
        candidates.into_iter().find(|name| self.0.insert(name.clone())).unwrap_or(wanted)
    }

    /// For a variable, a function or a module.
    pub fn lower(&mut self, name: &str) -> Ident {
        let name = self.claim(snake(name));
        ident(&if KEYWORDS.split_whitespace().any(|keyword| keyword == name) {
            name + "_"
        } else {
            name
        })
    }

    /// For a type or a variant.
    pub fn camel(&mut self, name: &str) -> Ident {
        let wanted = snake(name).to_upper_camel_case();
        let candidates = std::iter::once(wanted.clone()).chain((2..).map(|number| {
            format!("{wanted}{}{number}", if wanted.ends_with(char::is_numeric) { "v" } else { "" })
        }));
        ident(&candidates.into_iter().find(|name| self.0.insert(name.clone())).unwrap_or(wanted))
    }

    /// For a constant or a static.
    pub fn shouty(&mut self, name: &str) -> Ident {
        ident(&self.claim(snake(name).to_shouty_snake_case()))
    }
}

fn ident(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

/// The identifiers of a function or a plan.
pub struct Item {
    pub owner: Owner,
    /// A plan has none.
    pub function: Option<Ident>,
    /// Its enum.
    pub machine: Ident,
    /// Its static.
    pub entry: Ident,
}

pub struct Names {
    modules: Vec<(Owner, Ident, Scope)>,
    pub functions: Vec<Item>,
    pub plans: Vec<Item>,
    pub procedures: Vec<Item>,
    pub globals: Vec<Ident>,
    pub forms: Vec<(Owner, Ident)>,
}

impl Names {
    pub fn new(
        program: &Program,
        clauses: &std::collections::BTreeMap<usize, super::project::Clause>,
    ) -> Self {
        let interface = &program.interface;
        let mut top = Scope::avoiding([
            "rt", "apl", "asl", "std", "core", "bdi_rt", "global", "native", "rules", "bool",
            "f64", "i64", "usize",
        ]);
        let agents = interface
            .agents
            .iter()
            .enumerate()
            .map(|(index, agent)| (Owner::Agent(index), agent.name.as_str()));
        let libraries = interface
            .libraries
            .iter()
            .enumerate()
            .map(|(index, library)| (Owner::Library(index), library.name.as_str()));
        let sources = program.project.iter().flat_map(|project| &project.sources).enumerate();
        let sources = sources.map(|(index, source)| {
            (Owner::Source(index), source.names[0].trim_end_matches(".asl"))
        });
        let owners = agents
            .chain(libraries)
            .chain(sources)
            .chain(interface.environment.as_deref().map(|name| (Owner::Environment, name)));
        // A name that ends like a file's module could be taken for it.
        let module = |(owner, name): (Owner, &str)| {
            let name = if snake(name).ends_with("_bdi") {
                format!("{name}_module")
            } else {
                name.to_owned()
            };
            (
                owner,
                top.lower(&name),
                match owner {
                    Owner::Agent(index) if program.agents[index].foreign.is_some() => {
                        Scope::avoiding(LOGIC_NAMES)
                    }
                    Owner::Source(_) => Scope::avoiding(LOGIC_NAMES),
                    _ => Scope::avoiding([
                        "cx",
                        "event",
                        "search",
                        "arguments",
                        "main",
                        "here",
                        "view",
                        "next",
                    ]),
                },
            )
        };
        let mut constants = Scope::default();
        let globals = interface.globals.iter().map(|name| constants.shouty(name)).collect();
        let mut names = Self {
            modules: owners.map(module).collect(),
            functions: Vec::new(),
            plans: Vec::new(),
            procedures: Vec::new(),
            globals,
            forms: Vec::new(),
        };
        for function in &program.unit.functions {
            let (name, scope) = (&function.signature.name, names.scope_mut(function.owner));
            let (machine, entry) =
                (scope.camel(&format!("{name}_call")), scope.shouty(&format!("{name}_fn")));
            let item =
                Item { owner: function.owner, function: Some(scope.lower(name)), machine, entry };
            names.functions.push(item);
        }
        for plan in &program.unit.plans {
            let name = match (
                &plan.label,
                plan.change,
                program.unit.texts[plan.trigger.name].replace('~', "not_"),
            ) {
                (Some(label), ..) => format!("{label}_plan"),
                (_, Change::AddObjective, trigger) => format!("{trigger}_plan"),
                (_, Change::AddBelief, trigger) => format!("{trigger}_added_plan"),
                (.., trigger) => format!("{trigger}_removed_plan"),
            };
            let scope = names.scope_mut(plan.owner);
            let item = Item {
                owner: plan.owner,
                function: None,
                machine: scope.camel(&name),
                entry: scope.shouty(&name),
            };
            names.plans.push(item);
        }
        let mut titles: std::collections::BTreeMap<_, _> =
            clauses.iter().map(|(&position, clause)| (position, clause.name())).collect();
        for agent in &program.agents {
            if let Some(Foreign::Apl(apl_agent)) = &agent.foreign {
                titles.extend(
                    apl_agent
                        .rules
                        .iter()
                        .map(|rule| (rule.procedure, super::deliberation::name(rule))),
                );
            }
        }
        for (position, procedure) in program.unit.procedures.iter().enumerate() {
            let (name, owner) = (titles.remove(&position).unwrap_or_default(), procedure.owner);
            let scope = names.scope_mut(owner);
            let function = procedure.body.states.is_empty().then(|| scope.lower(&name));
            let item =
                Item { owner, function, machine: scope.camel(&name), entry: scope.shouty(&name) };
            names.procedures.push(item);
        }
        names
    }

    pub fn with_forms(mut self, program: &Program, forms: &super::typed::Forms) -> Self {
        for form in &forms.all {
            let function = &program.unit.functions[form.function.0];
            let name =
                self.scope_mut(function.owner).lower(&format!("{}_typed", function.signature.name));
            self.forms.push((function.owner, name));
        }
        self
    }

    fn position(&self, owner: Owner) -> usize {
        self.modules.iter().position(|(other, ..)| *other == owner).unwrap_or_default()
    }

    fn scope_mut(&mut self, owner: Owner) -> &mut Scope {
        let position = self.position(owner);
        &mut self.modules[position].2
    }

    pub fn module(&self, owner: Owner) -> &Ident {
        &self.modules[self.position(owner)].1
    }

    /// For the locals of code in a module, which must not hide its functions.
    pub fn scope(&self, owner: Owner) -> Scope {
        let taken = &self.modules[self.position(owner)].2.0;
        Scope(taken.range("a".to_owned()..).cloned().collect())
    }

    /// How code in `from` names something that `owner` holds. `None` is the root module.
    pub fn path(&self, from: Option<Owner>, owner: Owner, name: &Ident) -> TokenStream {
        let module = self.module(owner);
        if from == Some(owner) { quote!(#name) } else { quote!(#module::#name) }
    }

    pub fn entry(&self, from: Option<Owner>, item: &Item) -> TokenStream {
        let path = self.path(from, item.owner, &item.entry);
        quote!(&#path)
    }

    pub fn function_entry(&self, from: Option<Owner>, id: FunctionId) -> TokenStream {
        self.entry(from, &self.functions[id.0])
    }

    pub fn form(&self, from: Owner, position: usize) -> TokenStream {
        let (owner, name) = &self.forms[position];
        self.path(Some(from), *owner, name)
    }

    pub fn function(&self, from: Owner, id: FunctionId) -> TokenStream {
        let item = &self.functions[id.0];
        self.path(Some(from), item.owner, item.function.as_ref().unwrap_or(&item.machine))
    }
}

/// `name`, or `_name` if the code doesn't use it.
pub fn if_used(name: &str, code: &TokenStream) -> Ident {
    if mentions(code, name) { ident(name) } else { format_ident!("_{name}") }
}

/// A method or a field of that name doesn't count.
pub fn mentions(code: &TokenStream, name: &str) -> bool {
    let mut dots = 0;
    code.clone().into_iter().any(|token| {
        let is_member = dots == 1;
        dots = if matches!(&token, TokenTree::Punct(sign) if sign.as_char() == '.') {
            dots + 1
        } else {
            0
        };
        match token {
            TokenTree::Ident(ident) => ident == name && !is_member,
            TokenTree::Group(group) => mentions(&group.stream(), name),
            _ => false,
        }
    })
}
