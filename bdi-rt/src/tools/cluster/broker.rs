//! The connection to NATS, and the thread that serves it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use async_nats::{ConnectErrorKind, Event};
use futures_util::StreamExt;
use tokio::runtime::{Builder, Runtime};

use super::Cluster;
use super::members::Members;
use super::post::Post;
use super::streams::Streams;
use super::wire::{LONGEST, encode};

/// How long a broker that is just starting is waited for.
const STARTING: Duration = Duration::from_secs(5);

const RECONNECT: Duration = Duration::from_millis(100);

/// The requests of clients that may wait. More are dropped.
const WAITING_REQUESTS: usize = 1024;

pub struct Broker {
    runtime: Runtime,
    pub streams: Streams,
    pub post: Arc<Post>,
    /// The most bytes in a batch, with room left for its headers.
    pub longest: usize,
}

async fn connect(cluster: &Cluster, post: &Arc<Post>) -> Result<Streams, String> {
    let started = Instant::now();
    loop {
        let ((address, options), post) = (cluster.connection().await?, post.clone());
        let options = options
            .name(format!("bdi {} node {}", cluster.name, cluster.node))
            .ping_interval(cluster.node_timeout / 8);
        let options = options
            .subscription_capacity(WAITING_REQUESTS)
            .reconnect_delay_callback(|attempts| RECONNECT * u32::from(attempts > 1));
        let options = options.event_callback(move |event| {
            if event == Event::Disconnected {
                post.report(|state| {
                    state.warn(
                        "the connection to the broker is lost, and is being made again".to_owned(),
                    )
                });
            }
            std::future::ready(())
        });
        match options.connect(&address).await {
            Ok(client) => return Ok(Streams { client, name: cluster.name.clone() }),
            Err(error) if error.kind() == ConnectErrorKind::Io && started.elapsed() < STARTING => {
                tokio::time::sleep(RECONNECT).await
            }
            Err(error) => {
                return Err(format!(
                    "cannot connect to the broker at {}:{}: {error}",
                    address.host(),
                    address.port()
                ));
            }
        }
    }
}

/// Takes this node's place, and starts its tasks.
async fn join(
    cluster: &Cluster,
    streams: &Streams,
    post: &Arc<Post>,
) -> Result<(), async_nats::Error> {
    let (client, own) = (&streams.client, streams.subject(format!("here.{}", cluster.node)));
    for (subject, refusal) in [
        (own.clone(), format!("another process is node {}", cluster.node)),
        (streams.subject("here.running"), "a run is under way".to_owned()),
    ] {
        if client.request(subject, "".into()).await.is_ok_and(|reply| !reply.payload.is_empty()) {
            return Err(format!(
                "{refusal} in the cluster `{}`; --cluster-name starts another",
                cluster.name
            )
            .into());
        }
    }
    if cluster.node == 0 {
        streams.create(cluster.nodes).await?;
    }
    let (statuses, mut requests) = (
        client.subscribe(streams.subject("status")).await?,
        client.subscribe(streams.subject("agents")).await?,
    );
    let (mut roll_calls, mut members) =
        (client.subscribe(own).await?, Members::new(cluster.nodes, cluster.node_timeout));
    let (streams, post) = (streams.clone(), post.clone());
    tokio::spawn(async move {
        let answer = async |call: async_nats::Message| match call.reply {
            Some(reply) => {
                streams
                    .client
                    .publish(
                        reply,
                        if post.state().own.ending.is_none() { "here" } else { "" }.into(),
                    )
                    .await
            }
            None => Ok(()),
        };
        let roll = async {
            while let Some(call) = roll_calls.next().await {
                let _ = answer(call).await;
            }
        };
        let clients = async {
            while let Some(request) = requests.next().await {
                post.report(|state| {
                    state
                        .requests
                        .extend((state.requests.len() < WAITING_REQUESTS).then_some(request))
                });
            }
        };
        let mail = async {
            post.started.notified().await;
            let newcomers = async {
                let mut calls = streams.client.subscribe(streams.subject("here.running")).await?;
                while let Some(call) = calls.next().await {
                    answer(call).await?;
                }
                Ok(())
            };
            let sending = async {
                streams.send(&post).await;
                Ok(())
            };
            if let Err(error) = tokio::try_join!(sending, streams.receive(&post), newcomers) {
                post.report(|state| {
                    state.failure =
                        Some(format!("the connection to the broker has failed: {error}"))
                });
            }
        };
        tokio::join!(members.keep_in_touch(&streams, statuses, &post), roll, clients, mail);
    });
    Ok(())
}

impl Broker {
    pub fn open(cluster: &Cluster, post: Post) -> Result<Self, String> {
        let runtime = Builder::new_multi_thread()
            .worker_threads(1)
            .thread_name("bdi-broker")
            .enable_all()
            .build();
        let (runtime, post) = (
            runtime.map_err(|error| format!("cannot start the broker's thread: {error}"))?,
            Arc::new(post),
        );
        let streams = runtime.block_on(connect(cluster, &post))?;
        runtime.block_on(join(cluster, &streams, &post)).map_err(|error| error.to_string())?;
        let longest = streams.client.server_info().max_payload.min(LONGEST).saturating_sub(512);
        Ok(Self { runtime, streams, post, longest })
    }

    /// `None` if the node fails first, or is told to stop.
    pub fn wait_for<T>(
        &self,
        work: impl Future<Output = T>,
        is_stopped: impl Fn() -> bool,
    ) -> Option<T> {
        let failure = async {
            while self.post.state().failure.is_none() && !is_stopped() {
                tokio::time::sleep(RECONNECT).await;
            }
        };
        self.runtime.block_on(async {
            tokio::select! {
                result = work => Some(result),
                () = failure => None,
            }
        })
    }

    pub fn reply(&self, subject: async_nats::Subject, body: Vec<u8>) {
        let client = self.streams.client.clone();
        self.runtime.spawn(async move { client.publish(subject, body.into()).await });
    }

    /// Tells its status once more, so that no other node waits for it.
    pub fn leave(&self, clears_streams: bool) {
        let (Streams { client, .. }, own) = (&self.streams, encode(&self.post.state().own));
        let farewell = async {
            client.publish(self.streams.subject("status"), own.into()).await.ok()?;
            client.flush().await.ok()?;
            if clears_streams { self.streams.delete().await.ok() } else { None }
        };
        // The next run replaces what is left.
        let _ = self
            .runtime
            .block_on(async { tokio::time::timeout(Duration::from_secs(1), farewell).await });
    }
}
