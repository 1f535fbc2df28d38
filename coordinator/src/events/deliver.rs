//! Where events are pushed, and the handing over of one event.

use std::time::Duration;

use axum::http::Uri;
use ring::digest::{SHA256, digest};
use rollcall_proto::transport::Secret;
use tokio_rustls::rustls::pki_types::CertificateDer;
use tokio_rustls::rustls::pki_types::pem::PemObject;

use super::Event;
use super::address::{Address, Login};
use super::mqtt::{Broker, Session};
use super::webhook::Webhook;
use crate::access::hex;

/// A receiver's ID is this much of its key.
const ID_DIGITS: usize = 6;
/// How long a receiver has to take an event.
pub(super) const TIMEOUT: Duration = Duration::from_secs(10);

/// A receiver that cannot be used. The text gives the cause and the remedy.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct ReceiverError(&'static str);

/// Somewhere that events are pushed.
#[derive(Clone)]
pub struct Receiver {
    /// Its scheme, host and port, and a part of `key`. The rest of a URL is often a secret.
    pub(crate) label: String,
    /// A hash of its address, by which the store knows how far it has come.
    pub(crate) key: String,
    destination: Destination,
}

impl std::fmt::Debug for Receiver {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.label)
    }
}

#[derive(Clone)]
enum Destination {
    Webhook(Box<Webhook>),
    Mqtt(Box<Broker>),
}

impl Receiver {
    /// A URL to which each event is posted, signed with `secret`. Without `ca`, the system's authorities are trusted.
    pub fn webhook(url: &str, secret: Secret, ca: Option<&[u8]>) -> Result<Self, ReceiverError> {
        let address = Address::parse(url, ["http", "https"])
            .ok_or(ReceiverError("write a webhook as https://HOST/PATH, or with http"))?;
        if secret.expose().len() < 16 {
            return Err(ReceiverError("the webhooks' secret needs at least 16 characters"));
        }
        let webhook = Webhook::new(&address, &secret, authorities(ca));
        Ok(Self::new(&address.whole, "", Destination::Webhook(webhook.into())))
    }

    /// An MQTT broker, at which each event is published under `topic`, a slash and its type. Its login is
    /// either `login` or in the URL.
    pub fn mqtt(
        url: &str,
        topic: &str,
        login: Option<(String, Secret)>,
        ca: Option<&[u8]>,
    ) -> Result<Self, ReceiverError> {
        // An @ after the host is the end of a login whose password has a slash, and no part of that may be shown.
        let address = Address::parse(url, ["mqtt", "mqtts"])
            .filter(|address| !url.contains('@') || (address.login.is_some() && url.matches('@').count() == 1))
            .ok_or(ReceiverError(
                "write the broker as mqtt://[USER:PASSWORD@]HOST[:PORT], or with mqtts; in a login, write @ as %40, / \
                 as %2F and # as %23",
            ))?;
        let login = match (address.login, login) {
            (Some(_), Some(_)) => {
                return Err(ReceiverError("give the broker's login in its URL or in `mqtt_username`, not in both"));
            }
            (Some(Login { user, password }), None) => {
                let user = String::from_utf8(user).map_err(|_| ReceiverError("write the broker's user in UTF-8"))?;
                Some((user, password))
            }
            (None, login) => login.map(|(user, password)| (user, password.expose().into())),
        };
        if !(1..=1000).contains(&topic.len())
            || topic.contains(['#', '+'])
            || topic.contains(char::is_control)
            || topic.starts_with('$')
        {
            return Err(ReceiverError("an MQTT topic to publish on has no #, + or leading $, and is not empty"));
        }
        let broker = Broker::new(&address.bare, topic, login, authorities(ca))
            .ok_or(ReceiverError("cannot set TLS up for the broker"))?;
        Ok(Self::new(&address.bare, topic, Destination::Mqtt(broker.into())))
    }

    fn new(uri: &Uri, topic: &str, destination: Destination) -> Self {
        let key = hex(digest(&SHA256, format!("{uri} {topic}").as_bytes()).as_ref());
        let scheme = uri.scheme_str().unwrap_or("");
        let host = uri.host().unwrap_or("");
        let port = uri.port().map(|port| format!(":{port}")).unwrap_or_default();
        let label = format!("{scheme}://{host}{port}#{}", &key[..ID_DIGITS]);
        Self { label, key, destination }
    }

    /// What an operator calls it by.
    pub(crate) fn id(&self) -> &str {
        &self.key[..ID_DIGITS]
    }
}

fn authorities(ca: Option<&[u8]>) -> Vec<CertificateDer<'static>> {
    ca.map_or_else(
        || rustls_native_certs::load_native_certs().certs,
        |pem| CertificateDer::pem_slice_iter(pem).flatten().collect(),
    )
}

/// Why a receiver did not take an event.
pub(crate) struct Undelivered {
    /// Viewers see it, so it holds no secret.
    pub cause: String,
    /// How long the receiver asked to be left alone.
    pub wait: Duration,
}

impl From<String> for Undelivered {
    fn from(cause: String) -> Self {
        Self { cause, wait: Duration::ZERO }
    }
}

/// Hands events to one receiver, and keeps its connection between them.
pub(crate) struct Courier {
    destination: Destination,
    session: Option<Session>,
}

impl Courier {
    pub fn new(receiver: &Receiver) -> Self {
        Self { destination: receiver.destination.clone(), session: None }
    }

    /// Succeeds once the receiver has taken the event.
    pub async fn send(&mut self, event: &Event) -> Result<(), Undelivered> {
        match &self.destination {
            Destination::Webhook(webhook) => webhook.send(event).await,
            Destination::Mqtt(broker) => broker.send(&mut self.session, event).await,
        }
    }
}
