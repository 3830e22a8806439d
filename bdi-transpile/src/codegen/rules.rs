//! Rules. The head and any tests run in line, and each call ends a piece of code: what follows it
//! is a closure that the search keeps, with the variables that it needs.

mod direct;

use std::collections::BTreeSet;

use bdi_syntax::ir::{Constant, Number, Rule, Term};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::Generator;
use super::names::{self, Scope};
use super::terms::int;

/// Closures nest one deeper with each call, so a rule with more terms than this is run from its text.
const LARGEST_COMPILED: usize = 400;

type Variables = BTreeSet<usize>;

impl Generator<'_> {
    /// The function for a rule, unless it is to be run from its terms.
    pub fn rule(&self, rule: &Rule, name: &Ident, scope: Scope) -> Option<TokenStream> {
        let mut size = 0;
        rule.head.args.iter().chain([&rule.body]).for_each(|term| term.walk(&mut |_| size += 1));
        if size > LARGEST_COMPILED || !rule.head.annotations.is_empty() {
            return None;
        }
        let arithmetic = match rule.has_one_number {
            true => quote!(rt::apl::one_number),
            false => quote!(rt::prolog),
        };
        let mut writer = RuleWriter { generator: self, scope, arithmetic, variables: Vec::new() };
        writer.variables =
            rule.variables.iter().map(|variable| writer.scope.lower(variable)).collect();
        let (mut args, mut body) = (rule.head.args.clone(), rule.body.clone());
        args.iter_mut().chain([&mut body]).for_each(|term| writer.name_anonymous(term));
        let (goals, mut known) = (writer.goals(&body), Variables::new());
        let head = writer.arguments(
            &Vec::from_iter(&args),
            &variables(&goals),
            &mut known,
            |pattern| quote!(let #pattern = search.take();),
        );
        let (head, body) = ((!args.is_empty()).then_some(head), writer.conjunction(&goals, known));
        let search = names::if_used("search", &quote!(#head #body));
        Some(quote!(fn #name(#search: &mut Search) -> Result<Control> { #head #body }))
    }
}

struct RuleWriter<'a> {
    generator: &'a Generator<'a>,
    scope: Scope,
    /// The module with the operators that run in line.
    arithmetic: TokenStream,
    variables: Vec<Ident>,
}

fn variables(terms: &[&Term]) -> Variables {
    occurrences(terms).into_iter().collect()
}

fn occurrences(terms: &[&Term]) -> Vec<usize> {
    let mut found = Vec::new();
    for term in terms {
        term.walk(&mut |part| {
            found.extend(if let Term::Var(number) = part { Some(*number) } else { None })
        });
    }
    found
}

fn unless(holds: TokenStream) -> TokenStream {
    quote!(if !#holds { return Ok(Control::Fail); })
}

impl<'a> RuleWriter<'a> {
    fn name_anonymous(&mut self, term: &mut Term) {
        match term {
            Term::Any => {
                *term = Term::Var(self.variables.len());
                self.variables.push(self.scope.lower("any"));
            }
            Term::Compound(_, args) => args.iter_mut().for_each(|arg| self.name_anonymous(arg)),
            Term::List(items, tail) => items
                .iter_mut()
                .chain(tail.as_deref_mut())
                .for_each(|item| self.name_anonymous(item)),
            _ => {}
        }
    }

    fn parts<'t>(&self, goal: &'t Term) -> Option<(&'a str, &'t [Term])> {
        match goal {
            Term::Constant(Constant::Text(name)) => Some((self.generator.text(*name), &[])),
            Term::Compound(name, args) => Some((self.generator.text(*name), args)),
            _ => None,
        }
    }

    /// The goals of a conjunction, less each `true`.
    fn goals<'t>(&self, body: &'t Term) -> Vec<&'t Term> {
        match self.parts(body) {
            Some((",", [first, rest])) => [self.goals(first), self.goals(rest)].concat(),
            Some(("true", [])) => Vec::new(),
            _ => vec![body],
        }
    }

    /// Matches arguments to patterns. `later` holds the variables that are read after them.
    fn arguments(
        &mut self,
        args: &[&Term],
        later: &Variables,
        known: &mut Variables,
        source: impl FnOnce(TokenStream) -> TokenStream,
    ) -> TokenStream {
        let (all, mut tested) = (occurrences(args), Vec::new());
        let mut pattern = |this: &mut Self, arg: &Term, position| match arg {
            Term::Var(number)
                if !known.contains(number)
                    && !later.contains(number)
                    && all.iter().filter(|other| *other == number).count() == 1 =>
            {
                format_ident!("_{}", this.variables[*number])
            }
            Term::Var(number) if known.insert(*number) => this.variables[*number].clone(),
            _ => {
                let name = this.scope.lower("arg");
                tested.push((name.clone(), position));
                name
            }
        };
        let patterns: Vec<_> =
            args.iter().enumerate().map(|(position, arg)| pattern(self, arg, position)).collect();
        let mut code = source(quote!([#(#patterns),*]));
        for (done, (name, position)) in tested.iter().enumerate() {
            let untested: Vec<_> =
                tested[done + 1..].iter().map(|(_, position)| args[*position]).collect();
            code.extend(self.matching(
                name,
                args[*position],
                &(later | &variables(&untested)),
                known,
            ));
        }
        code
    }

    fn matching(
        &mut self,
        name: &Ident,
        pattern: &Term,
        later: &Variables,
        known: &mut Variables,
    ) -> TokenStream {
        let split = |functor: TokenStream| move |pattern| quote!(let Some(#pattern) = search.split(&#name, #functor) else { return Ok(Control::Fail) };);
        match pattern {
            Term::Compound(functor, args) => self.arguments(
                &Vec::from_iter(args),
                later,
                known,
                split(self.generator.atom(*functor)),
            ),
            Term::List(items, tail) if let Some((first, rest)) = items.split_first() => {
                let rest = tail
                    .as_deref()
                    .filter(|_| rest.is_empty())
                    .cloned()
                    .unwrap_or_else(|| Term::List(rest.to_vec(), tail.clone()));
                self.arguments(&[first, &rest], later, known, split(quote!(rt::CONS)))
            }
            _ => {
                let term = self.borrowed(pattern);
                unless(quote!(search.unify(&#name, #term)?))
            }
        }
    }

    /// Makes the variables that have not been met yet.
    fn introduce(&self, wanted: &Variables, known: &mut Variables) -> TokenStream {
        let fresh = wanted
            .iter()
            .filter(|&&number| known.insert(number))
            .map(|&number| &self.variables[number]);
        quote!(#(let #fresh = search.fresh();)*)
    }

    /// The operands and the closure that solve `goals` later.
    fn deferred(&mut self, goals: &[&Term], known: &Variables) -> TokenStream {
        let kept = &variables(goals) & known;
        let names: Vec<_> = kept.iter().map(|&number| self.variables[number].clone()).collect();
        let (take, code) = (
            (!kept.is_empty()).then(|| quote!(let [#(#names),*] = search.take();)),
            self.conjunction(goals, kept),
        );
        let search = names::if_used("search", &quote!(#take #code));
        quote!([#(#names.clone()),*], |#search| { #take #code })
    }

    /// Code that ends in a `Result<Control>`.
    fn conjunction(&mut self, goals: &[&Term], mut known: Variables) -> TokenStream {
        let Some((&goal, rest)) = goals.split_first() else { return quote!(Ok(Control::Succeed)) };
        let (own, later) = (variables(&[goal]), variables(rest));
        let first = match self.parts(goal) {
            Some(("fail" | "false", [])) if rest.is_empty() => return quote!(Ok(Control::Fail)),
            Some(("!", [])) => quote!(search.cut();),
            Some(("is", [Term::Var(result), expression]))
                if !known.contains(result)
                    && later.contains(result)
                    && !variables(&[expression]).contains(result) =>
            {
                let fresh = self.introduce(&variables(&[expression]), &mut known);
                let (name, value) = (&self.variables[*result], self.number(expression, true));
                known.insert(*result);
                quote!(#fresh let #name = #value;)
            }
            Some(("=", [Term::Var(number), pattern] | [pattern, Term::Var(number)]))
                if known.contains(number) && !matches!(pattern, Term::Var(_)) =>
            {
                self.matching(&self.variables[*number].clone(), pattern, &later, &mut known)
            }
            _ if let Some(holds) = self.test(goal) => {
                [self.introduce(&own, &mut known), unless(holds)].into_iter().collect()
            }
            _ => {
                let fresh = self.introduce(&(&own & &later), &mut known);
                let then = (!rest.is_empty()).then(|| self.deferred(rest, &known)).into_iter();
                let call = self.last(goal, known);
                return quote!(#fresh #(search.then(#then);)* #call);
            }
        };
        let rest = self.conjunction(rest, known);
        quote!(#first #rest)
    }

    /// A goal with nothing after it in this piece of code.
    fn last(&mut self, goal: &Term, mut known: Variables) -> TokenStream {
        let (setup, inner) = match self.parts(goal) {
            Some((";", [first, otherwise])) => match self.parts(first) {
                Some(("->", [condition, then])) => {
                    return self.conditional(condition, then, &self.goals(otherwise), known);
                }
                _ => {
                    let otherwise = self.deferred(&self.goals(otherwise), &known);
                    (quote!(search.or_else(#otherwise);), first)
                }
            },
            Some(("\\+" | "not", [inner])) => (quote!(search.negation();), inner),
            Some(("findall", [template, inner, list]))
                if !self.generator.program.interface.is_belief("findall", 3) =>
            {
                let (fresh, template, list) = (
                    self.introduce(&variables(&[template, list]), &mut known),
                    self.owned(template),
                    self.owned(list),
                );
                (quote!(#fresh search.find_all(#template, #list);), inner)
            }
            parts => {
                let (fresh, all) =
                    (self.introduce(&variables(&[goal]), &mut known), occurrences(&[goal]));
                let last_use = |term: &Term| match term {
                    Term::Var(number)
                        if all.iter().filter(|other| *other == number).count() == 1 =>
                    {
                        quote::ToTokens::to_token_stream(&self.variables[*number])
                    }
                    _ => self.owned(term),
                };
                let Some((name, args)) = parts else {
                    let goal = last_use(goal);
                    return quote!(#fresh Ok(search.meta_call(#goal)));
                };
                let args = args.iter().map(last_use);
                return quote!(#fresh Ok(search.call(text!(#name), [#(#args),*])));
            }
        };
        let inner = self.conjunction(&self.goals(inner), known);
        quote!(#setup #inner)
    }

    fn conditional(
        &mut self,
        condition: &Term,
        then: &Term,
        otherwise: &[&Term],
        mut known: Variables,
    ) -> TokenStream {
        let binds = matches!(self.parts(condition), Some(("=" | "is", _)));
        if let Some(holds) =
            self.test(condition).filter(|_| !binds && variables(&[condition]).is_subset(&known))
        {
            let (then, otherwise) = (
                self.conjunction(&self.goals(then), known.clone()),
                self.conjunction(otherwise, known),
            );
            return quote!(if #holds { #then } else { #otherwise });
        }
        let otherwise = self.deferred(otherwise, &known);
        let fresh = self.introduce(&(&variables(&[condition]) & &variables(&[then])), &mut known);
        let (then, condition) = (
            self.deferred(&self.goals(then), &known),
            self.conjunction(&self.goals(condition), known),
        );
        quote! { search.or_else(#otherwise); #fresh search.then(#then); search.condition(); #condition }
    }

    /// A `bool` for a goal that has at most one solution.
    fn test(&self, goal: &Term) -> Option<TokenStream> {
        let (name, [a, b]) = self.parts(goal)? else { return None };
        let (left, right) = (self.borrowed(a), self.borrowed(b));
        let ordered = |test: &str| {
            let test = format_ident!("{test}");
            quote!(search.compare(#left, #right)?.#test())
        };
        let numeric = |test: &str| {
            let (test, a, b) =
                (format_ident!("{test}"), self.number(a, false), self.number(b, false));
            quote!(rt::#test(#a, #b)?)
        };
        Some(match name {
            "=" => quote!(search.unify(#left, #right)?),
            "\\=" => quote!(search.differ(#left, #right)?),
            "is" => {
                let value = self.number(b, true);
                quote!(search.unify(#left, &#value)?)
            }
            "==" => ordered("is_eq"),
            "\\==" => ordered("is_ne"),
            "@<" => ordered("is_lt"),
            "@>" => ordered("is_gt"),
            "@=<" => ordered("is_le"),
            "@>=" => ordered("is_ge"),
            "=:=" => numeric("equal"),
            "=\\=" => numeric("not_equal"),
            "<" => numeric("less"),
            ">" => numeric("greater"),
            "=<" => numeric("less_or_equal"),
            ">=" => numeric("greater_or_equal"),
            _ => return None,
        })
    }

    /// The value of an arithmetic expression. Unless it is to be `boxed`, an integer stays plain.
    fn number(&self, expression: &Term, boxed: bool) -> TokenStream {
        let (function, a, b) = match (expression, self.parts(expression)) {
            (Term::Constant(Constant::Number(Number::Int(value))), _) if !boxed => {
                return int(*value);
            }
            (Term::Constant(constant @ Constant::Number(_)), _) => {
                return self.generator.constant(constant);
            }
            (_, Some(("+", [a, b]))) => (quote!(add), a, b),
            (_, Some(("-", [a, b]))) => (quote!(subtract), a, b),
            (_, Some(("*", [a, b]))) => (quote!(multiply), a, b),
            (_, Some(("mod", [a, b]))) => (quote!(modulo), a, b),
            _ => {
                let term = self.borrowed(expression);
                return quote!(search.evaluate(#term)?);
            }
        };
        let (a, b) = (self.number(a, false), self.number(b, false));
        let module = &self.arithmetic;
        quote!(#module::#function(#a, #b)?)
    }

    fn borrowed(&self, term: &Term) -> TokenStream {
        let term = if let Term::Var(number) = term {
            quote::ToTokens::to_token_stream(&self.variables[*number])
        } else {
            self.owned(term)
        };
        quote!(&#term)
    }

    fn owned(&self, term: &Term) -> TokenStream {
        match term {
            _ if occurrences(&[term]).is_empty() => {
                self.generator.term(term, &mut std::iter::empty())
            }
            Term::Compound(name, args) => {
                let (name, args) =
                    (self.generator.atom(*name), args.iter().map(|arg| self.borrowed(arg)));
                quote!(search.build(#name, &[#(#args),*]))
            }
            Term::List(items, tail) => {
                let (items, tail) = (
                    items.iter().map(|item| self.borrowed(item)),
                    tail.as_ref().map_or_else(|| quote!(&rt::NIL), |tail| self.borrowed(tail)),
                );
                quote!(search.list(&[#(#items),*], #tail))
            }
            _ => {
                let name = &self.variables[occurrences(&[term])[0]];
                quote!(#name.clone())
            }
        }
    }
}
