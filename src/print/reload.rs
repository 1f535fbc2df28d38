//! What a reload did.

use rollcall_coordinator::service::Reloaded;

use super::table::{Table, plain};
use super::{either, to_stdout};
use crate::args::Format;
use crate::failure::Failure;
use crate::logging;

pub fn reloaded(reloaded: &Reloaded, format: Format) -> Result<(), Failure> {
    logging::warn_all(reloaded.warnings.iter().map(|warning| plain(warning)));
    if format != Format::Table {
        let mut table = Table::new(["change"]);
        for change in &reloaded.changes {
            table.row([change.as_str()]);
        }
        return either(format, reloaded, &table);
    }
    to_stdout(|out| {
        writeln!(out, "{}", if reloaded.changes.is_empty() { "Reloaded. Nothing has changed." } else { "Reloaded:" })?;
        for change in &reloaded.changes {
            writeln!(out, "  {}", plain(change))?;
        }
        match reloaded.after_audit {
            Some(id) => writeln!(out, "Audit {id} is running, and the new facility comes into force when it ends."),
            None => Ok(()),
        }
    })
}
