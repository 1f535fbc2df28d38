//! Publishes events to an MQTT 3.1.1 broker, at QoS 1.

use std::sync::Arc;

use axum::http::Uri;
use rollcall_proto::transport::Secret;
use rumqttc::{AsyncClient, MqttOptions, PublishOptions, TlsConfiguration, Transport};
use tokio::time::timeout;
use tokio_rustls::rustls::pki_types::CertificateDer;
use tokio_rustls::rustls::{ClientConfig, RootCertStore};
use tokio_util::task::AbortOnDropHandle;

use super::Event;
use super::deliver::TIMEOUT;
use crate::access::crypto;

#[derive(Clone)]
pub(super) struct Broker {
    options: Box<MqttOptions>,
    topic: String,
}

/// One connection. Its task ends with the cause when it breaks, and the outbox, not the client, then repeats events.
pub(super) struct Session(AsyncClient, AbortOnDropHandle<String>);

impl Broker {
    pub fn new(
        uri: &Uri,
        topic: &str,
        login: Option<(String, Secret)>,
        authorities: Vec<CertificateDer<'static>>,
    ) -> Option<Self> {
        let (host, tls) = (uri.host()?.trim_matches(['[', ']']), uri.scheme_str() == Some("mqtts"));
        let port = uri.port_u16().unwrap_or(if tls { 8883 } else { 1883 });
        let mut options = MqttOptions::new(format!("rollcall{:012x}", fastrand::u64(..1 << 48)), (host, port));
        options.set_keep_alive(30).set_max_packet_size(1 << 16, 1 << 24);
        if let Some((user, password)) = login {
            options.set_credentials(user, password.expose().to_owned());
        }
        if tls {
            let mut roots = RootCertStore::empty();
            roots.add_parsable_certificates(authorities);
            let config = ClientConfig::builder_with_provider(crypto()).with_safe_default_protocol_versions().ok()?;
            let config = config.with_root_certificates(roots).with_no_client_auth();
            options.set_transport(Transport::tls_with_config(TlsConfiguration::Rustls(Arc::new(config))));
        }
        Some(Self { options: Box::new(options), topic: topic.trim_end_matches('/').into() })
    }

    fn connect(&self) -> Session {
        let (client, mut connection) = AsyncClient::builder((*self.options).clone()).capacity(128).build();
        let task = tokio::spawn(async move {
            loop {
                if let Err(error) = connection.poll().await {
                    return error.to_string();
                }
            }
        });
        Session(client, AbortOnDropHandle::new(task))
    }

    pub async fn send(
        &self,
        session: &mut Option<Session>,
        events: &[Event],
        mut taken: impl FnMut(&Event),
    ) -> Result<(), String> {
        let Session(client, mut task) =
            session.take().filter(|it| !it.1.is_finished()).unwrap_or_else(|| self.connect());
        let publish = async {
            let mut receipts = Vec::new();
            for event in events {
                let (topic, body) = (format!("{}/{}", self.topic, event.kind.name()), serde_json::to_vec(event).ok()?);
                receipts.push(client.publish_tracked(topic, body, PublishOptions::at_least_once()).await.ok()?);
            }
            for (event, receipt) in events.iter().zip(receipts) {
                timeout(TIMEOUT, receipt.wait_completion_async()).await.ok()?.ok()?;
                taken(event);
            }
            Some(())
        };
        let unconfirmed = || "the broker did not confirm an event".to_owned();
        tokio::select! {
            biased;
            broken = &mut task => return Err(broken.unwrap_or_else(|_| unconfirmed())),
            published = publish => published.ok_or_else(unconfirmed)?,
        }
        *session = Some(Session(client, task));
        Ok(())
    }
}
