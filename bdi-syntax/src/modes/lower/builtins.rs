//! The built-ins that compiled rules have, each in the modes that it has.

use super::{Goal, Lowerer, Result};
use crate::modes::{Dialect, Generator, Source, Step, Term, Test};

/// Built-ins whose arguments are all inputs.
const TESTS: &str = "integer/1 float/1 number/1 atom/1 atomic/1 compound/1 callable/1 between/3 \
    .number/1 .atom/1 .string/1 .list/1 .literal/1 .ground/1 .empty/1";

/// Built-ins that compute their last argument from the others.
const FUNCTIONS: &str = "length/2 append/3 append/2 reverse/2 sum_list/2 list_max/2 list_min/2 \
    nth0/3 nth1/3 numlist/3 sort/2 keysort/2 list_to_set/2 succ/2 \
    .length/2 .nth/3 .reverse/2 .sort/2 .max/2 .min/2 .concat/3 .concat/4 .concat/5 .delete/3 \
    .union/3 .intersection/3 .difference/3 .my_name/1";

impl Lowerer<'_> {
    fn generate(&mut self, generator: Generator, inputs: &[&Term], patterns: &[&Term]) -> Result {
        let held = |input: &&Term| match input {
            Term::Constant(_) => (*input).clone(),
            _ => Term::Var(self.held(input)),
        };
        let is_list = |input: &&Term| !matches!(input, Term::Constant(_));
        if generator != Generator::Numbers && !inputs.last().is_some_and(is_list) {
            return Err("the rule takes a constant for a list".into());
        }
        let (source, inputs) = (Source::Builtin(generator), inputs.iter().map(held).collect());
        let patterns: Vec<_> = patterns.iter().copied().cloned().collect();
        self.receive(&patterns, |outputs| Step::Each { source, inputs, outputs })
    }

    /// False if it always fails.
    pub(super) fn builtin(&mut self, name: &str, args: &[Term]) -> Result<bool> {
        let indicator = format!("{name}/{}", args.len());
        let is_among = |names: &str| names.split_whitespace().any(|known| known == indicator);
        if self.modes.dialect != Dialect::AgentSpeak {
            self.builtins.push((name.to_owned(), args.len()));
        }
        let args: Vec<_> = args.iter().map(|arg| self.computed(arg)).collect();
        let ground: Vec<_> = args.iter().map(|arg| self.is_ground(arg)).collect();
        let is_unbound = |arg: &Term| self.unbound(arg).is_some();
        match (name, args.as_slice(), ground.as_slice()) {
            ("var" | "nonvar" | "ground", [term], &[is_ground])
                if is_ground || is_unbound(term) =>
            {
                return if is_ground == (name == "var") {
                    self.goal(&Goal::Fail, false)
                } else {
                    Ok(true)
                };
            }
            ("memberchk", [_, _], [_, true]) => {
                let member = Goal::Builtin("member".into(), args);
                return self.goal(&Goal::Once(vec![member]), false);
            }
            ("member" | ".member", [item, list], [_, true]) => {
                self.generate(Generator::Members, &[list], &[item])
            }
            ("between", [low, high, number], [true, true, false])
            | (".range", [number, low, high], [false, true, true])
                if is_unbound(number) =>
            {
                self.generate(Generator::Numbers, &[low, high], &[number])
            }
            ("select", [item, list, rest], [true, true, _]) => {
                self.generate(Generator::Removals, &[item, list], &[rest])
            }
            ("select", [item, list, rest], [false, true, _]) => {
                self.generate(Generator::Selections, &[list], &[item, rest])
            }
            ("append", [front, back, whole], [false, _, true] | [_, false, true]) => {
                self.generate(Generator::Splits, &[whole], &[front, back])
            }
            ("nth0" | "nth1", [index, list, item], [false, true, _]) if is_unbound(index) => {
                let first = Term::int(i64::from(name == "nth1"));
                self.generate(Generator::Positions, &[&first, list], &[index, item])
            }
            _ if is_among(TESTS) => {
                args.iter().try_for_each(|arg| self.require(arg, &format!("in `{indicator}`")))?;
                self.steps.push(Step::Test(Test::Builtin(name.into(), args)));
                Ok(())
            }
            // A result of the wrong type is an error in some of Prolog's, which a match would miss.
            (_, [inputs @ .., result], _) if is_among(FUNCTIONS) => {
                inputs
                    .iter()
                    .try_for_each(|arg| self.require(arg, &format!("in `{indicator}`")))?;
                let is_checked = matches!(name, "length" | "succ" | "numlist" | "sort" | "keysort");
                if is_checked && self.is_ground(result) {
                    self.steps.push(Step::Test(Test::Builtin(name.into(), args)));
                    return Ok(true);
                } else if is_checked
                    && !is_unbound(result)
                    && !is_list_pattern(name, result, &is_unbound)
                {
                    self.require(result, &format!("inside the result of `{indicator}`"))?;
                }
                let (name, inputs) = (name.to_owned(), inputs.to_vec());
                let apply = |outputs: Vec<usize>| Step::Apply { name, inputs, output: outputs[0] };
                self.receive(std::slice::from_ref(result), apply)
            }
            _ => Err(format!("the rule has `{indicator}`")),
        }
        .map(|()| true)
    }
}

/// Whether it is a result of `sort` or `keysort` that can be no type error.
fn is_list_pattern(name: &str, term: &Term, is_unbound: &impl Fn(&Term) -> bool) -> bool {
    match term {
        Term::Structure(cell, parts)
            if cell == "."
                && let [item, rest] = parts.as_slice() =>
        {
            let is_pair =
                matches!(item, Term::Structure(name, sides) if name == "-" && sides.len() == 2);
            (name == "sort" || name == "keysort" && (is_pair || is_unbound(item)))
                && (*rest == Term::Nil
                    || is_unbound(rest)
                    || is_list_pattern(name, rest, is_unbound))
        }
        _ => false,
    }
}
