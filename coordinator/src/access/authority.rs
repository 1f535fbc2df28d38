//! A site's own certificate authority, and the certificates that it signs.

use std::time::Duration;

use rcgen::{
    BasicConstraints, CertificateParams, CertifiedIssuer, DnType, ExtendedKeyUsagePurpose, IsCa, KeyIdMethod, KeyPair,
    KeyUsagePurpose, date_time_ymd,
};
use ring::rand::{SystemRandom, generate};
use tokio_rustls::rustls::pki_types::ServerName;

use crate::input::{InputError, quote};
use crate::time::Timestamp;

/// A site's own certificates last this long, since an expiry that nobody expects would stop its audits.
const YEARS: i32 = 10;
const YEAR_MS: i64 = 31_556_952_000;
const DAY: Duration = Duration::from_secs(86_400);
const LOOPBACK: [&str; 3] = ["localhost", "127.0.0.1", "::1"];

pub(super) struct Authority(CertifiedIssuer<'static, KeyPair>);

impl Authority {
    /// Signs an authority's certificate from today. Given the key and the key's ID of an earlier one, it is the same
    /// authority: a client that trusts either certificate takes what this signs.
    pub fn new(key: KeyPair, key_id: Option<Vec<u8>>) -> Result<Self, rcgen::Error> {
        let mut params = params(Vec::new(), "Rollcall site authority")?;
        params.is_ca = IsCa::Ca(BasicConstraints::Constrained(0));
        params.key_usages = vec![KeyUsagePurpose::KeyCertSign, KeyUsagePurpose::CrlSign];
        if let Some(key_id) = key_id {
            params.key_identifier_method = KeyIdMethod::PreSpecified(key_id);
        }
        CertifiedIssuer::self_signed(params, key).map(Self)
    }

    pub fn certificate(&self) -> &rcgen::Certificate {
        self.0.as_ref()
    }

    pub fn key(&self) -> &KeyPair {
        self.0.key()
    }

    /// Signs a server's certificate, which lasts as long as the authority's unless `days` is less.
    pub fn sign(
        &self,
        names: Vec<String>,
        key: &KeyPair,
        days: Option<u16>,
    ) -> Result<rcgen::Certificate, rcgen::Error> {
        let mut params = params(names, "Rollcall")?;
        if let Some(days) = days {
            let now = date_time_ymd(1970, 1, 1) + Duration::from_millis(Timestamp::now().ms() as u64);
            params.not_before = now - DAY;
            params.not_after = params.not_after.min(now + DAY * u32::from(days));
        }
        params.use_authority_key_identifier_extension = true;
        params.key_usages = vec![KeyUsagePurpose::DigitalSignature];
        params.extended_key_usages = vec![ExtendedKeyUsagePurpose::ServerAuth];
        params.signed_by(key, &self.0)
    }
}

fn params(names: Vec<String>, title: &str) -> Result<CertificateParams, rcgen::Error> {
    let year = 1970 + (Timestamp::now().ms() / YEAR_MS).min(7000) as i32;
    let mut params = CertificateParams::new(names)?;
    params.distinguished_name.push(DnType::CommonName, title);
    // From well before now, so that a reader's host with a slow clock accepts it.
    params.not_before = date_time_ymd(year - 1, 1, 1);
    params.not_after = date_time_ymd(year + YEARS, 12, 31);
    // The default follows from the key, and Firefox refuses a second certificate with a number that it has seen.
    let serial = generate::<[u8; 16]>(&SystemRandom::new()).map_err(|_| rcgen::Error::RingUnspecified)?;
    params.serial_number = Some(serial.expose().to_vec().into());
    Ok(params)
}

/// The names of a certificate for `hosts` and for loopback.
pub(super) fn names_for(hosts: &[String]) -> Result<Vec<String>, InputError> {
    let mut names: Vec<String> = Vec::new();
    for host in hosts.iter().map(String::as_str).chain(LOOPBACK) {
        if ServerName::try_from(host).is_err() {
            let cause = format!("{} is not a host's name or address", quote(host));
            return Err(InputError::new("--host", None, cause, "Give it with no scheme and no port."));
        }
        if !names.iter().any(|name| name == host) {
            names.push(host.into());
        }
    }
    Ok(names)
}
