//! Splits delimited text into rows of cells.
//!
//! A lenient CSV parser lets a stray quote swallow the rows after it, and their tags would drop off the list
//! unnoticed. This one refuses such a file.

use std::borrow::Cow;

use super::cell::mentions_epc;
use crate::input::InputError;

/// The most cells that a row may have.
const MAX_CELLS: usize = 16_384;

/// One row. Its cells have lost their quotes and outer spaces.
#[derive(Default)]
pub(super) struct Row<'a> {
    /// The line that it starts on.
    pub line: usize,
    pub cells: Vec<Cow<'a, str>>,
    /// The columns that a workbook or JSON stores as numbers.
    pub numbers: Vec<usize>,
}

impl Row<'_> {
    /// The cell in `column`; empty if the row stops short of it.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    /// How many empty cells it starts with.
    pub fn indent(&self) -> usize {
        self.cells.iter().take_while(|cell| cell.is_empty()).count()
    }

    /// Drops its first `columns` cells, if they are empty.
    pub fn outdent(&mut self, columns: usize) {
        if columns > 0 && self.indent() >= columns {
            self.cells.drain(..columns);
            for number in &mut self.numbers {
                *number -= columns;
            }
        }
    }

    pub fn is_comment(&self) -> bool {
        self.cell(0).starts_with("//") || self.cell(0).starts_with("# ")
    }

    /// Its first few cells, to know it by.
    pub fn summary(&self) -> String {
        self.cells.iter().filter(|cell| !cell.is_empty()).take(3).map(|cell| &**cell).collect::<Vec<_>>().join(", ")
    }
}

/// A cursor over text whose lines end in `\n`.
#[derive(Clone)]
pub(super) struct Rows<'a> {
    file: &'a str,
    rest: &'a str,
    line: usize,
    separator: u8,
}

impl<'a> Rows<'a> {
    /// `text` starts at `line` of `file`, and `separator` is ASCII.
    pub fn new(file: &'a str, text: &'a str, line: usize, separator: u8) -> Self {
        Self { file, rest: text, line, separator }
    }

    /// Fills `row` with the next row that is not blank, less its trailing empty cells. False at the end of the text.
    pub fn read(&mut self, row: &mut Row<'a>) -> Result<bool, InputError> {
        row.cells.clear();
        while row.cells.is_empty() && !self.rest.is_empty() {
            row.line = self.line;
            loop {
                row.cells.push(self.cell()?);
                if row.cells.len() > MAX_CELLS {
                    let cause = format!("the row has more than {MAX_CELLS} cells");
                    return Err(self.error(cause, "Put each tag on a line of its own."));
                }
                let end = self.rest.bytes().next();
                self.rest = self.rest.get(1..).unwrap_or_default();
                if end != Some(self.separator) {
                    break;
                }
            }
            self.line += 1;
            while row.cells.pop_if(|cell| cell.is_empty()).is_some() {}
        }
        Ok(!row.cells.is_empty())
    }

    /// Takes one cell, and stops at the separator or line end after it.
    fn cell(&mut self) -> Result<Cow<'a, str>, InputError> {
        if let Some(inside) = self.rest.trim_start_matches(' ').strip_prefix('"')
            && let Some(cell) = self.quoted(inside)?
        {
            return Ok(cell);
        }
        let (cell, rest) = self.split_at_cell_end(self.rest);
        self.rest = rest;
        // Joining files leaves their byte-order marks and end-of-file bytes in the middle.
        Ok(Cow::Borrowed(
            cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}' | '\u{1A}')),
        ))
    }

    /// Takes the cell whose opening quote is just before `inside`. None if the quotes are only part of the cell's
    /// text, as in `"Jumbo" box`.
    fn quoted(&mut self, inside: &'a str) -> Result<Option<Cow<'a, str>>, InputError> {
        const REMEDY: &str = "Close the quote or remove it. A quote inside a quoted cell is written twice.";
        let Some(close) = closing_quote(inside) else {
            return Err(self.error("a quote opens on this line and never closes", REMEDY));
        };
        let cell = &inside[..close];
        let (trailing, rest) = self.split_at_cell_end(&inside[close + 1..]);
        let ends_cleanly = trailing.trim().is_empty();
        if let Some((_, later_lines)) = cell.split_once('\n') {
            if !ends_cleanly || mentions_epc(later_lines) {
                return Err(self.error("a quote opens on this line and takes in the rows after it", REMEDY));
            }
            self.line += cell.matches('\n').count();
        } else if !ends_cleanly {
            return Ok(None);
        }
        self.rest = rest;
        let cell = cell.trim();
        Ok(Some(if cell.contains('"') { cell.replace("\"\"", "\"").into() } else { cell.into() }))
    }

    fn split_at_cell_end(&self, text: &'a str) -> (&'a str, &'a str) {
        text.split_at(text.bytes().position(|byte| byte == self.separator || byte == b'\n').unwrap_or(text.len()))
    }

    fn error(&self, cause: impl Into<String>, remedy: &str) -> InputError {
        InputError::new(self.file, Some(self.line), cause, remedy)
    }
}

/// The offset of the first quote that is not doubled.
fn closing_quote(text: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let at = from + text[from..].find('"')?;
        if !text[at + 1..].starts_with('"') {
            return Some(at);
        }
        from = at + 2;
    }
}
