//! 2APL and 3APL agents: a state machine for each rule, and the table of the rules.

use bdi_syntax::ir::{AplAgent, Expr, Foreign, Owner, PracticalRule, Role};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::Generator;
use super::body::Writer;
use super::expressions::Code;
use super::symbols::variant;
use super::terms::{count, data, datum};

/// What the Rust items of a rule are named after.
pub fn name(rule: &PracticalRule) -> String {
    let head = rule.head.first_name().unwrap_or_default();
    match rule.role {
        Role::Initial => "initial_plan".to_owned(),
        Role::Reactive => "reactive_rule".to_owned(),
        Role::Repair => "revision_rule".to_owned(),
        Role::Goal => format!("{head}_goal_rule"),
        Role::Procedure => format!("{head}_rule"),
        Role::Update => format!("{head}_update"),
    }
}

impl Generator<'_> {
    /// The value of an agent type's field `foreign`, and the code that it names.
    pub fn foreign(&self, foreign: &Foreign, owner: Owner) -> (TokenStream, TokenStream) {
        let AplAgent { dialect, goals, rules, steps, modules, is_random } = match foreign {
            Foreign::Apl(apl_agent) => apl_agent,
            Foreign::AgentSpeak(member) => {
                let member = count(*member);
                return (quote!(rt::Foreign::AgentSpeak(#member)), TokenStream::new());
            }
        };
        let items =
            rules.iter().map(|rule| (self.procedure(rule.procedure, true), self.rule_entry(rule)));
        let (code, entries) = self.in_parts(items.collect());
        let imports = (!rules.is_empty()).then(|| {
            quote!(
                use rt::apl::Cx;
            )
        });
        let rules = rules
            .iter()
            .map(|rule| self.names.entry(Some(owner), &self.names.procedures[rule.procedure]));
        let modules = modules
            .iter()
            .map(|(name, kind)| (name, count(*kind)))
            .map(|(name, kind)| quote!((#name, #kind)));
        let (dialect, goals, steps) = (variant(*dialect), data(goals), data(steps));
        let table = quote! {
            rt::Foreign::Apl(apl::AplAgent {
                dialect: apl::Dialect::#dialect, goals: #goals, rules: &[#(#rules),*], steps: #steps, modules: &[#(#modules),*], is_random: #is_random,
            })
        };
        (table, quote!(use rt::apl; #imports #code #entries))
    }

    fn rule_entry(&self, rule: &PracticalRule) -> TokenStream {
        let (body, item) = (
            &self.program.unit.procedures[rule.procedure].body,
            &self.names.procedures[rule.procedure],
        );
        let (entry, machine, gap) = (&item.entry, &item.machine, self.comments.gap());
        let (role, head) = (variant(rule.role), datum(&rule.head));
        let heading = &self.program.unit.procedures[rule.procedure].heading;
        let (file, line) = (&body.file, Literal::u32_unsuffixed(body.line));
        quote! {
            #gap pub static #entry: apl::Rule = apl::Rule { role: apl::Role::#role, head: #head, heading: #heading, file: #file, line: #line, select: #machine::select };
        }
    }
}

impl Writer<'_> {
    /// The operands are the number of a step, and then its variables.
    pub fn description(&self, operands: &[Expr]) -> Code {
        let number = operands[0].as_int().map(Literal::i64_unsuffixed);
        let variables = self.references(&operands[1..]);
        self.effect(quote!(apl::describe(#number, #variables, cx)))
    }
}
