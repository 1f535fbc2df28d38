//! Tokens, and the file that holds their hashes.

use std::collections::HashSet;
use std::fmt::Write;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use ring::digest::{SHA256, digest};
use ring::rand::{SystemRandom, generate};
use rollcall_proto::transport::Secret;
use serde::{Deserialize, Serialize};

use crate::input::{InputError, parse_toml, quote, read_text};
use crate::private;

/// What a token may do.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// Read the list, the audits, the readers and the metrics.
    Viewer,
    /// That, and import, run and cancel audits, skip events, and take backups.
    Operator,
    /// Only speak for the readers that the token names.
    Agent,
}

impl Role {
    /// The name in files and commands.
    pub fn name(self) -> &'static str {
        match self {
            Self::Viewer => "viewer",
            Self::Operator => "operator",
            Self::Agent => "agent",
        }
    }
}

/// A token as the coordinator knows it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Grant {
    /// Whose it is.
    pub name: String,
    /// What it may do.
    pub role: Role,
    /// The readers that an agent's token speaks for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub readers: Vec<String>,
    /// A token is 256 random bits, so a quick hash protects it as well as a slow one would.
    pub(super) sha256: String,
}

impl Grant {
    pub(super) fn new(name: &str, role: Role, readers: Vec<String>, token: &Secret) -> Self {
        Self { name: name.into(), role, readers, sha256: hash(token.expose()) }
    }

    pub(crate) fn names(&self, reader: &str) -> bool {
        self.readers.iter().any(|named| named == reader)
    }

    pub(super) fn is_same_holder(&self, other: &Self) -> bool {
        self.name == other.name && self.role == other.role
    }
}

/// A change to the readers that a token names.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReaderEdit {
    /// The readers to name in place of those that it names now.
    pub replace: Option<Vec<String>>,
    /// Readers to name as well.
    pub add: Vec<String>,
    /// Readers to name no longer.
    pub remove: Vec<String>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Content {
    #[serde(default)]
    token: Vec<Grant>,
}

/// The file of token hashes. A running coordinator follows changes to it.
#[derive(Debug, Clone)]
pub struct TokenFile(PathBuf);

impl TokenFile {
    /// The file at `path`.
    pub fn new(path: &Path) -> Self {
        Self(path.into())
    }

    pub(super) fn path(&self) -> &Path {
        &self.0
    }

    /// Its tokens.
    pub fn list(&self) -> Result<Vec<Grant>, InputError> {
        Ok(parse_toml::<Content>(&self.0.display().to_string(), &read_text(&self.0)?)?.token)
    }

    /// Makes a token, and keeps its hash. The token itself cannot be had again.
    pub fn add(&self, name: &str, role: Role, readers: Vec<String>) -> Result<Secret, InputError> {
        if name.trim().is_empty() || name.chars().any(char::is_control) {
            return Err(self.refuse("a token needs a name in plain text", "Name it after who will use it."));
        }
        if readers.is_empty() == (role == Role::Agent) {
            let remedy = "Give --readers ID,.. for the agent role, and only for it.";
            return Err(self.refuse("an agent's token, and no other, names readers", remedy));
        }
        let token = new_token().map_err(|error| self.unwritable(&error))?;
        self.edit(|grants| {
            if grants.iter().any(|grant| grant.name == name) {
                let cause = format!("there is already a token called {}", quote(name));
                return Err(self.refuse(&cause, "Revoke it first, or choose another name."));
            }
            grants.push(Grant::new(name, role, readers, &token));
            Ok(())
        })?;
        Ok(token)
    }

    /// Revokes a token by its name.
    pub fn revoke(&self, name: &str) -> Result<(), InputError> {
        self.edit(|grants| {
            self.find(grants, name)?;
            grants.retain(|grant| grant.name != name);
            Ok(())
        })
    }

