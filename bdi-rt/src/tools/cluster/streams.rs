//! JetStream: the stream that carries batches in order, and the one that hands out the names of new agents.

use std::time::Duration;

use async_nats::{Client, HeaderMap, Request, RequestErrorKind};
use futures_util::StreamExt;
use serde_json::{Value as Json, json};

use super::post::{Outgoing, Post};
use super::wire::encode;

/// The batches that may wait in the broker for one node.
const WAITING_BATCHES: usize = 64;

/// How long a request may go unanswered, or a batch unacknowledged, before it is repeated.
const PATIENCE: Duration = Duration::from_secs(2);

const PAUSE: Duration = Duration::from_millis(20);

/// JetStream's codes for a subject whose last message is another than was expected, and for a full stream.
const WRONG_LAST_SEQUENCE: u64 = 10071;
const CANNOT_STORE: u64 = 10077;

#[derive(Clone)]
pub struct Streams {
    pub client: Client,
    pub name: String,
}

impl Streams {
    pub fn subject(&self, topic: impl std::fmt::Display) -> String {
        format!("bdi.{}.{topic}", self.name)
    }

    fn stream(&self, kind: &str) -> String {
        format!("bdi-{}-{kind}", self.name)
    }

    async fn manage(&self, operation: String, settings: Option<Json>) -> Result<(), String> {
        let body = settings.as_ref().map(encode).unwrap_or_default();
        let reply = self
            .client
            .request(format!("$JS.API.{operation}"), body.into())
            .await
            .map_err(|error| match error.kind() {
                RequestErrorKind::NoResponders => {
                    "the broker has no JetStream; start it as `nats-server --jetstream`".to_owned()
                }
                _ => format!("the broker's JetStream does not answer: {error}"),
            })?;
        match serde_json::from_slice::<Json>(&reply.payload).unwrap_or_default()["error"]["description"].as_str() {
            Some(cause) if settings.is_some() => Err(format!("the broker refuses {operation}: {cause}")),
            _ => Ok(()),
        }
    }

    pub async fn delete(&self) -> Result<(), String> {
        for kind in ["mail", "names"] {
            self.manage(format!("STREAM.DELETE.{}", self.stream(kind)), None).await?;
        }
        Ok(())
    }

    /// Replaces whatever an earlier run has left.
    pub async fn create(&self, nodes: u16) -> Result<(), String> {
        self.delete().await?;
        let (mail, names) = (self.stream("mail"), self.stream("names"));
        let settings = json!({
            "name": mail, "subjects": [self.subject("node.*")], "storage": "file", "retention": "workqueue",
            "max_msgs_per_subject": WAITING_BATCHES, "discard": "new", "discard_new_per_subject": true,
        });
        self.manage(format!("STREAM.CREATE.{mail}"), Some(settings)).await?;
        let settings =
            json!({ "name": names, "subjects": [self.subject("name.*")], "storage": "file" });
        self.manage(format!("STREAM.CREATE.{names}"), Some(settings)).await?;
        for node in 0..nodes {
            // With one batch under way at a time, one that is delivered again can't be overtaken.
            let consumer = json!({
                "durable_name": format!("node{node}"), "filter_subject": self.subject(format!("node.{node}")),
                "ack_policy": "explicit", "ack_wait": PATIENCE.as_nanos() as u64, "max_ack_pending": 1,
            });
            self.manage(
                format!("CONSUMER.DURABLE.CREATE.{mail}.node{node}"),
                Some(json!({ "stream_name": mail, "config": consumer })),
            )
            .await?;
        }
        Ok(())
    }

    /// The broker's answer, if one comes. It stores no message twice that has the same `id`.
    async fn store(
        &self,
        subject: String,
        id: &str,
        mut headers: HeaderMap,
        bytes: bytes::Bytes,
    ) -> Option<Json> {
        headers.insert("Nats-Msg-Id", id);
        let request = Request::new().headers(headers).payload(bytes).timeout(Some(PATIENCE));
        serde_json::from_slice(&self.client.send_request(subject, request).await.ok()?.payload).ok()
    }

