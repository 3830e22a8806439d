//! Where a node finds its broker, and which part of the system it runs.

use std::path::PathBuf;
use std::time::Duration;

use async_nats::{ConnectOptions, ServerAddr};

/// One node of a cluster. Start from [`Cluster::new`].
#[derive(Clone)]
#[non_exhaustive]
pub struct Cluster {
    /// Such as `nats://HOST:PORT`. It may hold a user and a password, or a token.
    pub url: String,
    /// Which node this is, counted from 0.
    pub node: u16,
    /// How many nodes there are.
    pub nodes: u16,
    /// Tells apart the clusters that share a broker. Letters, digits, `-` and `_`.
    pub name: String,
    /// Agents by name, each with its node. Every node must have the same.
    pub places: Vec<(String, u16)>,
    /// Whether plans that arrive unasked from another node are taken.
    pub accepts_plans: bool,
    /// Whether the run goes on when all is quiet, for clients to talk to.
    pub stays: bool,
    /// How long a node may be silent before it counts as dead.
    pub node_timeout: Duration,
}

impl Cluster {
    /// With the defaults of the command line.
    pub fn new(url: &str, node: u16, nodes: u16) -> Self {
        Self {
            url: url.to_owned(),
            node,
            nodes,
            name: "main".to_owned(),
            places: Vec::new(),
            accepts_plans: false,
            stays: false,
            node_timeout: Duration::from_secs(10),
        }
    }

    pub(crate) fn check(&self) -> Result<(), String> {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_".contains(c);
        match self.places.iter().find(|(_, node)| *node >= self.nodes) {
            _ if self.node >= self.nodes => {
                Err(format!("there is no node {} of {}; they count from 0", self.node, self.nodes))
            }
            _ if !(1..=64).contains(&self.name.len()) || !self.name.chars().all(is_plain) => {
                Err("the name of a cluster has 1 to 64 letters, digits, `-` and `_`".to_owned())
            }
            Some((agent, node)) => Err(format!(
                "`{agent}` is placed on node {node}, and the last node is {}",
                self.nodes - 1
            )),
            None => Ok(()),
        }
    }

    /// The address without its credentials, and the options with them. No error repeats a secret.
    pub(super) async fn connection(&self) -> Result<(ServerAddr, ConnectOptions), String> {
        let unreadable = |_| "the broker's address is not of the form nats://HOST:PORT".to_owned();
        let whole: ServerAddr = self.url.parse().map_err(unreadable)?;
        let (variable, path) =
            (|name| std::env::var(name).ok(), |name| std::env::var_os(name).map(PathBuf::from));
        let decoded =
            |text| percent_encoding::percent_decode_str(text).decode_utf8_lossy().into_owned();
        let user = whole.username().map(decoded).or_else(|| variable("NATS_USER"));
        let mut options =
            match (user, whole.password().map(decoded).or_else(|| variable("NATS_PASSWORD"))) {
                (Some(user), Some(password)) => {
                    ConnectOptions::with_user_and_password(user, password)
                }
                (token, _) => token
                    .or_else(|| variable("NATS_TOKEN"))
                    .map(ConnectOptions::with_token)
                    .unwrap_or_default(),
            };
        if let Some(file) = path("NATS_CREDS") {
            options = options.credentials_file(&file).await.map_err(|error| {
                format!("cannot use NATS_CREDS, {}: {}", file.display(), error.kind())
            })?;
        }
        if let Some(authority) = path("NATS_CA") {
            options = options.add_root_certificates(authority).require_tls(true);
        }
        if let Some((certificate, key)) = path("NATS_CERT").zip(path("NATS_KEY")) {
            options = options.add_client_certificate(certificate, key).require_tls(true);
        }
        let mut url = whole.into_inner();
        let _ = (url.set_username(""), url.set_password(None));
        Ok((ServerAddr::from_url(url).map_err(unreadable)?, options))
    }
}
