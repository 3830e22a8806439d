//! Finds agent types and starting agents by name, of which a program may have thousands.

use std::collections::BTreeMap;

use super::{Instances, Interface};

/// Positions, in rising order, by a name.
#[derive(Clone, Debug, Default)]
pub struct ByName(BTreeMap<String, Vec<usize>>);

impl ByName {
    pub fn add(&mut self, name: &str, position: usize) {
        self.0.entry(name.to_owned()).or_default().push(position);
    }

    pub fn get(&self, name: &str) -> &[usize] {
        self.0.get(name).map_or(&[], Vec::as_slice)
    }

    /// Those of this name, and of the names that a number makes it.
    pub fn of_stems<'a>(&'a self, name: &'a str) -> impl Iterator<Item = usize> {
        let shortest = name.trim_end_matches(|c: char| c.is_ascii_digit()).len();
        (shortest..=name.len()).flat_map(|length| self.get(&name[..length])).copied()
    }

    /// Those of the names that go on from this one with a digit.
    pub fn of_numbered(&self, stem: &str) -> impl Iterator<Item = usize> {
        self.0.range(format!("{stem}0")..format!("{stem}:")).flat_map(|(_, all)| all).copied()
    }
}

/// What an [`Interface`] works out when it is first asked.
#[derive(Clone, Debug, Default)]
pub struct Index {
    /// Agent types, by their names, their modules, and the functions that they have.
    pub types: ByName,
    pub modules: ByName,
    pub functions: ByName,
    pub(super) groups: ByName,
    /// For each agent type: the groups of starting agents that have it, and that descend from it.
    pub(super) instances: Vec<[Vec<usize>; 2]>,
}

impl Index {
    pub(super) fn of(interface: &Interface) -> Self {
        let instances = vec![Default::default(); interface.agents.len()];
        let mut index = Self { instances, ..Self::default() };
        for (position, agent) in interface.agents.iter().enumerate() {
            index.types.add(&agent.name, position);
            index.modules.add(&agent.module, position);
            agent.functions.keys().for_each(|name| index.functions.add(name, position));
        }
        for (position, group @ Instances { name, .. }) in interface.instances.iter().enumerate() {
            index.groups.add(name, position);
            for ancestor in interface.ancestry(group.agent_type).filter(|_| group.count() > 0) {
                index.instances[ancestor][usize::from(ancestor != group.agent_type)].push(position);
            }
        }
        index
    }
}
