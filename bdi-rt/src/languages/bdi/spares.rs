//! The literals of finished objectives. Filling one again is quicker than making one.

use std::rc::Rc;

use crate::data::term::{Literal, Notes, literal};
use crate::data::value::Value;

/// For each arity. There are never more than have been in use at one time.
const MOST: usize = 256;

#[derive(Default)]
pub(super) struct Spares([Vec<Rc<Literal>>; 8]);

impl Spares {
    #[inline(always)]
    pub fn literal<const N: usize>(
        &mut self,
        name: Value,
        args: [Value; N],
        source: Value,
    ) -> Rc<Literal> {
        #[inline(never)]
        fn blank(arity: usize) -> Rc<Literal> {
            Rc::new(literal(Value::None, std::iter::repeat_n(Value::None, arity)))
        }
        let mut spare = self.0.get_mut(N).and_then(Vec::pop).unwrap_or_else(|| blank(N));
        let literal = Rc::get_mut(&mut spare).expect("nothing else holds a spare");
        let places: &mut [Value; N] = literal.args.as_mut_array().expect("it has this arity");
        let old = std::mem::replace(places, args);
        (literal.name, literal.notes) = (name, Notes(source));
        drop(old);
        spare
    }

    #[inline(always)]
    pub fn keep(&mut self, used: Rc<Literal>) {
        match self.0.get_mut(used.args.len()) {
            Some(spares) if Rc::strong_count(&used) == 1 && spares.len() < MOST => {
                spares.push(used)
            }
            _ => {}
        }
    }
}
