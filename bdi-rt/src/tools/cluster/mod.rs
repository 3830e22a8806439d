//! Runs one node of a system whose agents are spread over processes, with a NATS broker between them.
//!
//! A node is a worker, as a thread is under `--threads`. Its packets travel in numbered batches.

mod broker;
mod checks;
mod intake;
mod members;
mod node;
mod post;
mod settings;
mod streams;
mod turns;
mod wire;

use std::hash::{BuildHasher, RandomState};

use bdi_syntax::ir::Placement;

use crate::kernel::runtime::Runtime;
use crate::kernel::workers::Worker;
use crate::{Error, Options, Outcome, Program, System};
use broker::Broker;
use node::Node;
use post::Post;
use wire::{Status, VERSION};

pub use settings::Cluster;

/// Runs this node's share of a program to the end of the whole, as `--cluster` does.
///
/// `prepare` defines native functions or sets the output. Environments and hooks see only this node's
/// agents. An `Err` says why the node could not join, or had to leave.
///
/// ```no_run
/// # bdi_macros::bdi!("agent Idle:\n  beliefs:\n    calm.\n");
/// let node = bdi_rt::Cluster::new("nats://127.0.0.1:4222", 0, 2);
/// let outcome = bdi_rt::run_in_cluster(&node, &Default::default(), program(), |_| {})?;
/// # Ok::<(), bdi_rt::Error>(())
/// ```
pub fn run_in_cluster(
    cluster: &Cluster,
    options: &Options,
    program: Program,
    prepare: impl FnOnce(&mut System),
) -> Result<Outcome, Error> {
    cluster.check().map_err(Error)?;
    let mut places = cluster.places.clone();
    places.sort_by(|one, other| one.0.cmp(&other.0));
    let agreed = format!(
        "{:?}",
        (
            env!("CARGO_PKG_VERSION"),
            program.manifest.digest,
            &program.manifest.interface.environment,
            places,
            options.seed,
            options.virtual_time
        )
    );
    let own = Status {
        version: VERSION,
        id: RandomState::new().hash_one(std::process::id()) as u32,
        node: cluster.node,
        nodes: cluster.nodes,
        program: format!("{:016x}", xxhash_rust::xxh3::xxh3_64(agreed.as_bytes())),
        ..Status::default()
    };
    let node = Node::new(
        cluster.clone(),
        Broker::open(cluster, Post::new(own)).map_err(Error)?,
        options.timeout,
    );
    let (options, worker) = (
        Options { spreads_all: true, ..options.clone() },
        Worker::new(node.clone(), cluster.node, cluster.nodes),
    );
    let mut system = System::with_worker(program, options, Some(worker));
    node.initial_agents.set(system.runtime.directory.created);
    check_places(cluster, &system.runtime).map_err(Error)?;
    prepare(&mut system);
    node.interrupt.replace(system.runtime.watch.interrupt.clone());
    system.on_deep_stack(|system| turns::run(system, &node)).map_err(Error)
}

fn check_places(cluster: &Cluster, runtime: &Runtime) -> Result<(), String> {
    let (program, names) = (&runtime.program, runtime.agent_names());
    for (name, node) in &cluster.places {
        let home = runtime
            .directory
            .find_text(name)
            .map(|position| runtime.directory.agents[position].home.unwrap_or(cluster.node));
        match (home, bdi_syntax::closest(name, names.iter().map(String::as_str))) {
            (Some(home), _) if home != *node => {
                return Err(format!(
                    "`{name}` can't be placed on node {node}: it stays on node 0 with all that use a global that changes, an environment, \
                     `.df_*`, `.create_agent`, `.clone` or `.include`"
                ));
            }
            (None, Some(near)) => {
                eprintln!("warning: no starting agent is named `{name}`; did you mean `{near}`?")
            }
            _ => {}
        }
    }
    let are_all_pinned = !program.types.is_empty()
        && program.types.iter().all(|&(_, placement)| placement == Placement::Pinned);
    if are_all_pinned && cluster.nodes > 1 && cluster.node == 0 {
        eprintln!(
            "note: every agent uses a global that changes, or an environment, so all run on node 0"
        );
    }
    Ok(())
}

/// Decodes what a node could be sent, for the fuzzer.
#[cfg(fuzzing)]
pub fn fuzz_wire(bytes: &[u8], system: impl FnOnce() -> System) {
    let _ = (wire::decode::<Status>(bytes), wire::decode::<wire::Request>(bytes));
    let Ok(batch) = wire::decode::<wire::Batch>(bytes) else { return };
    let mut system = system();
    system.set_output(std::io::sink());
    system.set_error_output(std::io::sink());
    system.on_deep_stack(|system| {
        system.start();
        // A node takes an answer only to a question that it has asked.
        for packet in batch
            .packets
            .into_iter()
            .filter(|packet| !matches!(packet, crate::kernel::workers::Packet::Answer(..)))
        {
            if packet.check(&system.runtime, 1).is_ok() {
                system.runtime.unpack(packet);
            }
        }
        system.tick(50);
    });
}
