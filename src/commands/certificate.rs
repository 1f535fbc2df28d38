//! `rollcall certificate`.

use std::path::{Path, PathBuf};

use rollcall_coordinator::access::renew;

use crate::failure::Failure;
use crate::settings::Settings;
use crate::{args, logging, print};

pub fn run(command: args::Certificate, settings: &Settings) -> Result<(), Failure> {
    let args::Certificate::Renew { dir, host, days, ca_key } = command;
    let folder = dir.map_or_else(|| folder_in(settings), Ok)?;
    let ca_key = ca_key.unwrap_or_else(|| folder.join("ca.key"));
    let renewed = renew(&folder, &ca_key, &host, days)?;

    let dropped = renewed.dropped.iter();
    logging::warn_all(
        dropped.map(|name| format!("the certificate is no longer for {name}; add it to --host to keep it")),
    );
    print::line(format_args!(
        "Renewed {} for {}, until {}.",
        folder.join("server.crt").display(),
        renewed.names.join(", "),
        renewed.expires.plain()
    ))?;
    if renewed.new_key {
        print::line(format_args!("Made a new server.key, since there was none."))?;
    }
    if let Some(expires) = renewed.old_authority_expires {
        print::line(format_args!(
            "Extended ca.crt too. Its old copies keep working for Rollcall's agents and commands.\n\
             Browsers and other programs need the new one from {}.",
            expires.plain()
        ))?;
    }
    print::line(format_args!("A running coordinator takes it up on `rollcall reload`, or SIGHUP."))
}

/// The folder of the certificate that the settings name, or else the current one.
fn folder_in(settings: &Settings) -> Result<PathBuf, Failure> {
    let Some(cert) = &settings.tls_cert else { return Ok(PathBuf::new()) };
    if !cert.ends_with("server.crt") {
        return Err(Failure::bad_input(format!(
            "`tls_cert` is {}, which `rollcall init` did not write; renew it with its own authority, or give the \
             folder of a server.crt",
            cert.display()
        )));
    }
    Ok(cert.parent().unwrap_or(Path::new("")).into())
}
