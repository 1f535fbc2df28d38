//! Renews the server's certificate in a folder that `rollcall init` wrote, under the same authority.

use std::io;
use std::path::Path;

use rcgen::KeyPair;

use super::authority::{Authority, names_for};
use super::x509::{Chain, Facts};
use crate::input::{InputError, read_text};
use crate::private;
use crate::time::Timestamp;

const OWN_AUTHORITY: &str = "Renew a certificate of any other authority with that authority's tools.";

/// What a renewal wrote.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Renewed {
    /// The hosts that the certificate is for.
    pub names: Vec<String>,
    /// The hosts that only the old certificate was for.
    pub dropped: Vec<String>,
    /// When the certificate expires.
    pub expires: Timestamp,
    /// If `ca.crt` was extended too, when its older copies expire.
    pub old_authority_expires: Option<Timestamp>,
    /// Whether `server.key` was absent, and has been made.
    pub new_key: bool,
}

/// Replaces `server.crt` in `folder` with one for `hosts` and loopback, or with no `hosts` for the names that it has.
///
/// The server's key is kept, so the files make a pair at every moment. If `ca.crt` would expire first, it is extended
/// under the same name and key, `authority_key`.
pub fn renew(folder: &Path, authority_key: &Path, hosts: &[String], days: Option<u16>) -> Result<Renewed, InputError> {
    let authority_path = folder.join("ca.crt");
    let cert_path = folder.join("server.crt");
    let key_path = folder.join("server.key");

    let trusted = Chain::read(&authority_path, "Give the folder that `rollcall init` wrote.")?;
    let authority = reopen(&authority_path, &trusted.first, authority_key)?;
    let old_names = names_in(&cert_path, &trusted.first)?;
    let names = if hosts.is_empty() { old_names.clone() } else { names_for(hosts)? };
    if names.is_empty() {
        return Err(refuse(&cert_path, "there are no names to keep", "Give the coordinator's names with --host."));
    }

    let unsigned = |error: rcgen::Error| refuse(&cert_path, &format!("cannot sign it: {error}"), "Check --host.");
    let new_key = !key_path.exists();
    let key = if new_key {
        KeyPair::generate().map_err(unsigned)?
    } else {
        read_key(&key_path, "Remove it to get a new one.")?
    };
    let cert = authority.sign(names, &key, days).map_err(unsigned)?;
    let facts = facts_of(&cert, &cert_path)?;

    let outlasts_authority = trusted.first.expires < facts.expires;
    if outlasts_authority && trusted.certificates.len() > 1 {
        let cause = "it must be extended, but holds other certificates too";
        return Err(refuse(&authority_path, cause, "Keep those in a file of their own."));
    }
    if outlasts_authority {
        write(&authority_path, &authority.certificate().pem())?;
    }
    if new_key {
        private::replace(&key_path, &key.serialize_pem()).map_err(|error| unwritable(&key_path, &error))?;
    }
    write(&cert_path, &cert.pem())?;
    Ok(Renewed {
        dropped: old_names.into_iter().filter(|name| !facts.names.contains(name)).collect(),
        names: facts.names,
        expires: facts.expires,
        old_authority_expires: outlasts_authority.then_some(trusted.first.expires),
        new_key,
    })
}

/// The authority that clients trust, ready to sign.
fn reopen(path: &Path, trusted: &Facts, key_path: &Path) -> Result<Authority, InputError> {
    let remedy = "Give the ca.key that `rollcall init` wrote with it, by --ca-key if it is kept elsewhere.";
    if !key_path.exists() {
        return Err(refuse(key_path, &format!("the key of {} is not there", path.display()), remedy));
    }
    let authority = Authority::new(read_key(key_path, remedy)?, trusted.subject.key_id.clone());
    let authority = authority.map_err(|error| refuse(key_path, &format!("cannot sign with it: {error}"), remedy))?;
    let facts = facts_of(authority.certificate(), path)?;
    if facts.subject.name != trusted.subject.name {
        return Err(refuse(path, "`rollcall init` did not make this authority", OWN_AUTHORITY));
    }
    if facts.public_key != trusted.public_key {
        return Err(refuse(key_path, &format!("it is not the key of {}", path.display()), remedy));
    }
    Ok(authority)
}

/// The names of the certificate that is to be replaced, if there is one.
fn names_in(path: &Path, authority: &Facts) -> Result<Vec<String>, InputError> {
    if !path.exists() {
        return Ok(Vec::new());
    }
    let old = Chain::read(path, "Remove it, and give the coordinator's names with --host.")?.first;
    if !old.issuer.is(&authority.subject) {
        return Err(refuse(path, "it is not from the authority in ca.crt", OWN_AUTHORITY));
    }
    Ok(old.names)
}

fn read_key(path: &Path, remedy: &str) -> Result<KeyPair, InputError> {
    KeyPair::from_pem(&read_text(path)?).map_err(|_| refuse(path, "it holds no private key in PKCS #8", remedy))
}

fn facts_of(cert: &rcgen::Certificate, path: &Path) -> Result<Facts, InputError> {
    Facts::parse(cert.der()).ok_or_else(|| refuse(path, "cannot date a new certificate", "Check this machine's clock."))
}

/// Writes a public file. One that exists keeps its owner, its mode and any link to it.
fn write(path: &Path, pem: &str) -> Result<(), InputError> {
    let written = match path.canonicalize() {
        Ok(existing) => private::replace(&existing, pem),
        Err(_) => std::fs::write(path, pem),
    };
    written.map_err(|error| unwritable(path, &error))
}

fn unwritable(path: &Path, error: &io::Error) -> InputError {
    refuse(path, &format!("cannot write it: {error}"), "Run this as the file's owner, on a disk with room.")
}

fn refuse(path: &Path, cause: &str, remedy: &str) -> InputError {
    InputError::new(path.display(), None, cause, remedy)
}
