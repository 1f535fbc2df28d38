//! Logs and warnings, on standard error.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use tracing_subscriber::EnvFilter;

use crate::failure::Failure;
use crate::settings::{LogFormat, Settings};

/// A service says what it does; a command that prints a result keeps to warnings.
pub fn start(settings: &Settings, service: bool) -> Result<(), Failure> {
    let wanted = settings.log.as_deref().unwrap_or(if service { "info" } else { "warn" });
    // A bare word that is not a level would be read as the name of a module, and hide everything.
    let is_directive = |part: &str| part.contains('=') || part.parse::<tracing::level_filters::LevelFilter>().is_ok();
    let filter = EnvFilter::try_new(wanted).ok().filter(|_| wanted.split(',').all(is_directive)).ok_or_else(|| {
        Failure::bad_input(format!("{wanted:?} is not a log level; use error, warn, info, debug or trace"))
    })?;
    let logs = tracing_subscriber::fmt().with_env_filter(filter).with_writer(io::stderr).log_internal_errors(false);
    match settings.log_format {
        LogFormat::Text => logs.with_target(false).with_ansi(io::stderr().is_terminal()).try_init(),
        LogFormat::Json => logs.json().flatten_event(true).try_init(),
    }
    .map_err(Failure::failed)
}

/// Tells the user of things that do not stop the command.
pub fn warn_all(warnings: impl IntoIterator<Item = impl Display>) {
    for warning in warnings {
        let _ = writeln!(io::stderr(), "warning: {warning}");
    }
}
