//! Makes a site's certificates, and loads them for a server.

use std::path::Path;
use std::sync::Arc;

use rcgen::{
    BasicConstraints, CertificateParams, CertifiedIssuer, DnType, ExtendedKeyUsagePurpose, IsCa, KeyPair,
    KeyUsagePurpose, date_time_ymd,
};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::{ServerConfig, crypto};

use crate::input::{InputError, read_text};
use crate::time::Timestamp;

/// A site's own certificates last this long, since an expiry that nobody expects would stop its audits.
const YEARS: i32 = 10;

#[allow(deprecated, reason = "ring has no post-quantum key exchange, but it builds with only a C compiler")]
pub(crate) fn crypto() -> Arc<crypto::CryptoProvider> {
    Arc::new(crypto::ring::default_provider())
}

/// A server's certificate and key.
#[derive(Clone)]
pub struct Tls(pub(super) TlsAcceptor);

impl Tls {
    /// Loads a certificate, with any chain after it, and its key, both as PEM.
    pub fn load(cert: &Path, key: &Path) -> Result<Self, InputError> {
        let refuse = |path: &Path, cause: &str| {
            InputError::new(
                path.display(),
                None,
                cause,
                "Give a PEM certificate and its key, as `rollcall init` writes.",
            )
        };
        let chain = CertificateDer::pem_slice_iter(read_text(cert)?.as_bytes()).collect::<Result<Vec<_>, _>>();
        let chain =
            chain.ok().filter(|chain| !chain.is_empty()).ok_or_else(|| refuse(cert, "it holds no certificate"))?;
        let secret = PrivateKeyDer::from_pem_slice(read_text(key)?.as_bytes());
        let secret = secret.map_err(|_| refuse(key, "it holds no private key"))?;
        super::tokens::warn_if_exposed(key);
        let mut config = ServerConfig::builder_with_provider(crypto())
            .with_safe_default_protocol_versions()
            .and_then(|config| config.with_no_client_auth().with_single_cert(chain, secret))
            .map_err(|error| refuse(key, &format!("it does not go with {}: {error}", cert.display())))?;
        config.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
        Ok(Self(TlsAcceptor::from(Arc::new(config))))
    }
}

/// A new authority and a server's certificate from it, as PEM.
pub(super) struct Issued {
    pub ca: String,
    pub ca_key: String,
    pub cert: String,
    pub key: String,
}

pub(super) fn issue(hosts: Vec<String>) -> Result<Issued, rcgen::Error> {
    const YEAR_MS: i64 = 31_556_952_000;
    let year = 1970 + (Timestamp::now().ms() / YEAR_MS).min(7000) as i32;
    let params = |names: Vec<String>, title: &str| {
        let mut params = CertificateParams::new(names)?;
        params.distinguished_name.push(DnType::CommonName, title);
        // From well before now, so that a reader's host with a slow clock accepts it.
        (params.not_before, params.not_after) = (date_time_ymd(year - 1, 1, 1), date_time_ymd(year + YEARS, 12, 31));
        Ok::<_, rcgen::Error>(params)
    };
    let mut authority = params(Vec::new(), "Rollcall site authority")?;
    authority.is_ca = IsCa::Ca(BasicConstraints::Constrained(0));
    authority.key_usages = vec![KeyUsagePurpose::KeyCertSign, KeyUsagePurpose::CrlSign];
    let authority = CertifiedIssuer::self_signed(authority, KeyPair::generate()?)?;

    let (mut server, key) = (params(hosts, "Rollcall")?, KeyPair::generate()?);
    server.use_authority_key_identifier_extension = true;
    server.key_usages = vec![KeyUsagePurpose::DigitalSignature];
    server.extended_key_usages = vec![ExtendedKeyUsagePurpose::ServerAuth];
    let cert = server.signed_by(&key, &authority)?.pem();
    Ok(Issued { ca: authority.pem(), ca_key: authority.key().serialize_pem(), cert, key: key.serialize_pem() })
}
