//! Results, on standard output or in a file.

mod audit;
mod lists;
mod plan;
mod probe;
mod table;

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use serde::Serialize;

use crate::failure::Failure;
pub use audit::audit;
pub use lists::{audit_state, audits, imported, inventory, readers, tag, tokens};
pub use plan::plan;
pub use probe::probe;

/// Runs `print` on buffered standard output.
pub fn to_stdout(print: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    print(&mut out)?;
    Ok(out.flush()?)
}

pub fn line(text: std::fmt::Arguments<'_>) -> Result<(), Failure> {
    to_stdout(|out| writeln!(out, "{text}"))
}

/// Creates a file for output, unless it is one of the command's `inputs`.
pub fn create<'a>(path: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<File, Failure> {
    let refuse = |cause: String| Failure::bad_input(format!("{}: {cause}; choose another path", path.display()));
    if let Ok(target) = path.canonicalize()
        && inputs.into_iter().any(|input| input.canonicalize().is_ok_and(|input| input == target))
    {
        return Err(refuse("it is an input of this command, and would be overwritten".into()));
    }
    File::create(path).map_err(|error| refuse(format!("cannot write it: {error}")))
}

fn json(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, value)?;
    writeln!(out)
}

/// A number with commas between its thousands.
pub fn grouped(number: u64) -> String {
    indicatif::HumanCount(number).to_string()
}

/// A number and its noun: "1 batch", "4 batches".
fn counted(number: usize, one: &str, many: &str) -> String {
    format!("{} {}", grouped(number as u64), if number == 1 { one } else { many })
}

/// Milliseconds, in the unit that suits them.
fn duration(ms: f64) -> String {
    if ms < 1000.0 { format!("{ms:.1} ms") } else { format!("{:.2} s", ms / 1000.0) }
}
