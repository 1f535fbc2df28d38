//! Posts events, each signed so that its receiver can tell it from a forgery or a replay.

use std::time::{Duration, SystemTime};

use axum::http::{HeaderMap, HeaderName, Uri, header};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use ring::hmac;
use rollcall_proto::transport::Secret;
use tokio_rustls::rustls::pki_types::CertificateDer;
use ureq::tls::{Certificate, TlsConfig};

use super::Event;
use super::address::{Address, Login};
use super::deliver::{TIMEOUT, Undelivered};
use crate::access::{crypto, hex};
use crate::offload;
use crate::time::Timestamp;

/// A `Retry-After` is honoured up to this, so that one wrong answer cannot stop delivery for good.
const LONGEST_WAIT: Duration = Duration::from_secs(3600);

#[derive(Clone)]
pub(super) struct Webhook {
    uri: Uri,
    /// The client would send a URL's login without decoding it.
    authorization: Option<String>,
    key: hmac::Key,
    client: ureq::Agent,
}

impl Webhook {
    pub fn new(address: &Address, secret: &Secret, authorities: Vec<CertificateDer<'static>>) -> Self {
        let roots = authorities.iter().map(|der| Certificate::from_der(der).to_owned());
        let tls = TlsConfig::builder().unversioned_rustls_crypto_provider(crypto()).root_certs(roots.into()).build();
        // A redirect could send the events anywhere, so it counts as a failure.
        let config = ureq::Agent::config_builder().max_redirects(0).http_status_as_error(false).proxy(None);
        let config = config.timeout_global(Some(TIMEOUT)).user_agent(concat!("rollcall/", env!("CARGO_PKG_VERSION")));
        Self {
            uri: address.bare.clone(),
            authorization: address.login.as_ref().map(basic),
            key: hmac::Key::new(hmac::HMAC_SHA256, secret.expose().as_bytes()),
            client: config.tls_config(tls).build().into(),
        }
    }

    pub async fn send(&self, event: &Event) -> Result<(), Undelivered> {
        let webhook = self.clone();
        let event = event.clone();
        offload(move || webhook.post(&event)).await
    }

    fn post(&self, event: &Event) -> Result<(), Undelivered> {
        let body = serde_json::to_string(event).map_err(|error| error.to_string())?;
        let now = Timestamp::now().ms() / 1000;
        let signature = hex(hmac::sign(&self.key, format!("{now}.{body}").as_bytes()).as_ref());
        let mut request = (self.client.post(&self.uri).content_type("application/json"))
            .header("Rollcall-Id", &event.uid)
            .header("Rollcall-Timestamp", now)
            .header("Rollcall-Signature", format!("sha256={signature}"));
        if let Some(authorization) = &self.authorization {
            request = request.header(header::AUTHORIZATION, authorization);
        }
        let mut response = request.send(body).map_err(|error| error.to_string())?;
        // Reading the answer frees the connection for the next event. It is never shown, since it may echo a secret.
        let _ = response.body_mut().with_config().limit(1 << 16).read_to_vec();
        if response.status().is_success() {
            return Ok(());
        }
        Err(Undelivered {
            cause: format!("it answered {}", response.status()),
            wait: retry_after(response.headers(), SystemTime::now()).unwrap_or_default(),
        })
    }
}

fn basic(login: &Login) -> String {
    format!("Basic {}", STANDARD.encode([login.user.as_slice(), b":", &login.password].concat()))
}

/// How long an answer asks us to wait. A date counts from the answer's own `Date`, since the clocks may differ.
fn retry_after(headers: &HeaderMap, now: SystemTime) -> Option<Duration> {
    let text = |name: HeaderName| Some(headers.get(name)?.to_str().ok()?.trim());
    let date = |text: &str| httpdate::parse_http_date(text).ok();
    let asked = text(header::RETRY_AFTER).filter(|asked| !asked.is_empty())?;
    let wait = if asked.bytes().all(|byte| byte.is_ascii_digit()) {
        asked.parse().map_or(LONGEST_WAIT, Duration::from_secs)
    } else {
        let sent = text(header::DATE).and_then(date).unwrap_or(now);
        date(asked)?.duration_since(sent).ok()?
    };
    Some(wait.min(LONGEST_WAIT))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retry_after_is_seconds_or_a_date_and_has_a_cap() {
        let now = httpdate::parse_http_date("Mon, 05 Jan 2026 09:00:00 GMT").unwrap();
        for (asked, sent, seconds) in [
            ("120", "", Some(120)),
            ("86400", "", Some(3600)),
            ("99999999999999999999999999", "", Some(3600)),
            ("Mon, 05 Jan 2026 09:01:30 GMT", "", Some(90)),
            ("Monday, 05-Jan-26 09:01:30 GMT", "", Some(90)),
            ("Mon, 05 Jan 2026 07:00:10 GMT", "Mon, 05 Jan 2026 07:00:00 GMT", Some(10)),
            ("Fri, 31 Dec 9999 23:59:59 GMT", "", Some(3600)),
            ("Mon, 05 Jan 2026 08:00:00 GMT", "", None),
            ("-5", "", None),
            ("soon", "", None),
            ("", "", None),
        ] {
            let mut headers = HeaderMap::new();
            headers.insert(header::RETRY_AFTER, asked.parse().unwrap());
            headers.insert(header::DATE, sent.parse().unwrap());
            assert_eq!(retry_after(&headers, now), seconds.map(Duration::from_secs), "{asked}");
        }
    }
}
