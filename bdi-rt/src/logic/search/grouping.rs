//! `bagof` and `setof`, which group the solutions of a goal by its free variables.

use super::{Control, Search, lists, needs_scryer};
use crate::data::error::Result;
use crate::data::term::forms::{list, part};
use crate::data::term::{identical, standard_order};
use crate::data::value::Value;

fn variables(term: &Value) -> impl Iterator<Item = usize> {
    let parts = (!term.is_ground()).then(|| term.subterms()).into_iter().flatten();
    parts.filter_map(|part| if let Value::Var(number) = part { Some(*number) } else { None })
}

impl Search {
    pub(super) fn bag_of<const IS_SET: bool>(&mut self) -> Result<Control> {
        let [template, goal, result] = self.take();
        lists::check_result("bagof", &self.resolve(&result)?)?;
        let (template, whole) = (self.resolve(&template)?, self.resolve(&goal)?);
        let (mut goal, mut known) =
            (&whole, hashbrown::HashSet::<_>::from_iter(variables(&template)));
        while let Some(("^", [hidden, inner])) = goal.parts() {
            known.extend(variables(hidden));
            goal = inner;
        }
        let free: Vec<_> = variables(goal).filter(|&number| known.insert(number)).collect();
        // Scryer then orders the groups by where it keeps those variables.
        if free.len() > 1 && !std::ptr::eq(goal, &whole) || goal.as_callable().is_none() {
            return Err(needs_scryer("this use of `^`"));
        }
        let (key, solutions) = (list(free.into_iter().map(Value::Var)), self.fresh());
        self.then([list([key.clone(), result]), solutions.clone()], Self::each_group::<IS_SET>);
        self.find_all(list([key, template]), solutions);
        Ok(self.goal(goal.clone()))
    }

    fn each_group<const IS_SET: bool>(&mut self) -> Result<Control> {
        let [wanted, solutions] = self.take();
        let pairs = self.walk(&solutions).cell_items();
        let mut pairs: Vec<_> = pairs.map(|pair| (part(pair, 0), part(part(pair, 1), 0))).collect();
        if !pairs.iter().all(|(key, item)| key.is_ground() && (!IS_SET || item.is_ground())) {
            return Err(needs_scryer("ordering solutions that hold variables"));
        }
        pairs.sort_by(|a, b| standard_order(a.0, b.0));
        let groups = pairs.chunk_by(|a, b| identical(a.0, b.0)).map(|group| {
            let items: Vec<_> = group.iter().map(|pair| pair.1.clone()).collect();
            list([group[0].0.clone(), if IS_SET { lists::sorted_set(items) } else { list(items) }])
        });
        let groups = list(groups);
        self.operands.extend([wanted, groups]);
        Ok(Control::Run(Self::member))
    }
}
