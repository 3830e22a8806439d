//! Decides a property on a graph that may be unfinished, and finds the path that shows a failure.

use bdi_syntax::ctl::Part;

use super::graph::{Direction, Edge, Graph, Node};

/// A path from the first state.
#[derive(Default)]
pub struct Evidence {
    pub path: Vec<Edge>,
    /// The position from which the path repeats for ever, if it does.
    pub loops_from: Option<usize>,
}

pub struct Checker<'a> {
    graph: &'a Graph,
    parts: &'a [Part],
    is_fair: bool,
    /// For each part, the nodes where it is sure to be false, and those where it is sure to be true.
    sure: Vec<[Vec<bool>; 2]>,
}

fn negated(set: &[bool]) -> Vec<bool> {
    set.iter().map(|member| !member).collect()
}

impl<'a> Checker<'a> {
    pub fn new(graph: &'a Graph, parts: &'a [Part], is_fair: bool) -> Self {
        let (mut checker, is_unfinished) =
            (Self { graph, parts, is_fair, sure: Vec::new() }, graph.is_open.contains(&true));
        for &part in parts {
            let holds = checker.nodes(part, false);
            let fails =
                negated(&if is_unfinished { checker.nodes(part, true) } else { holds.clone() });
            checker.sure.push([fails, holds]);
        }
        checker
    }

    /// Where a part is true. If `is_hopeful`, what lies beyond an open node counts in its favour.
    fn nodes(&self, part: Part, is_hopeful: bool) -> Vec<bool> {
        let graph = self.graph;
        let operand = |part: usize, is_hopeful| {
            if is_hopeful { negated(&self.sure[part][0]) } else { self.sure[part][1].clone() }
        };
        let each = |test: &dyn Fn(usize) -> bool| (0..graph.len()).map(test).collect::<Vec<_>>();
        let is_unknown = |node: usize| is_hopeful && graph.is_open[node];
        let leading_to = |is_target: &dyn Fn(usize) -> bool, within: &[bool]| {
            let mut reached = each(&|node| is_target(node) || within[node] && is_unknown(node));
            graph.close_backwards(&mut reached, within);
            reached
        };
        match part {
            Part::True => vec![true; graph.len()],
            Part::Atom(bit) => each(&|node| graph.labels[node] >> bit & 1 == 1),
            Part::Not(inner) => negated(&operand(inner, !is_hopeful)),
            Part::And(left, right) => {
                std::iter::zip(operand(left, is_hopeful), operand(right, is_hopeful))
                    .map(|(left, right)| left && right)
                    .collect()
            }
            Part::Next(inner) => {
                let inner = operand(inner, is_hopeful);
                each(&|node| {
                    is_unknown(node)
                        || graph
                            .edges(node as Node, Direction::Out)
                            .any(|edge| inner[edge.to as usize])
                })
            }
            // Every path can be continued fairly, so only `EG` has to think of that.
            Part::Until(held, reached) => {
                let reached = operand(reached, is_hopeful);
                leading_to(&|node| reached[node], &operand(held, is_hopeful))
            }
            Part::Always(held) => {
                let held = operand(held, is_hopeful);
                let cycles = graph.cycles(
                    |edge| held[edge.from as usize] && held[edge.to as usize],
                    |_| self.is_fair,
                );
                leading_to(&|node| cycles[node].is_some(), &held)
            }
        }
    }

    /// `None` unless the property is sure to fail at a node.
    pub fn counterexample(&self, start: Node) -> Option<Evidence> {
        let whole = self.parts.len() - 1;
        self.sure[whole][0][start as usize].then(|| self.evidence(whole, false, start))
    }

    /// Shows why a part has this truth at a node, as far as one path can.
    fn evidence(&self, part: usize, truth: bool, node: Node) -> Evidence {
        let is = |part: usize, truth: bool, node: Node| {
            self.sure[part][usize::from(truth)][node as usize]
        };
        let then = |mut path: Vec<Edge>, part| {
            let rest = self.evidence(part, true, path.last().map_or(node, |edge| edge.to));
            let loops_from = rest.loops_from.map(|position| position + path.len());
            path.extend(rest.path);
            Evidence { path, loops_from }
        };
        match (self.parts[part], truth) {
            (Part::Not(inner), _) => self.evidence(inner, !truth, node),
            (Part::And(left, right), _) => {
                let mut reasons = [left, right]
                    .into_iter()
                    .filter(|&operand| is(operand, truth, node))
                    .map(|operand| self.evidence(operand, truth, node));
                // Where both are needed, a path says more than none. Where either will do, the shorter is the clearer.
                let reason = if truth {
                    reasons.find(|reason| !reason.path.is_empty())
                } else {
                    reasons.min_by_key(|reason| reason.path.len())
                };
                reason.unwrap_or_default()
            }
            (Part::Next(inner), true) => then(
                Vec::from_iter(
                    self.graph
                        .edges(node, Direction::Out)
                        .find(|edge| is(inner, true, edge.to))
                        .copied(),
                ),
                inner,
            ),
            (Part::Until(held, reached), true) => then(
                self.path_to(node, |node| is(held, true, node), |node| is(reached, true, node)),
                reached,
            ),
            (Part::Always(held), true) => self.lasso(node, |node| is(held, true, node)),
            _ => Evidence::default(),
        }
    }

    fn path_to(
        &self,
        from: Node,
        is_within: impl Fn(Node) -> bool,
        is_target: impl Fn(Node) -> bool,
    ) -> Vec<Edge> {
        if is_target(from) {
            return Vec::new();
        }
        self.graph
            .shortest(from, |edge| is_within(edge.from), |edge| is_target(edge.to))
            .unwrap_or_default()
    }

    fn lasso(&self, from: Node, is_within: impl Fn(Node) -> bool) -> Evidence {
        let graph = self.graph;
        let cycles =
            graph.cycles(|edge| is_within(edge.from) && is_within(edge.to), |_| self.is_fair);
        let mut path = self.path_to(from, &is_within, |node| {
            cycles[node as usize].is_some() && graph.enabled(node).is_some()
        });
        let end = |path: &[Edge]| path.last().map_or(from, |edge| edge.to);
        let (knot, loops_from) = (end(&path), path.len());
        let stays = |edge: &Edge| cycles[edge.to as usize] == cycles[knot as usize];
        for process in graph.enabled(knot).filter(|_| self.is_fair).unwrap_or_default() {
            let is_served = |edge: &Edge| {
                edge.process == *process
                    || graph.enabled(edge.to).is_some_and(|set| !set.contains(process))
            };
            if !path[loops_from..].iter().any(is_served) {
                path.extend(graph.shortest(end(&path), stays, is_served).unwrap_or_default());
            }
        }
        if path.len() == loops_from || end(&path) != knot {
            path.extend(
                graph.shortest(end(&path), stays, |edge| edge.to == knot).unwrap_or_default(),
            );
        }
        Evidence { path, loops_from: Some(loops_from) }
    }
}

#[cfg(test)]
mod tests;
