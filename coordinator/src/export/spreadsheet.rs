//! CSV that a spreadsheet opens without running any of it.

use std::borrow::Cow;
use std::io::{self, Write};

use crate::inventory::Inventory;
use crate::report::{Filter, Report};
use crate::time::Timestamp;

/// Writes rows of CSV in which users' text stays text.
pub struct CsvWriter<W: Write>(csv::Writer<W>);

impl<W: Write> CsvWriter<W> {
    /// Writes to `out`.
    pub fn new(out: W) -> Self {
        Self(csv::Writer::from_writer(out))
    }

    /// Writes one row. A cell that a spreadsheet would take for a formula gets a leading apostrophe.
    pub fn row<'a>(&mut self, cells: impl IntoIterator<Item = &'a str>) -> io::Result<()> {
        let guarded = cells.into_iter().map(|cell| match is_formula(cell) {
            true => Cow::Owned(format!("'{cell}").into_bytes()),
            false => Cow::Borrowed(cell.as_bytes()),
        });
        self.0.write_record(guarded).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })
    }

    /// Writes out what is still buffered.
    pub fn finish(mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn is_formula(cell: &str) -> bool {
    let is_number = || cell.bytes().skip(1).all(|byte| byte.is_ascii_digit() || byte == b'.');
    cell.starts_with(['\t', '\r']) || cell.trim_start().starts_with(['=', '+', '@']) || {
        cell.trim_start().starts_with('-') && !is_number()
    }
}

/// Our columns and then the list's, of which any whose name is taken gets `list_` before it.
fn header(ours: &[&str], list: &[String]) -> Vec<String> {
    let mut names: Vec<String> = ours.iter().map(|&name| name.into()).collect();
    for mut name in list.iter().cloned() {
        while names.iter().any(|taken| taken.eq_ignore_ascii_case(&name)) {
            name.insert_str(0, "list_");
        }
        names.push(name);
    }
    names
}

/// Writes a row for each of a report's tags that passes a filter.
pub fn write_csv(report: &Report, filter: &Filter, out: impl Write) -> io::Result<()> {
    let (mut csv, columns) = (CsvWriter::new(out), report.columns());
    let ours = ["epc", "verdict", "reader", "zone", "last_seen", "missing_since"];
    csv.row(header(&ours, columns).iter().map(String::as_str))?;
    for tag in report.tags(filter) {
        let time = |time: Option<Timestamp>| time.map(|time| time.to_string()).unwrap_or_default();
        let (epc, seen, since) = (tag.epc.to_string(), time(tag.last_seen), time(tag.missing_since));
        let ours = [&epc, tag.verdict.name(), tag.reader.unwrap_or(""), tag.zone.unwrap_or(""), &seen, &since];
        csv.row(ours.into_iter().chain(tag.cells(columns.len())))?;
    }
    csv.finish()
}

/// Writes a list.
pub fn write_inventory_csv(inventory: &Inventory, out: impl Write) -> io::Result<()> {
    let mut csv = CsvWriter::new(out);
    csv.row(header(&["epc"], inventory.columns()).iter().map(String::as_str))?;
    for (index, epc) in inventory.epcs().iter().enumerate() {
        csv.row([&*epc.to_string()].into_iter().chain(inventory.values(index)))?;
    }
    csv.finish()
}
