//! As `api.rs`, for the feature `cluster`.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::Duration;

use bdi_rt::{Cluster, Error, Options, Outcome, Program, System};

fn settings(cluster: Cluster)
where
    Cluster: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + 'static,
{
    let _: fn(&str, u16, u16) -> Cluster = Cluster::new;
    let _: (String, String, u16, u16) = (cluster.url, cluster.name, cluster.node, cluster.nodes);
    let _: (Vec<(String, u16)>, Duration) = (cluster.places, cluster.node_timeout);
    let _: (bool, bool) = (cluster.accepts_plans, cluster.stays);
}

fn run<Prepare: FnOnce(&mut System)>() {
    let _: fn(&Cluster, &Options, Program, Prepare) -> Result<Outcome, Error> =
        bdi_rt::run_in_cluster;
}