    /// Changes the readers of an agent's token and keeps its secret. Gives the readers that it then names.
    pub fn edit_readers(&self, name: &str, edit: &ReaderEdit) -> Result<Vec<String>, InputError> {
        self.edit(|grants| {
            let grant = self.find(grants, name)?;
            if grant.role != Role::Agent {
                let cause = format!("{} has the {} role, which names no readers", quote(name), grant.role.name());
                return Err(self.refuse(&cause, "Edit an agent's token; see `rollcall token list`."));
            }
            if let Some(absent) = edit.remove.iter().find(|reader| !grant.names(reader)) {
                let cause = format!("{} does not name reader {}", quote(name), quote(absent));
                return Err(self.refuse(&cause, "See `rollcall token list` for those that it names."));
            }
            let mut readers = edit.replace.as_ref().unwrap_or(&grant.readers).clone();
            readers.extend_from_slice(&edit.add);
            if readers.iter().any(|reader| reader.trim().is_empty() || reader.chars().any(char::is_control)) {
                return Err(self.refuse("a reader needs an ID in plain text", "Separate the IDs by single commas."));
            }
            let mut seen = HashSet::new();
            readers.retain(|reader| !edit.remove.contains(reader) && seen.insert(reader.clone()));
            if readers.is_empty() {
                let cause = format!("{} would name no reader", quote(name));
                return Err(self.refuse(&cause, "Revoke it with `rollcall token revoke`."));
            }
            grant.readers.clone_from(&readers);
            Ok(readers)
        })
    }

    fn find<'a>(&self, grants: &'a mut [Grant], name: &str) -> Result<&'a mut Grant, InputError> {
        let unknown = || self.refuse(&format!("no token is called {}", quote(name)), "See `rollcall token list`.");
        grants.iter_mut().find(|grant| grant.name == name).ok_or_else(unknown)
    }

    fn edit<T>(&self, change: impl FnOnce(&mut Vec<Grant>) -> Result<T, InputError>) -> Result<T, InputError> {
        // Two edits at once could otherwise undo a revocation.
        let lock = File::options().create(true).append(true).open(self.0.with_extension("lock"));
        let _lock = lock.and_then(|lock| lock.lock().map(|()| lock)).map_err(|error| self.unwritable(&error))?;
        let mut grants = if self.0.exists() { self.list()? } else { Vec::new() };
        let outcome = change(&mut grants)?;
        text(grants).and_then(|text| private::replace(&self.0, &text)).map_err(|error| self.unwritable(&error))?;
        Ok(outcome)
    }

    fn refuse(&self, cause: &str, remedy: &str) -> InputError {
        InputError::new(self.0.display(), None, cause, remedy)
    }

    fn unwritable(&self, error: &io::Error) -> InputError {
        self.refuse(&format!("cannot write it: {error}"), "Run this as the file's owner, on a disk with room.")
    }
}

pub(super) fn text(grants: Vec<Grant>) -> io::Result<String> {
    let body = toml::to_string(&Content { token: grants }).map_err(io::Error::other)?;
    Ok(format!("# The hashes of the coordinator's tokens. Change them with `rollcall token`.\n\n{body}"))
}

pub(crate) fn new_token() -> io::Result<Secret> {
    let random = generate::<[u8; 32]>(&SystemRandom::new()).map_err(|_| io::Error::other("no random numbers"))?;
    Ok(Secret::new(&format!("rollcall_{}", hex(&random.expose()))))
}

pub(super) fn hash(token: &str) -> String {
    hex(digest(&SHA256, token.as_bytes()).as_ref())
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().fold(String::new(), |mut text, byte| {
        let _ = write!(text, "{byte:02x}");
        text
    })
}

/// Reads a file that holds one secret.
pub fn read_secret(path: &Path) -> Result<Secret, InputError> {
    let secret = Secret::new(&read_text(path)?);
    if secret.expose().is_empty() || secret.expose().contains('\n') {
        let remedy = "Give a file with the secret alone in it, such as `rollcall init` writes.";
        return Err(InputError::new(path.display(), None, "this does not hold one token", remedy));
    }
    warn_if_exposed(path);
    Ok(secret)
}

pub(super) fn warn_if_exposed(path: &Path) {
    #[cfg(unix)]
    if path.metadata().is_ok_and(|file| std::os::unix::fs::MetadataExt::mode(&file) & 0o004 != 0) {
        tracing::warn!("{} holds a secret, and every user can read it; run `chmod 600` on it", path.display());
    }
}
