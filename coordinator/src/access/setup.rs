//! Writes everything that a new site needs to run securely.

use std::io::Write;
use std::path::Path;

use tokio_rustls::rustls::pki_types::ServerName;

use super::certificates::issue;
use super::tokens::{self, Grant, Role};
use crate::facility::Facility;
use crate::input::{InputError, quote};
use crate::private;

/// Writes `others`, a certificate authority, a certificate for loopback and `hosts`, and tokens into `folder`. The
/// agents' token names every reader of `facility`. Nothing is written if any of the files exists.
pub fn set_up(
    folder: &Path,
    hosts: &[String],
    facility: &Facility,
    others: &[(&str, String)],
) -> Result<(), InputError> {
    if let Some(host) = hosts.iter().find(|host| ServerName::try_from(host.as_str()).is_err()) {
        let cause = format!("{} is not a host's name or address", quote(host));
        return Err(InputError::new("--host", None, cause, "Give it with no scheme and no port."));
    }
    let failed = |error: &dyn std::error::Error| {
        InputError::new(folder.display(), None, format!("cannot write to it: {error}"), "Choose a folder of your own.")
    };
    let names = hosts.iter().cloned().chain(["localhost", "127.0.0.1", "::1"].map(String::from));
    let issued = issue(names.collect()).map_err(|error| failed(&error))?;
    let mut secrets = vec![("ca.key".to_owned(), issued.ca_key), ("server.key".to_owned(), issued.key)];
    let mut grants = Vec::new();
    for role in [Some(Role::Operator), Some(Role::Viewer), Some(Role::Agent), None] {
        let token = tokens::new_token().map_err(|error| failed(&error))?;
        let readers = facility.readers().iter().filter(|_| role == Some(Role::Agent)).map(|it| it.id.to_string());
        grants.extend(role.map(|role| Grant::new(role.name(), role, readers.collect(), &token)));
        secrets.push((format!("{}.token", role.map_or("world", Role::name)), format!("{}\n", token.expose())));
    }
    secrets.push(("tokens.toml".into(), tokens::text(grants).map_err(|error| failed(&error))?));
    let public = [&[("ca.crt", issued.ca), ("server.crt", issued.cert)], others].concat();

    let names = secrets.iter().map(|(name, _)| name.as_str()).chain(public.iter().map(|&(name, _)| name));
    if let Some(taken) = names.map(|name| folder.join(name)).find(|path| path.symlink_metadata().is_ok()) {
        return Err(InputError::new(
            taken.display(),
            None,
            "it exists, and nothing was written",
            "Choose a new folder.",
        ));
    }
    let write = || {
        std::fs::create_dir_all(folder)?;
        for (name, text) in &secrets {
            private::create(&folder.join(name))?.write_all(text.as_bytes())?;
        }
        public.iter().try_for_each(|(name, text)| std::fs::write(folder.join(name), text))
    };
    write().map_err(|error| failed(&error))
}
