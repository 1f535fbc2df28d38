//! Posts events, each signed so that its receiver can tell it from a forgery or a replay.

use axum::http::Uri;
use ring::hmac;
use rollcall_proto::transport::Secret;
use tokio_rustls::rustls::pki_types::CertificateDer;
use ureq::tls::{Certificate, TlsConfig};

use super::Event;
use super::deliver::TIMEOUT;
use crate::access::{crypto, hex};
use crate::offload;
use crate::time::Timestamp;

#[derive(Clone)]
pub(super) struct Webhook {
    uri: Uri,
    key: hmac::Key,
    client: ureq::Agent,
}

impl Webhook {
    pub fn new(uri: Uri, secret: &Secret, authorities: Vec<CertificateDer<'static>>) -> Self {
        let roots = authorities.iter().map(|der| Certificate::from_der(der).to_owned());
        let tls = TlsConfig::builder().unversioned_rustls_crypto_provider(crypto()).root_certs(roots.into()).build();
        // A redirect could send the events anywhere, so it counts as a failure.
        let config = ureq::Agent::config_builder().max_redirects(0).http_status_as_error(false).proxy(None);
        let config = config.timeout_global(Some(TIMEOUT)).user_agent(concat!("rollcall/", env!("CARGO_PKG_VERSION")));
        Self {
            uri,
            key: hmac::Key::new(hmac::HMAC_SHA256, secret.expose().as_bytes()),
            client: config.tls_config(tls).build().into(),
        }
    }

    pub async fn send(&self, events: &[Event], mut taken: impl FnMut(&Event)) -> Result<(), String> {
        for event in events {
            let (webhook, copy) = (self.clone(), event.clone());
            offload(move || webhook.post(&copy)).await?;
            taken(event);
        }
        Ok(())
    }

    fn post(&self, event: &Event) -> Result<(), String> {
        let (body, now) =
            (serde_json::to_string(event).map_err(|error| error.to_string())?, Timestamp::now().ms() / 1000);
        let signature = hex(hmac::sign(&self.key, format!("{now}.{body}").as_bytes()).as_ref());
        let request = (self.client.post(&self.uri).content_type("application/json"))
            .header("Rollcall-Id", &event.uid)
            .header("Rollcall-Timestamp", now)
            .header("Rollcall-Signature", format!("sha256={signature}"));
        let mut response = request.send(body).map_err(|error| error.to_string())?;
        // Reading the answer frees the connection for the next event.
        let _ = response.body_mut().with_config().limit(1 << 16).read_to_vec();
        if response.status().is_success() { Ok(()) } else { Err(format!("it answered {}", response.status())) }
    }
}
