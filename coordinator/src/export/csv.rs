//! CSV that a spreadsheet opens without running any of it.

use std::borrow::Cow;
use std::io::{self, Write};

use crate::input::is_formula;

/// Writes rows of CSV in which users' text stays text.
pub struct CsvWriter<W: Write>(csv::Writer<W>);

impl<W: Write> CsvWriter<W> {
    /// Writes to `out`. Unless all the text is `ascii` it starts with a byte-order mark, without which Excel garbles
    /// accents, and with which some scripts misread the first heading.
    pub fn new(mut out: W, ascii: bool) -> io::Result<Self> {
        out.write_all(if ascii { "" } else { "\u{FEFF}" }.as_bytes())?;
        // LibreOffice also splits at semicolons by default. The writer quotes any cell that has its comment mark.
        Ok(Self(csv::WriterBuilder::new().comment(Some(b';')).from_writer(out)))
    }

    /// Writes one row. What a spreadsheet would take for a formula gets an apostrophe before it.
    pub fn row<'a>(&mut self, cells: impl IntoIterator<Item = &'a str>) -> io::Result<()> {
        self.0.write_record(cells.into_iter().map(guard)).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })
    }

    /// Writes out what is still buffered.
    pub fn finish(mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Where the separator is a semicolon or a tab, a spreadsheet starts a new cell after each of those too.
fn guard(cell: &str) -> Cow<'_, [u8]> {
    let pieces = || cell.split_inclusive([';', '\t', '\r', '\n']);
    if !pieces().any(is_formula) {
        return cell.as_bytes().into();
    }
    pieces().flat_map(|piece| [if is_formula(piece) { "'" } else { "" }, piece]).collect::<String>().into_bytes().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_semicolon_neither_splits_a_cell_nor_starts_a_formula() {
        let mut out = Vec::new();
        let mut csv = CsvWriter::new(&mut out, true).unwrap();
        csv.row(["Drill; cordless", "a;=1+1", "-3", "plain"]).unwrap();
        csv.finish().unwrap();
        assert_eq!(String::from_utf8(out).unwrap(), "\"Drill; cordless\",\"a;'=1+1\",-3,plain\n");
    }
}
