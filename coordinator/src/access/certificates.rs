//! The certificate that a server shows: loads it, takes up a renewed one, and warns before it expires.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::watch;
use tokio::time::timeout;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::{ServerConfig, crypto};
use tracing::{error, warn};

use super::x509::{Chain, Facts};
use crate::input::{InputError, read_text};
use crate::time::Timestamp;

const DAY: Duration = Duration::from_secs(86_400);
/// How long before an expiry the warnings start. The alert in `deploy/prometheus/alerts.yml` has the same.
const NOTICE: Duration = Duration::from_secs(30 * 86_400);
const PAIR: &str = "Give a PEM certificate and its key, as `rollcall init` writes.";
const RENEW: &str = "Renew it, with `rollcall certificate renew` if `rollcall init` made it, and then reload.";

#[allow(deprecated, reason = "ring has no post-quantum key exchange, but it builds with only a C compiler")]
pub(crate) fn crypto() -> Arc<crypto::CryptoProvider> {
    Arc::new(crypto::ring::default_provider())
}

/// A server's certificate and key.
#[derive(Clone)]
pub struct Tls(pub(super) Certificate);

impl Tls {
    /// Loads a certificate, with any chain after it, and its key, both as PEM.
    pub fn load(cert: &Path, key: &Path) -> Result<Self, InputError> {
        Self::load_under(cert, key, None)
    }

    /// The same, with the file of the authority whose expiry to watch. By default that is `ca.crt` beside `cert`. It
    /// is passed over if it cannot be read, or if the certificate is not from it.
    pub fn load_under(cert: &Path, key: &Path, authority: Option<&Path>) -> Result<Self, InputError> {
        let authority = authority.map_or_else(|| cert.with_file_name("ca.crt"), PathBuf::from);
        let files = Files { cert: cert.into(), key: key.into(), authority };
        let in_force = watch::Sender::new(files.load()?);
        Ok(Self(Certificate(Arc::new(Shared { files, in_force, warner: tokio::sync::Mutex::default() }))))
    }
}

/// The certificate that running ports show. Its clones are one and the same.
#[derive(Clone)]
pub struct Certificate(Arc<Shared>);

struct Shared {
    files: Files,
    in_force: watch::Sender<Loaded>,
    /// Held by the one port that logs the warnings.
    warner: tokio::sync::Mutex<()>,
}

/// When a certificate that clients rely on runs out.
pub(crate) struct Expiry {
    /// `server` or `authority`.
    pub whose: &'static str,
    pub at: Timestamp,
}

impl Certificate {
    /// Reads its files again, and says what changed, if anything. New connections get the new certificate, and those
    /// that are open go on.
    ///
    /// A pair that is damaged, mismatched or out of date is refused with the cause and the remedy, and the old one
    /// stays in force.
    pub fn reload(&self) -> Result<Option<String>, String> {
        let files = &self.0.files;
        let new = files.load().map_err(|error| error.to_string())?;
        let old = self.0.in_force.borrow().clone();
        let mut changes = Vec::new();
        if new.chain != old.chain {
            files.check_dates(&new.facts).map_err(|error| error.to_string())?;
            let names = if new.facts.names.is_empty() { "no host".into() } else { new.facts.names.join(", ") };
            changes.push(format!("the certificate is now for {names}, until {}", new.facts.expires.plain()));
        }
        if !new.facts.issuer.is(&old.facts.issuer) {
            changes.push("it is from another authority, which clients must trust".into());
        }
        if new.authority_expires != old.authority_expires {
            changes.push(match new.authority_expires {
                Some(expires) => format!("the certificate's authority now lasts until {}", expires.plain()),
                None => "the expiry of the certificate's authority is no longer known".into(),
            });
        }
        if changes.is_empty() {
            return Ok(None);
        }
        self.0.in_force.send_replace(new);
        Ok(Some(changes.join("; ")))
    }

    pub(super) fn acceptor(&self) -> TlsAcceptor {
        self.0.in_force.borrow().acceptor.clone()
    }

    /// Its own expiry, and its authority's where that is known.
    pub(crate) fn expiries(&self) -> Vec<Expiry> {
        let loaded = self.0.in_force.borrow();
        let mut expiries = vec![Expiry { whose: "server", at: loaded.facts.expires }];
        expiries.extend(loaded.authority_expires.map(|at| Expiry { whose: "authority", at }));
        expiries
    }

    /// Warns of an expiry that is near: now, after each change, and once a day.
    pub(super) async fn warn_daily(self) {
        let _alone = self.0.warner.lock().await;
        let mut changes = self.0.in_force.subscribe();
        loop {
            let now = Timestamp::now();
            for Expiry { whose, at } in self.expiries() {
                if at <= now {
                    error!("the {whose}'s certificate expired on {}. {RENEW}", at.plain());
                } else if at.since(now) < NOTICE {
                    warn!("the {whose}'s certificate expires on {}. {RENEW}", at.plain());
                }
            }
            let _ = timeout(DAY, changes.changed()).await;
        }
    }
}

struct Files {
    cert: PathBuf,
    key: PathBuf,
    authority: PathBuf,
}

#[derive(Clone)]
struct Loaded {
    acceptor: TlsAcceptor,
    chain: Vec<CertificateDer<'static>>,
    facts: Facts,
    authority_expires: Option<Timestamp>,
}

impl Files {
    fn load(&self) -> Result<Loaded, InputError> {
        let refuse_key = |cause: &str| InputError::new(self.key.display(), None, cause, PAIR);
        let chain = Chain::read(&self.cert, PAIR)?;
        let secret = PrivateKeyDer::from_pem_slice(read_text(&self.key)?.as_bytes());
        let secret = secret.map_err(|_| refuse_key("it holds no private key"))?;
        super::tokens::warn_if_exposed(&self.key);
        let mut config = ServerConfig::builder_with_provider(crypto())
            .with_safe_default_protocol_versions()
            .and_then(|config| config.with_no_client_auth().with_single_cert(chain.certificates.clone(), secret))
            .map_err(|error| refuse_key(&format!("it does not go with {}: {error}", self.cert.display())))?;
        config.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
        Ok(Loaded {
            acceptor: TlsAcceptor::from(Arc::new(config)),
            authority_expires: self.authority_expires(&chain),
            chain: chain.certificates,
            facts: chain.first,
        })
    }

    /// The first expiry among the authorities above the certificate: those of its chain, and the one at its top.
    fn authority_expires(&self, chain: &Chain) -> Option<Timestamp> {
        let top = chain.facts().last()?;
        let trusted = Chain::read(&self.authority, PAIR).ok();
        let roots = trusted.iter().flat_map(Chain::facts).filter(|root| root.subject.is(&top.issuer));
        let root_expires = roots.map(|root| root.expires).max();
        chain.facts().skip(1).map(|between| between.expires).chain(root_expires).min()
    }

    fn check_dates(&self, facts: &Facts) -> Result<(), InputError> {
        let now = Timestamp::now();
        if facts.expires <= now {
            let cause = format!("it expired on {}", facts.expires.plain());
            return Err(InputError::new(self.cert.display(), None, cause, RENEW));
        }
        if facts.starts > now {
            let cause = format!("it is not valid until {}", facts.starts.plain());
            return Err(InputError::new(
                self.cert.display(),
                None,
                cause,
                "Reload then, or check this machine's clock.",
            ));
        }
        Ok(())
    }
}
