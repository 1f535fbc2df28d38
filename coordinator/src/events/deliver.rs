//! Carries the outbox to one receiver: in order, at least once, and at the receiver's own pace.

use std::sync::Arc;
use std::time::Duration;

use axum::http::Uri;
use ring::digest::{SHA256, digest};
use rollcall_proto::transport::Secret;
use tokio_rustls::rustls::pki_types::CertificateDer;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tracing::{info, warn};

use super::Event;
use super::mqtt::Broker;
use super::webhook::Webhook;
use crate::access::hex;
use crate::service::Service;

/// How far a receiver has come is stored after at most this many events, so a crash repeats at most so many.
const BATCH: u32 = 100;
const FIRST_RETRY: Duration = Duration::from_millis(250);
const LONGEST_RETRY: Duration = Duration::from_secs(30);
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
    courier: Courier,
}

impl std::fmt::Debug for Receiver {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.label)
    }
}

#[derive(Clone)]
enum Courier {
    Webhook(Box<Webhook>),
    Mqtt(Broker),
}

impl Receiver {
    /// A URL to which each event is posted, signed with `secret`. Without `ca`, the system's authorities are trusted.
    pub fn webhook(url: &str, secret: Secret, ca: Option<&[u8]>) -> Result<Self, ReceiverError> {
        let uri =
            parse(url, ["http", "https"]).ok_or(ReceiverError("write a webhook as https://HOST/PATH, or with http"))?;
        if secret.expose().len() < 16 {
            return Err(ReceiverError("the webhooks' secret needs at least 16 characters"));
        }
        Ok(Self::new(&uri, "", Courier::Webhook(Webhook::new(uri.clone(), &secret, authorities(ca)).into())))
    }

    /// An MQTT broker, at which each event is published under `topic`, a slash and its type.
    pub fn mqtt(
        url: &str,
        topic: &str,
        login: Option<(String, Secret)>,
        ca: Option<&[u8]>,
    ) -> Result<Self, ReceiverError> {
        let uri = parse(url, ["mqtt", "mqtts"]).filter(|_| !url.contains('@'));
        let uri = uri.ok_or(ReceiverError(
            "write the broker as mqtt://HOST[:PORT], or with mqtts; its login has settings of its own",
        ))?;
        if !(1..=1000).contains(&topic.len())
            || topic.contains(['#', '+'])
            || topic.contains(char::is_control)
            || topic.starts_with('$')
        {
            return Err(ReceiverError("an MQTT topic to publish on has no #, + or leading $, and is not empty"));
        }
        let broker = Broker::new(&uri, topic, login, authorities(ca))
            .ok_or(ReceiverError("cannot set TLS up for the broker"))?;
        Ok(Self::new(&uri, topic, Courier::Mqtt(broker)))
    }

    fn new(uri: &Uri, topic: &str, courier: Courier) -> Self {
        let (key, port) =
            (hex(digest(&SHA256, format!("{uri} {topic}").as_bytes()).as_ref()), uri.port().map(|it| format!(":{it}")));
        let label = format!(
            "{}://{}{}#{}",
            uri.scheme_str().unwrap_or(""),
            uri.host().unwrap_or(""),
            port.unwrap_or_default(),
            &key[..6]
        );
        Self { label, key, courier }
    }
}

fn parse(url: &str, schemes: [&str; 2]) -> Option<Uri> {
    let sound = |uri: &Uri| {
        uri.scheme_str().is_some_and(|it| schemes.contains(&it)) && uri.host().is_some_and(|it| !it.is_empty())
    };
    url.parse().ok().filter(sound)
}

fn authorities(ca: Option<&[u8]>) -> Vec<CertificateDer<'static>> {
    ca.map_or_else(
        || rustls_native_certs::load_native_certs().certs,
        |pem| CertificateDer::pem_slice_iter(pem).flatten().collect(),
    )
}

/// Runs for as long as the service does.
pub(crate) async fn deliver(service: Arc<Service>, receiver: Receiver) {
    let (mut pause, mut last_cause, mut session) = (FIRST_RETRY, None, None);
    loop {
        let mut done = service.outbox.delivered(&receiver.key);
        let sent = async {
            let events = service.next_events(done, BATCH).await.map_err(|error| error.to_string())?;
            if let Some(lost @ 1..) = events.first().map(|first| service.outbox.gaps.count(done, first.id - 1)) {
                warn!(receiver = receiver.label, "{lost} events passed their retention before they could be delivered");
            }
            let taken = |event: &Event| done = event.id;
            match &receiver.courier {
                Courier::Webhook(webhook) => webhook.send(&events, taken).await,
                Courier::Mqtt(broker) => broker.send(&mut session, &events, taken).await,
            }
        }
        .await;
        service.mark_delivered(&receiver.key, done).await;
        let Err(cause) = sent else {
            last_cause.take().inspect(|_| info!(receiver = receiver.label, "events are being delivered again"));
            pause = FIRST_RETRY;
            continue;
        };
        if last_cause.replace(cause.clone()).is_none_or(|last| last != cause) {
            warn!(receiver = receiver.label, "cannot deliver events, will keep trying: {cause}");
        }
        tokio::time::sleep(pause.mul_f64(0.5 + fastrand::f64() / 2.0)).await;
        pause = (pause * 2).min(LONGEST_RETRY);
    }
}
