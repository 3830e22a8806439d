//! Plans: an enum of states, and a `select` that matches the trigger and searches the context.

use bdi_syntax::ir::liveness::{Exits, Live};
use bdi_syntax::ir::{Local, Plan, Term, diverges};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::body::Writer;
use super::statements::Place;
use super::{Generator, names};

impl Generator<'_> {
    pub fn plan(&self, index: usize) -> TokenStream {
        let (plan, name) = (&self.program.unit.plans[index], &self.names.plans[index].machine);
        let heading = self.comments.heading(
            &plan.body.comment,
            &plan.body.file,
            plan.body.line,
            &plan.heading,
        );
        let mut writer = Writer::new(self, plan.owner, &plan.body, &plan.heading, true);
        let (definition, resume) = writer.machine(name);
        let select = writer.select(plan);
        let (event, cx, gap) =
            (names::if_used("event", &select), names::if_used("cx", &select), self.comments.gap());
        quote! {
            #heading
            #definition
            #gap
            impl Triggered for #name {
                #[inline]
                fn select(#event: &Literal, #cx: &mut Cx) -> Result<Option<Self>> { #select }
            }
            #resume
        }
    }
}

/// The tests of a trigger, as they are written out.
struct Trigger<'a> {
    parameters: &'a [Local],
    /// The parameters that are read, or that stand twice.
    needed: Live,
    bound: Live,
}

impl Writer<'_> {
    fn select(&mut self, plan: &Plan) -> TokenStream {
        let fields = self.fields.clone();
        let (read, context) = if plan.context.is_empty() {
            let start = self.state(quote!(Self), 0);
            (fields[0].clone(), quote!(rt::accept(#start)))
        } else {
            let (code, end) = (
                self.block(&plan.context, &Live::new(), Place::tail(&fields)),
                (!diverges(&plan.context)).then(|| quote!(Ok(None))),
            );
            (Exits::new(&fields).before_block(&plan.context, &Live::new()), quote!(#code #end))
        };
        let (mut seen, mut needed) = (Live::new(), read.clone());
        for arg in &plan.trigger.args {
            arg.walk(&mut |part| {
                needed.extend(if let Term::Var(number) = part {
                    seen.replace(plan.parameters[*number])
                } else {
                    None
                })
            });
        }
        let mut trigger = Trigger { parameters: &plan.parameters, needed, bound: Live::new() };
        let args: Vec<_> = plan.trigger.args.iter().collect();
        let tests = (!args.is_empty()).then(|| {
            self.arguments(&args, |pattern| quote!(#pattern = event.args()), &mut trigger)
        });
        let thawed = plan.parameters.iter().filter(|local| read.contains(local)).map(|&local| {
            let (binding, name) = (self.declare(local), &self.locals[local.0]);
            quote!(let #binding = rt::thaw(#name);)
        });
        let code = quote!(#tests #(#thawed)* #context);
        self.with_site(code)
    }

    /// `source` makes a `pattern = value` of the pattern for the arguments.
    fn arguments(
        &mut self,
        args: &[&Term],
        source: impl FnOnce(TokenStream) -> TokenStream,
        trigger: &mut Trigger,
    ) -> TokenStream {
        let (mut patterns, mut tested) = (Vec::new(), Vec::new());
        for &arg in args {
            let parameter =
                if let Term::Var(number) = arg { Some(trigger.parameters[*number]) } else { None };
            patterns.push(match parameter {
                _ if *arg == Term::Any
                    || parameter.is_some_and(|local| !trigger.needed.contains(&local)) =>
                {
                    quote!(_)
                }
                Some(local) if trigger.bound.insert(local) => {
                    let name = &self.locals[local.0];
                    quote!(#name)
                }
                _ => {
                    let name = self.scope.lower("arg");
                    tested.push((name.clone(), arg));
                    quote!(#name)
                }
            });
        }
        let binding = source(quote!([#(#patterns),*]));
        let tests = tested.into_iter().map(|(name, arg)| self.matching(&name, arg, trigger));
        quote! { let #binding else { return Ok(None) }; #(#tests)* }
    }

    fn matching(&mut self, name: &Ident, pattern: &Term, trigger: &mut Trigger) -> TokenStream {
        let mut is_ground = true;
        pattern.walk(&mut |part| is_ground &= !matches!(part, Term::Var(_) | Term::Any));
        let same = match pattern {
            Term::Var(number) => {
                let earlier = &self.locals[trigger.parameters[*number].0];
                quote!(#earlier)
            }
            Term::Compound(functor, args) => {
                let functor = self.generator.atom(*functor);
                return self.arguments(
                    &Vec::from_iter(args),
                    |pattern| quote!(Some(#pattern) = rt::parts(#name, #functor)),
                    trigger,
                );
            }
            Term::List(items, tail)
                if !is_ground && let Some((first, rest)) = items.split_first() =>
            {
                let rest = tail
                    .as_deref()
                    .filter(|_| rest.is_empty())
                    .cloned()
                    .unwrap_or_else(|| Term::List(rest.to_vec(), tail.clone()));
                return self.arguments(
                    &[first, &rest],
                    |pattern| quote!(Some(#pattern) = rt::parts(#name, rt::CONS)),
                    trigger,
                );
            }
            _ => {
                let constant = self.generator.term(pattern, &mut std::iter::empty());
                quote!(&#constant)
            }
        };
        quote!(if !rt::identical(#name, #same) { return Ok(None); })
    }
}
