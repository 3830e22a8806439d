//! Unification of plain terms in a [`Store`], with the occurs check.

use bdi_syntax::ir::Form;

use super::bindings::Store;
use crate::data::limits::deeper;
use crate::data::term::{compound, identical, parts};
use crate::data::value::Value;

impl Store {
    /// A failure may leave variables bound, for the caller to undo.
    pub fn unify(&mut self, a: &Value, b: &Value) -> bool {
        let (mut a, mut b) = (self.follow(a).clone(), self.follow(b).clone());
        loop {
            let (first, second) = match (&a, &b) {
                (&Value::Var(a), &Value::Var(b)) => {
                    if a != b {
                        self.bind(a.max(b), Value::Var(a.min(b)));
                    }
                    return true;
                }
                (&Value::Var(variable), term) | (term, &Value::Var(variable)) => {
                    let is_finite = term.is_ground() || !self.occurs(variable, term);
                    if is_finite {
                        self.bind(variable, term.clone());
                    }
                    return is_finite;
                }
                _ if a.is_ground() && b.is_ground() => return identical(&a, &b),
                _ => match a.as_compound().zip(b.as_compound()) {
                    Some((a, b)) if a.has_functor_of(b) => (&a.args, &b.args),
                    _ => return false,
                },
            };
            // The last argument is the tail of a list, which may be long.
            let Some(((last, first), (other_last, second))) =
                first.split_last().zip(second.split_last())
            else {
                return true;
            };
            if !first.iter().zip(second).all(|(a, b)| deeper(|| self.unify(a, b))) {
                return false;
            }
            (a, b) = (self.follow(last).clone(), self.follow(other_last).clone());
        }
    }

    /// The structure with this name and arity that a term is, or is now bound to. Else it is false.
    #[inline]
    pub fn matched(&mut self, term: &Value, name: Value, arity: usize) -> Value {
        match self.follow(term) {
            &Value::Var(variable) => {
                let pattern = compound(name, (0..arity).map(|_| self.fresh()));
                self.bind(variable, pattern.clone());
                pattern
            }
            term if matches!(term.formed(), Some((Form::Structure, _, args)) if args.len() == arity)
                && parts(term, name).is_some() =>
            {
                term.clone()
            }
            _ => Value::False,
        }
    }
}
