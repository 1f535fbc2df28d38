//! Reads from a certificate the few facts that renewing it and watching its expiry need. It verifies nothing.

use std::net::IpAddr;
use std::path::Path;
use std::time::UNIX_EPOCH;

use tokio_rustls::rustls::pki_types::CertificateDer;
use tokio_rustls::rustls::pki_types::pem::PemObject;

use crate::input::{InputError, read_text};
use crate::time::Timestamp;

// DER tags, and the IDs of extensions, from RFC 5280.
const OCTET_STRING: u8 = 0x04;
const UTC_TIME: u8 = 0x17;
const GENERALIZED_TIME: u8 = 0x18;
const KEY_IDENTIFIER: u8 = 0x80;
const DNS_NAME: u8 = 0x82;
const IP_ADDRESS: u8 = 0x87;
const VERSION: u8 = 0xa0;
const EXTENSIONS: u8 = 0xa3;
const SUBJECT_KEY_ID: &[u8] = &[0x55, 0x1d, 14];
const SUBJECT_ALT_NAME: &[u8] = &[0x55, 0x1d, 17];
const AUTHORITY_KEY_ID: &[u8] = &[0x55, 0x1d, 35];

/// What a certificate says.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Facts {
    pub starts: Timestamp,
    pub expires: Timestamp,
    /// The hosts that it is for, by name or address.
    pub names: Vec<String>,
    pub public_key: Vec<u8>,
    pub subject: Party,
    pub issuer: Party,
}

/// Whom a certificate is of, or from.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Party {
    pub name: Vec<u8>,
    pub key_id: Option<Vec<u8>>,
}

impl Party {
    /// Every site's authority has the same name, so only their keys tell them apart.
    pub fn is(&self, other: &Self) -> bool {
        let keys = self.key_id.as_ref().zip(other.key_id.as_ref());
        self.name == other.name && keys.is_none_or(|(own, other)| own == other)
    }
}

impl Facts {
    pub fn parse(der: &[u8]) -> Option<Self> {
        let signed = first(first(der)?.content)?;
        let mut fields = elements(signed.content).skip_while(|field| field.tag == VERSION);
        // After the serial number and the signature's algorithm.
        let issuer = fields.nth(2)?;
        let mut validity = elements(fields.next()?.content);
        let subject = fields.next()?;
        let mut facts = Self {
            starts: moment(validity.next()?)?,
            expires: moment(validity.next()?)?,
            names: Vec::new(),
            public_key: fields.next()?.content.to_vec(),
            subject: Party { name: subject.content.to_vec(), key_id: None },
            issuer: Party { name: issuer.content.to_vec(), key_id: None },
        };
        if let Some(extensions) = fields.find(|field| field.tag == EXTENSIONS) {
            for extension in elements(first(extensions.content)?.content) {
                facts.take_extension(extension)?;
            }
        }
        Some(facts)
    }

    fn take_extension(&mut self, extension: Element) -> Option<()> {
        let mut parts = elements(extension.content);
        let id = parts.next()?.content;
        let value = parts.find(|part| part.tag == OCTET_STRING)?.content;
        match id {
            SUBJECT_ALT_NAME => self.names = elements(first(value)?.content).filter_map(host).collect(),
            SUBJECT_KEY_ID => self.subject.key_id = Some(first(value)?.content.to_vec()),
            AUTHORITY_KEY_ID => {
                let key_id = elements(first(value)?.content).find(|part| part.tag == KEY_IDENTIFIER);
                self.issuer.key_id = key_id.map(|part| part.content.to_vec());
            }
            _ => {}
        }
        Some(())
    }
}

/// The certificates of a PEM file, with the facts of the first.
pub(super) struct Chain {
    pub certificates: Vec<CertificateDer<'static>>,
    pub first: Facts,
}

impl Chain {
    pub fn read(path: &Path, remedy: &str) -> Result<Self, InputError> {
        let refuse = |cause: &str| InputError::new(path.display(), None, cause, remedy);
        let certificates = CertificateDer::pem_slice_iter(read_text(path)?.as_bytes()).collect::<Result<Vec<_>, _>>();
        let certificates = certificates.unwrap_or_default();
        let first = certificates.first().ok_or_else(|| refuse("it holds no certificate"))?;
        let first = Facts::parse(first).ok_or_else(|| refuse("its certificate is damaged"))?;
        Ok(Self { certificates, first })
    }

    pub fn facts(&self) -> impl Iterator<Item = Facts> {
        self.certificates.iter().filter_map(|der| Facts::parse(der))
    }
}

#[derive(Clone, Copy)]
struct Element<'a> {
    tag: u8,
    content: &'a [u8],
}

fn first(bytes: &[u8]) -> Option<Element<'_>> {
    elements(bytes).next()
}

/// The DER elements that follow each other in `bytes`, up to any that is broken.
fn elements(mut bytes: &[u8]) -> impl Iterator<Item = Element<'_>> {
    std::iter::from_fn(move || {
        let (&[tag, short], mut rest) = bytes.split_first_chunk()?;
        let mut length = usize::from(short);
        if short >= 0x80 {
            let (digits, after) = rest.split_at_checked(usize::from(short & 0x7f))?;
            length = digits.iter().try_fold(0_usize, |sum, &digit| Some(sum.checked_mul(256)? + usize::from(digit)))?;
            rest = after;
        }
        let (content, after) = rest.split_at_checked(length)?;
        bytes = after;
        Some(Element { tag, content })
    })
}

fn host(name: Element) -> Option<String> {
    match (name.tag, name.content.len()) {
        (DNS_NAME, _) if name.content.iter().all(u8::is_ascii_graphic) => String::from_utf8(name.content.into()).ok(),
        (IP_ADDRESS, 4) => Some(IpAddr::from(<[u8; 4]>::try_from(name.content).ok()?).to_string()),
        (IP_ADDRESS, 16) => Some(IpAddr::from(<[u8; 16]>::try_from(name.content).ok()?).to_string()),
        _ => None,
    }
}

/// Reads `YYMMDDhhmmssZ` or `YYYYMMDDhhmmssZ`. Anything before 1970 counts as its start.
fn moment(time: Element) -> Option<Timestamp> {
    let digits = str::from_utf8(time.content).ok()?.strip_suffix('Z')?;
    let century = match time.tag {
        GENERALIZED_TIME => "",
        UTC_TIME if digits < "50" => "20",
        UTC_TIME => "19",
        _ => return None,
    };
    let digits = format!("{century}{digits}");
    if digits.len() != 14 || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
        return None;
    }
    if &digits[..4] < "1970" {
        return Timestamp::from_ms(1);
    }
    let date = format!("{}-{}-{}", &digits[..4], &digits[4..6], &digits[6..8]);
    let time = format!("{}:{}:{}", &digits[8..10], &digits[10..12], &digits[12..]);
    let since = humantime::parse_rfc3339(&format!("{date}T{time}Z")).ok()?.duration_since(UNIX_EPOCH).ok()?;
    Timestamp::from_ms((since.as_millis() as i64).max(1))
}