    /// Sends each batch until the broker has it, and only then the next.
    pub async fn send(&self, post: &Post) {
        loop {
            let Some(Outgoing { to, number, bytes }) = post.next_batch() else {
                post.to_send.notified().await;
                continue;
            };
            let (own, bytes) = (post.state().own.id, bytes::Bytes::from(bytes));
            for attempt in 0.. {
                if post.state().own.dead.contains(&to) {
                    break;
                }
                // The broker remembers the id of a batch that it has had no room for.
                let id = format!("{own}-{to}-{number}-{attempt}");
                let answer = self
                    .store(self.subject(format!("node.{to}")), &id, HeaderMap::new(), bytes.clone())
                    .await
                    .unwrap_or_default();
                match answer["error"]["err_code"].as_u64() {
                    None if answer["seq"].is_u64() => break,
                    None | Some(CANNOT_STORE) => {}
                    Some(_) if answer["error"]["code"] == 503 => {}
                    Some(_) => {
                        return post.report(|state| {
                            state.failure = Some(format!(
                                "the broker refuses a message: {}",
                                answer["error"]["description"]
                            ))
                        });
                    }
                }
                tokio::time::sleep(PAUSE).await;
            }
        }
    }

    /// Takes each batch for this node, as long as the agents' thread has room for it.
    pub async fn receive(&self, post: &Post) -> Result<(), async_nats::Error> {
        let (inbox, node) = (self.client.new_inbox(), post.state().own.node);
        let mut deliveries = self.client.subscribe(inbox.clone()).await?;
        let next = format!("$JS.API.CONSUMER.MSG.NEXT.{}.node{node}", self.stream("mail"));
        loop {
            while post.state().inbox.len() > 1 {
                post.room.notified().await;
            }
            let wish = json!({ "batch": 1, "expires": (PATIENCE / 2).as_nanos() as u64 });
            self.client
                .publish_with_reply(next.clone(), inbox.clone(), encode(&wish).into())
                .await?;
            match tokio::time::timeout(PATIENCE, deliveries.next()).await {
                Ok(Some(batch)) if let Some(receipt) = batch.reply.clone() => {
                    post.report(|state| state.inbox.push_back(batch));
                    self.client.publish(receipt, "+ACK".into()).await?;
                }
                Ok(None) => return Ok(()),
                _ => tokio::time::sleep(PAUSE).await,
            }
        }
    }

    fn name_subject(&self, agent: &str) -> String {
        self.subject(format!("name.{:032x}", xxhash_rust::xxh3::xxh3_128(agent.as_bytes())))
    }

    /// How many names have been handed out, this one included, unless another node has it.
    pub async fn claim(&self, agent: &str, id: &str) -> Option<u64> {
        let mut headers = HeaderMap::new();
        headers.insert("Nats-Expected-Last-Subject-Sequence", "0");
        loop {
            let answer = self
                .store(self.name_subject(agent), id, headers.clone(), bytes::Bytes::new())
                .await
                .unwrap_or_default();
            match (answer["error"]["err_code"].as_u64(), answer["seq"].as_u64()) {
                (Some(WRONG_LAST_SEQUENCE), _) => return None,
                (None, Some(count)) => return Some(count),
                _ => tokio::time::sleep(PAUSE).await,
            }
        }
    }

    /// Frees a name, unless it has been handed out again since the claim with this count.
    pub async fn release(&self, agent: &str, count: u64) {
        let settings = json!({ "filter": self.name_subject(agent), "seq": count + 1 });
        while self
            .manage(format!("STREAM.PURGE.{}", self.stream("names")), Some(settings.clone()))
            .await
            .is_err()
        {
            tokio::time::sleep(PAUSE).await;
        }
    }
}
