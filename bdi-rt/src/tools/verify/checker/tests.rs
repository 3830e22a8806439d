//! The checker against the textbook's fixed points, on seeded random graphs.

use bdi_syntax::ctl::Property;
use fastrand::Rng;

use super::*;
use crate::tools::verify::graph::Process;

const PROCESSES: Process = 3;

/// For each node: its labels, and its steps.
type Model = Vec<(u64, Vec<(Process, usize)>)>;

fn model(random: &mut Rng) -> Model {
    let size = random.usize(1..9);
    let steps = |random: &mut Rng| {
        (0..random.usize(1..4)).map(|_| (random.u16(..PROCESSES), random.usize(..size))).collect()
    };
    (0..size).map(|_| (random.u64(..4), steps(random))).collect()
}

/// The nodes from `known` on are left open.
fn graph(model: &Model, known: usize) -> Graph {
    let mut graph = Graph::default();
    for (labels, steps) in model {
        graph.add_node(*labels, Some(&Vec::from_iter(steps.iter().map(|step| step.0))));
    }
    for (from, (_, steps)) in model.iter().enumerate().take(known) {
        steps
            .iter()
            .for_each(|&(process, to)| graph.add_edge(from as Node, to as Node, process, 0));
        graph.is_open[from] = false;
    }
    graph
}

fn fixed_point(model: &Model, start: bool, step: impl Fn(usize, &[bool]) -> bool) -> Vec<bool> {
    (0..=model.len()).fold(vec![start; model.len()], |set, _| {
        (0..model.len()).map(|node| step(node, &set)).collect()
    })
}

/// Emerson and Lei's: from each node, each process can be served again without leaving the set.
fn fairly_always(model: &Model, held: &[bool]) -> Vec<bool> {
    fixed_point(model, true, |node, set| {
        (0..PROCESSES).all(|process| {
            fixed_point(model, false, |node, serving| {
                let (steps, is_idle) =
                    (&model[node].1, model[node].1.iter().all(|step| step.0 != process));
                held[node]
                    && steps
                        .iter()
                        .any(|&(mover, to)| serving[to] || set[to] && (is_idle || mover == process))
            })[node]
        })
    })
}

/// A random formula, and where it is true.
fn formula(model: &Model, is_fair: bool, depth: u32, random: &mut Rng) -> (String, Vec<bool>) {
    if depth == 0 {
        let bit = random.u32(..2);
        return (
            format!("BEL(a, p{bit})"),
            model.iter().map(|(labels, _)| labels >> bit & 1 == 1).collect(),
        );
    }
    let [(left, p), (right, q)] =
        [depth - 1, random.u32(..depth)].map(|depth| formula(model, is_fair, depth, random));
    let (all, (yes, no)) = (random.bool(), (vec![true; model.len()], vec![false; model.len()]));
    let next = |node: usize, set: &[bool]| {
        if all {
            model[node].1.iter().all(|step| set[step.1])
        } else {
            model[node].1.iter().any(|step| set[step.1])
        }
    };
    let each = |test: &dyn Fn(usize) -> bool| (0..model.len()).map(test).collect::<Vec<_>>();
    let plain = |p: &[bool], q: &[bool], is_weak| {
        fixed_point(model, is_weak, |node, set| q[node] || p[node] && next(node, set))
    };
    let until = |p: &[bool], q: &[bool], is_weak: bool| match (is_fair, all, is_weak) {
        (true, true, false) => {
            each(&|node| plain(p, q, true)[node] && !fairly_always(model, &negated(q))[node])
        }
        (true, false, true) => {
            each(&|node| plain(p, q, false)[node] || fairly_always(model, p)[node])
        }
        _ => plain(p, q, is_weak),
    };
    let paths = if all { 'A' } else { 'E' };
    match random.u32(..9) {
        0 => (format!("not {left}"), negated(&p)),
        1 => (format!("({left} and {right})"), each(&|node| p[node] && q[node])),
        2 => (format!("({left} or {right})"), each(&|node| p[node] || q[node])),
        3 => (format!("({left} -> {right})"), each(&|node| !p[node] || q[node])),
        4 => (format!("{paths}X {left}"), each(&|node| next(node, &p))),
        5 => (format!("{paths}F {left}"), until(&yes, &p, false)),
        6 => (format!("{paths}G {left}"), until(&p, &no, true)),
        7 => (format!("{paths}[{left} U {right}]"), until(&p, &q, false)),
        _ => (format!("{paths}[{left} W {right}]"), until(&p, &q, true)),
    }
}

#[test]
fn it_agrees_with_a_naive_evaluator() {
    for seed in 0..4000 {
        let (mut random, is_fair) = (Rng::with_seed(seed), seed % 2 == 0);
        let model = model(&mut random);
        let (text, truth) = formula(&model, is_fair, 3, &mut random);
        // The first two atoms fix which bit each has.
        let parts = Property::parse(&format!("(BEL(a, p0) or BEL(a, p1) or true) and {text}"))
            .expect("it is well formed")
            .parts;
        for known in [model.len(), random.usize(..model.len())] {
            let graph = graph(&model, known);
            let checker = Checker::new(&graph, &parts, is_fair);
            for (node, &is_true) in truth.iter().enumerate() {
                let found = checker.counterexample(node as Node);
                assert!(
                    found.is_some() != is_true || found.is_none() && known < model.len(),
                    "seed {seed}, node {node}: {text}"
                );
                if let Some(evidence) = found {
                    assert_is_a_run(&graph, node as Node, &evidence, is_fair);
                }
            }
        }
    }
}

fn assert_is_a_run(
    graph: &Graph,
    start: Node,
    Evidence { path, loops_from }: &Evidence,
    is_fair: bool,
) {
    let end = path.iter().try_fold(start, |node, edge| (edge.from == node).then_some(edge.to));
    assert!(end.is_some());
    if let Some(cycle) = loops_from.map(|position| &path[position..]) {
        assert_eq!(Some(cycle[0].from), end);
        let is_served = |process| {
            cycle.iter().any(|edge| {
                edge.process == process
                    || graph.enabled(edge.from).is_some_and(|set| !set.contains(&process))
            })
        };
        assert!(!is_fair || (0..PROCESSES).all(is_served));
    }
}
