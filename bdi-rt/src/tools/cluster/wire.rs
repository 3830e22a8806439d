//! What nodes and clients send one another. `docs/clusters.md` describes it.

use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::kernel::workers::Packet;

pub const VERSION: u32 = 1;

/// The most bytes in one message, unless the broker takes fewer.
pub const LONGEST: usize = 1 << 20;

/// Some packets from one node to another.
#[derive(Serialize, Deserialize)]
pub struct Batch {
    pub version: u32,
    /// The `id` of node 0.
    pub run: u32,
    pub from: u16,
    /// Counts the batches of this pair from 1.
    pub number: u64,
    /// The sender's virtual time.
    pub time: Option<Duration>,
    #[serde(rename = "parcels")]
    pub packets: Vec<Packet>,
}

impl Batch {
    /// The text up to and with the bracket that opens the packets. [`Self::CLOSING`] ends it.
    pub fn opening(&self) -> Vec<u8> {
        let mut text = encode(self);
        text.truncate(text.len() - Self::CLOSING.len());
        text
    }

    pub const CLOSING: &[u8] = b"]}";
}

/// What a node tells all others, again and again.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Status {
    pub version: u32,
    /// Drawn anew by each process.
    pub id: u32,
    pub node: u16,
    pub nodes: u16,
    /// A digest of the program, and of the flags that must agree.
    pub program: String,
    /// The `id` of each node, once it has heard them all.
    pub members: Option<Vec<u32>>,
    pub has_started: bool,
    /// How it stood when it last had nothing to do.
    pub rest: Option<Rest>,
    /// The nodes that it has given up on.
    pub dead: Vec<u16>,
    pub ending: Option<Ending>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Rest {
    /// Batches, by the node at the other end.
    pub sent: Vec<u64>,
    pub received: Vec<u64>,
    /// How many deaths of nodes it has acted on.
    pub deaths: usize,
    /// When its next timer is due, and its virtual time.
    pub timer: Option<Duration>,
    pub time: Option<Duration>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Ending {
    Finished,
    /// With the status that `.stopMAS` has asked for.
    Stopped(u8),
    Limit,
    Interrupted,
    Failed,
}

/// From a program that is no node.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Request {
    #[serde(rename = "version")]
    _version: u32,
    pub to: String,
    pub from: Option<String>,
    #[serde(rename = "do")]
    pub act: String,
    pub content: String,
}

/// To a [`Request`]. As in every message, the version comes first.
#[derive(Serialize)]
pub struct Reply {
    pub version: u32,
    #[serde(flatten)]
    pub outcome: Outcome,
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    Solutions(serde_json::Value),
    Error(String),
}

pub fn encode(message: &impl Serialize) -> Vec<u8> {
    // None of these types can fail to be written.
    serde_json::to_vec(message).unwrap_or_default()
}

/// The error never quotes more than a little of the message.
pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, String> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }
    if bytes.len() > LONGEST {
        return Err(format!("it has {} bytes, and the limit is {LONGEST}", bytes.len()));
    }
    let described = |error: serde_json::Error| {
        crate::data::value::clipped(error.to_string().escape_debug(), 200)
    };
    // What a node writes starts so, and is then read only once.
    if !bytes.starts_with(br#"{"version":1,"#) {
        let Versioned { version } = serde_json::from_slice(bytes).map_err(described)?;
        if version != VERSION {
            return Err(format!(
                "it has version {version}, and only version {VERSION} can be read"
            ));
        }
    }
    serde_json::from_slice(bytes).map_err(described)
}
