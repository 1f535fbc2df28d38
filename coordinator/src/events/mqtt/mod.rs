//! Publishes events to an MQTT broker at QoS 1: by MQTT 5, in which a broker can refuse one, or else by 3.1.1.

mod v3;
mod v5;

use std::sync::Arc;

use axum::http::Uri;
use rumqttc::TlsConfiguration;
use tokio::time::timeout;
use tokio_rustls::rustls::pki_types::CertificateDer;
use tokio_rustls::rustls::{ClientConfig, RootCertStore};
use tokio_util::task::AbortOnDropHandle;
use tracing::warn;

use super::Event;
use super::deliver::{TIMEOUT, Undelivered};
use crate::access::crypto;

const KEEP_ALIVE_SECONDS: u16 = 30;
const UNCONFIRMED: &str = "the broker did not confirm the event";

#[derive(Clone)]
pub(super) struct Broker {
    client_id: String,
    host: String,
    port: u16,
    tls: Option<TlsConfiguration>,
    login: Option<(String, Vec<u8>)>,
    topic: String,
}

enum Client {
    V3(rumqttc::AsyncClient),
    V5(rumqttc_v5::AsyncClient),
}

/// One connection. When it breaks, the outbox and not the client repeats events.
pub(super) struct Session {
    client: Client,
    /// Ends with the cause when the connection breaks.
    task: AbortOnDropHandle<String>,
}

impl Broker {
    pub fn new(
        uri: &Uri,
        topic: &str,
        login: Option<(String, Vec<u8>)>,
        authorities: Vec<CertificateDer<'static>>,
    ) -> Option<Self> {
        let has_tls = uri.scheme_str() == Some("mqtts");
        Some(Self {
            client_id: format!("rollcall{:012x}", fastrand::u64(..1 << 48)),
            host: uri.host()?.trim_matches(['[', ']']).into(),
            port: uri.port_u16().unwrap_or(if has_tls { 8883 } else { 1883 }),
            tls: if has_tls { Some(tls(authorities)?) } else { None },
            login,
            topic: topic.trim_end_matches('/').into(),
        })
    }

    /// Publishes one event and waits for the broker's word on it. Were the next sent sooner, it could overtake one that
    /// is refused.
    pub async fn send(&self, session: &mut Option<Session>, event: &Event) -> Result<(), Undelivered> {
        let mut open = match session.take() {
            Some(open) if !open.task.is_finished() => open,
            _ => self.connect().await?,
        };
        let topic = format!("{}/{}", self.topic, event.kind.name());
        let body = serde_json::to_vec(event).map_err(|error| error.to_string())?;
        timeout(TIMEOUT, open.publish(topic, body)).await.map_err(|_| UNCONFIRMED.to_owned())??;
        *session = Some(open);
        Ok(())
    }

    async fn connect(&self) -> Result<Session, String> {
        if let Some(session) = v5::connect(self).await? {
            return Ok(session);
        }
        let older = v3::connect(self).await?;
        // A broker that was only just starting looks like one without MQTT 5. Now it is known to be up.
        if let Some(session) = v5::connect(self).await? {
            return Ok(session);
        }
        warn!(broker = self.host, "the broker speaks only MQTT 3.1.1, in which it cannot say that it denies a topic");
        Ok(older)
    }
}

impl Session {
    async fn publish(&mut self, topic: String, body: Vec<u8>) -> Result<(), String> {
        let confirmed = match &self.client {
            Client::V3(client) => v3::publish(client, topic, body).await,
            Client::V5(client) => v5::publish(client, topic, body).await?,
        };
        if confirmed {
            return Ok(());
        }
        Err((&mut self.task).await.unwrap_or_else(|_| UNCONFIRMED.into()))
    }
}

fn tls(authorities: Vec<CertificateDer<'static>>) -> Option<TlsConfiguration> {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(authorities);
    let config = ClientConfig::builder_with_provider(crypto()).with_safe_default_protocol_versions().ok()?;
    Some(TlsConfiguration::Rustls(Arc::new(config.with_root_certificates(roots).with_no_client_auth())))
}
