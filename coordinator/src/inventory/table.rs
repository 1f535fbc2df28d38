//! A table of tags: finds its header, its separator and its EPC column, then yields its rows.

use rollcall_common::Epc;

use super::rows::{Row, Rows};
use super::{MAX_TAGS, cell};
use crate::input::{InputError, printable, quote};

const SEPARATORS: [u8; 4] = *b",;\t|";

/// How many lines of titles may stand above the header.
const MAX_TITLES: usize = 20;

pub(super) struct Table<'a> {
    file: &'a str,
    rows: Rows<'a>,
    /// None for bare EPCs, one a line.
    header: Option<Row<'a>>,
    epc_column: usize,
    rows_expected: usize,
    titles: Tally,
    repeats: Tally,
    short_numbers: Tally,
}

impl<'a> Table<'a> {
    pub fn new(file: &'a str, text: &'a str) -> Result<Self, InputError> {
        let mut table = Self {
            file,
            rows: Rows::new(file, text, 1, b','),
            header: None,
            epc_column: 0,
            // A 96-bit EPC and its line end take 25 bytes, so blank lines cannot inflate this.
            rows_expected: (text.bytes().filter(|&byte| byte == b'\n').count() + 1).min(text.len() / 25),
            titles: Tally::default(),
            repeats: Tally::default(),
            short_numbers: Tally::default(),
        };
        table.find_header(text)?;
        table.epc_column = table.column("epc")?.unwrap_or(0);
        Ok(table)
    }

    /// Moves past the first line that has a cell named `epc`, unless a tag comes before it.
    fn find_header(&mut self, text: &'a str) -> Result<(), InputError> {
        let mut titles = Tally::default();
        let mut offset = 0;
        for (number, line) in (1..).zip(text.split_inclusive('\n')) {
            let rest = &text[offset..];
            offset += line.len();
            let content = line.trim_matches(|c: char| c.is_whitespace() || ",;|\"".contains(c));
            if content.is_empty() {
                continue;
            }
            if let Some(separator) = header_separator(line) {
                let mut header = Row::default();
                self.rows = Rows::new(self.file, rest, number, separator);
                self.rows.read(&mut header)?;
                (self.header, self.titles) = (Some(header), titles);
                break;
            }
            if titles.count == MAX_TITLES || cell::mentions_epc(line) || content.parse::<Epc>().is_ok() {
                break;
            }
            titles.add(number, content);
        }
        Ok(())
    }

    /// The header, if the table has one.
    pub fn header(&self) -> Option<&Row<'a>> {
        self.header.as_ref()
    }

    pub fn epc_column(&self) -> usize {
        self.epc_column
    }

    /// About how many rows there are.
    pub fn rows_expected(&self) -> usize {
        self.rows_expected
    }

    /// The column called `name`, in any case. Two of that name are an error.
    pub fn column(&self, name: &str) -> Result<Option<usize>, InputError> {
        let Some(header) = &self.header else { return Ok(None) };
        let mut found = (0..header.cells.len()).filter(|&column| header.cell(column).eq_ignore_ascii_case(name));
        match (found.next(), found.next()) {
            (Some(first), Some(second)) => {
                let cause = format!("columns {} and {} are both named `{name}`", first + 1, second + 1);
                Err(self.error(header, cause, "Rename or remove one of them."))
            }
            (only, _) => Ok(only),
        }
    }

    /// Fills `row` with the next row and gives its EPC.
    pub fn next_tag(&mut self, row: &mut Row<'a>) -> Result<Option<Epc>, InputError> {
        const NEEDS_HEADER: &str = "Give one hex EPC a line, or start with a header that names one column `epc`.";
        if !self.rows.read(row)? {
            return Ok(None);
        }
        let (cells, text) = (row.cells.len(), row.cell(self.epc_column));
        match &self.header {
            Some(header) if cells > header.cells.len() => {
                let cause = format!("the row has {cells} cells, but the header names {}", header.cells.len());
                let remedy = "Name every column, and put quotes around a value that has the separator in it.";
                return Err(self.error(row, cause, remedy));
            }
            None if cells > 1 || text.bytes().any(|byte| SEPARATORS.contains(&byte)) => {
                return Err(self.error(row, "the row has several cells, but no column is named `epc`", NEEDS_HEADER));
            }
            _ => {}
        }
        let epc = cell::epc(text).map_err(|(cause, remedy)| {
            let may_be_header = self.header.is_none() && row.line == 1 && !text.contains(|c: char| c.is_ascii_digit());
            self.error(row, cause, if may_be_header { NEEDS_HEADER } else { remedy })
        })?;
        if cell::may_have_lost_zeros(text) {
            self.short_numbers.add(row.line, text);
        }
        Ok(Some(epc))
    }

    /// Records that `row` lists a tag again.
    pub fn note_repeat(&mut self, row: &Row) {
        self.repeats.add(row.line, row.cell(self.epc_column));
    }

    /// Refuses `row` if it has brought the number of `tags` over the limit.
    pub fn check_size(&self, row: &Row, tags: usize) -> Result<(), InputError> {
        if tags <= MAX_TAGS {
            return Ok(());
        }
        Err(self.error(row, format!("there are more than {MAX_TAGS} tags"), "Split the file by facility."))
    }

    pub fn error(&self, row: &Row, cause: impl Into<String>, remedy: &str) -> InputError {
        InputError::new(self.file, Some(row.line), cause, remedy)
    }

    /// One warning for each kind of oddity met, in the form `FILE:LINE: text`.
    pub fn warnings(&self) -> Vec<String> {
        let kinds = [
            (&self.titles, "is above the header, and was skipped"),
            (&self.repeats, "is listed again, and counts once"),
            (&self.short_numbers, "is a short, all-digit EPC; check that a spreadsheet has not dropped leading zeros"),
        ];
        kinds.into_iter().filter_map(|(tally, remark)| tally.warning(self.file, remark)).collect()
    }
}

/// The separator that gives `line` a cell named `epc`. If several do, it is the one that gives the most cells.
fn header_separator(line: &str) -> Option<u8> {
    let widths = SEPARATORS.into_iter().filter_map(|separator| {
        let mut row = Row::default();
        Rows::new("", line, 1, separator).read(&mut row).ok()?;
        row.cells.iter().any(|cell| cell.eq_ignore_ascii_case("epc")).then_some((row.cells.len(), separator))
    });
    // Of equal widths the last wins, so reversing favours the comma.
    widths.rev().max_by_key(|&(width, _)| width).map(|(_, separator)| separator)
}

/// Counts the lines of one kind, and remembers the first.
#[derive(Default)]
struct Tally {
    count: usize,
    first: Option<(usize, String)>,
}

impl Tally {
    fn add(&mut self, line: usize, text: &str) {
        self.count += 1;
        self.first.get_or_insert_with(|| (line, quote(text)));
    }

    fn warning(&self, file: &str, remark: &str) -> Option<String> {
        let (line, text) = self.first.as_ref()?;
        let more = if self.count > 1 { format!(" (and {} more like it)", self.count - 1) } else { String::new() };
        Some(format!("{}:{line}: {text} {remark}{more}", printable(file)))
    }
}
