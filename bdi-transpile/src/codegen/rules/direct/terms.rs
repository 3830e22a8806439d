//! The terms and the tests of a clause, as expressions.

use bdi_syntax::ir::Constant;
use bdi_syntax::modes::{Dialect, Order, Signs, Step, Term, Test};
use heck::ToShoutySnakeCase;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::steps::Writer;
use crate::codegen::terms::int;

/// The local that holds a variable.
#[derive(Clone)]
pub struct Place {
    pub name: Ident,
    /// The local that owns the term, or one that it is part of. `None` if the caller does.
    pub owner: Option<Ident>,
}

impl Place {
    pub fn is_owned(&self) -> bool {
        self.owner.as_ref() == Some(&self.name)
    }
}

impl Writer<'_, '_> {
    /// Notes that the code reads it.
    fn read(&mut self, variable: usize) -> Place {
        let place = self.place(variable);
        self.read.insert(place.name.clone());
        place
    }

    /// A `&Value`.
    pub fn borrowed(&mut self, term: &Term) -> TokenStream {
        let Term::Var(variable) = term else {
            let term = self.owned(term);
            return quote!(&#term);
        };
        match self.read(*variable) {
            place @ Place { .. } if place.is_owned() => {
                let name = place.name;
                quote!(&#name)
            }
            Place { name, .. } => quote!(#name),
        }
    }

    pub fn all_borrowed(&mut self, terms: &[Term]) -> Vec<TokenStream> {
        terms.iter().map(|term| self.borrowed(term)).collect()
    }

    /// An operand of arithmetic, where an integer stays plain.
    pub fn operand(&mut self, term: &Term) -> TokenStream {
        match term {
            _ if let Some(value) = term.as_int() => int(value),
            Term::Var(_) => self.borrowed(term),
            _ => self.owned(term),
        }
    }

    /// A `Value`.
    pub fn owned(&mut self, term: &Term) -> TokenStream {
        self.built(term, &[])
    }

    pub fn all_owned(&mut self, terms: &[Term]) -> Vec<TokenStream> {
        terms.iter().map(|term| self.owned(term)).collect()
    }

    /// The variables that can be moved, if no code reads any after these terms.
    pub fn movable(&self, terms: &[Term]) -> Vec<usize> {
        let used: Vec<_> = terms.iter().flat_map(Term::variables).collect();
        let is_only_use = |&variable: &usize| {
            let place = self.place(variable);
            let uses = used.iter().filter(|&&other| self.place(other).owner == place.owner);
            place.is_owned() && uses.count() == 1
        };
        used.iter().copied().filter(is_only_use).collect()
    }

    pub fn built(&mut self, term: &Term, moved: &[usize]) -> TokenStream {
        match term {
            Term::Var(variable) => match self.read(*variable).name {
                name if moved.contains(variable) => quote!(#name),
                name => quote!(#name.clone()),
            },
            Term::Any => quote!(rt::ANY),
            Term::Nil => quote!(rt::NIL),
            Term::String(text) => quote!(rt::asl::string(text!(#text))),
            Term::Constant(constant) => self::constant(constant),
            Term::Structure(name, args) => {
                let args: Vec<_> = args.iter().map(|arg| self.built(arg, moved)).collect();
                match name == "." && args.len() == 2 {
                    true => quote!(modes::cons(#(#args),*)),
                    false => quote!(modes::structure(text!(#name), [#(#args),*])),
                }
            }
            Term::Function(name, args) => self.function(name, args),
        }
    }

    fn is_agentspeak(&self) -> bool {
        self.items.modes.dialect == Dialect::AgentSpeak
    }

    fn function(&mut self, name: &str, args: &[Term]) -> TokenStream {
        let operator = match (name, args) {
            ("", [term]) => {
                let term = self.borrowed(term);
                return quote!(Math::number(#term)?);
            }
            ("+", [_, _]) => quote!(add),
            ("-", [_, _]) => quote!(subtract),
            ("*", [_, _]) => quote!(multiply),
            ("mod", [_, _]) => quote!(modulo),
            ("//", [_, _]) => quote!(quotient),
            ("div", [_, _]) if self.is_agentspeak() => quote!(quotient),
            _ => {
                let (is_operator, args) = (matches!(name, "/" | "**"), self.slice(args));
                return match self.is_agentspeak() && !is_operator {
                    true => quote!(agentspeak::function(#name, #args, cx)?),
                    false => quote!(Math::apply(#name, #args)?),
                };
            }
        };
        let operands: Vec<_> = args.iter().map(|arg| self.operand(arg)).collect();
        quote!(Math::#operator(#(#operands),*)?)
    }

    /// A `&[Value]`.
    fn slice(&mut self, terms: &[Term]) -> TokenStream {
        if let [only @ Term::Var(_)] = terms {
            let only = self.borrowed(only);
            return quote!(::std::slice::from_ref(#only));
        }
        let terms = self.all_owned(terms);
        quote!(&[#(#terms),*])
    }

    /// A call of the language's `holds` or `apply`.
    pub fn builtin(&mut self, function: TokenStream, name: &str, args: &[Term]) -> TokenStream {
        let (args, action) = (self.slice(args), format_ident!("{}", name.to_shouty_snake_case()));
        match self.is_agentspeak() {
            true => quote!(agentspeak::#function(rt::asl::action::#action, #args, cx)?),
            false => quote!(prolog::#function(#name, #args)?),
        }
    }

    /// Whether some steps can be written as a `bool`, and give no variable a value.
    pub fn are_tests(steps: &[Step]) -> bool {
        steps.iter().all(|step| match step {
            Step::Test(_) => true,
            Step::Call { outputs, is_single, .. } => *is_single && outputs.is_empty(),
            Step::Not(inner) => Self::are_tests(inner),
            _ => false,
        })
    }

    /// For steps that `are_tests`.
    pub fn condition(&mut self, steps: &[Step]) -> TokenStream {
        let test = |step: &Step| match step {
            Step::Test(Test::Compare(order, signs, a, b)) => self.comparison(*order, *signs, a, b),
            Step::Test(Test::Builtin(name, args)) => self.builtin(quote!(holds), name, args),
            Step::Test(Test::Fact(predicate, args)) => {
                let (table, args) = (self.items.predicate(*predicate), self.all_owned(args));
                quote!(cx.has(&#table, [#(#args),*])?)
            }
            Step::Call { procedure, inputs, .. } => {
                let call = self.call(*procedure, true, inputs, None);
                quote!(#call?)
            }
            Step::Not(inner) => {
                let inner = self.condition(inner);
                quote!(!(#inner))
            }
            _ => unreachable!("it is no test"),
        };
        let tests: Vec<_> = steps.iter().map(test).collect();
        if tests.is_empty() { quote!(true) } else { quote!(#(#tests)&&*) }
    }

    fn comparison(&mut self, order: Order, signs: Signs, a: &Term, b: &Term) -> TokenStream {
        let holds = match signs.0 {
            [true, false, false] => quote!(is_lt),
            [true, true, false] => quote!(is_le),
            [false, true, false] => quote!(is_eq),
            [false, true, true] => quote!(is_ge),
            [false, false, true] => quote!(is_gt),
            _ => quote!(is_ne),
        };
        let not = (signs != Signs::EQUAL).then(|| quote!(!));
        let is_equality = signs == Signs::EQUAL || signs.negated() == Signs::EQUAL;
        if order == Order::Arithmetic && !(self.is_agentspeak() && is_equality) {
            let (a, b) = (self.operand(a), self.operand(b));
            return quote!(Math::compare(#a, #b)?.#holds());
        }
        match (order, self.borrowed(a), b) {
            (Order::Identity | Order::Arithmetic, a, Term::Nil) => quote!(#not modes::is_empty(#a)),
            (order, a, b) => match (order, self.borrowed(b)) {
                (Order::Identity, b) => quote!(#not modes::same(#a, #b)),
                (Order::Arithmetic, b) => quote!(#not agentspeak::equal(#a, #b)),
                (Order::Standard, b) => quote!(prolog::compare(#a, #b).#holds()),
            },
        }
    }
}

fn constant(constant: &Constant<String>) -> TokenStream {
    crate::codegen::terms::value(constant, |text| quote!(text!(#text)))
}
