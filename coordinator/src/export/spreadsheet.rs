//! CSV that a spreadsheet opens without running any of it.

use std::borrow::Cow;
use std::io::{self, Write};

use crate::report::Report;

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

/// Writes a row for each of a report's tags.
pub fn write_csv(report: &Report, out: impl Write) -> io::Result<()> {
    let mut csv = CsvWriter::new(out);
    csv.row(header(&["epc", "verdict", "reader", "zone"], &report.columns).iter().map(String::as_str))?;
    for tag in &report.tags {
        let (epc, reader) = (tag.epc.to_string(), tag.reader.as_ref().map_or("", |id| id.as_str()));
        let values = (0..report.columns.len()).map(|column| tag.values.get(column).map_or("", String::as_str));
        csv.row([&epc, tag.verdict.name(), reader, tag.zone.as_deref().unwrap_or("")].into_iter().chain(values))?;
    }
    csv.finish()
}
