//! Reads a list of tags, from text, JSON or a workbook.

use std::path::Path;

use serde::Serialize;

use super::choice::{Chosen, choose};
use super::gather::gather;
use super::layout::Layout;
use super::sheet::Sheet;
use super::{Inventory, MAX_FILE_BYTES, json, workbook};
use crate::gs1::Hints;
use crate::input::{InputError, decode_any, quote, read_bytes, read_stdin};

/// What a list file held.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct List {
    /// Its tags.
    pub inventory: Inventory,
    /// How it was read.
    pub reading: Reading,
    /// What the user should know about that, line by line.
    pub warnings: Vec<String>,
}

/// What the reader of a list chose, and how many rows it skipped.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Reading {
    /// The kind of file, in words.
    pub form: String,
    /// The sheet, in a workbook.
    pub sheet: Option<String>,
    /// The line of the header, if there is one.
    pub header_line: Option<usize>,
    /// The columns of EPCs, or those of GTINs and serial numbers.
    pub column: String,
    /// Titles and comments.
    pub titles: usize,
    /// Rows whose tag was listed already.
    pub repeats: usize,
    /// Rows with nothing in the column of EPCs.
    pub rows_without_epc: usize,
    /// Rows that could not be read, and that the user asked to skip.
    pub bad_rows: usize,
}

/// How to read a list.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Whether a list with no rows will do.
    pub allow_empty: bool,
    /// The column of EPCs, by its name or its number from 1.
    pub column: Option<String>,
    /// The sheet, by its name.
    pub sheet: Option<String>,
    /// For identities that lack them, in rows that have no columns for them.
    pub hints: Hints,
    /// Whether to leave out rows that cannot be read, rather than refuse the file.
    pub skip_bad_rows: bool,
}

/// Reads a list, from standard input if `path` is `-`. Other columns travel with their tag, and a repeated EPC keeps
/// its first row.
pub fn read(path: &Path, options: &ReadOptions) -> Result<List, InputError> {
    match path == Path::new("-") {
        true => parse("standard input", read_stdin(MAX_FILE_BYTES)?, options),
        false => parse(&path.display().to_string(), read_bytes(path, MAX_FILE_BYTES)?, options),
    }
}

/// Reads a list from the bytes of a file. Errors name `file`.
pub fn parse(file: &str, bytes: Vec<u8>, options: &ReadOptions) -> Result<List, InputError> {
    if workbook::is_workbook(&bytes) {
        let Chosen { name, sheet, layout } = choose(file, workbook::read(file, &bytes)?, options)?;
        let mut list = gather(sheet, &layout, options)?;
        list.reading.form = "a workbook".into();
        list.reading.sheet = Some(name);
        return Ok(list);
    } else if options.sheet.is_some() {
        return Err(InputError::new(file, None, "this is text, which has no sheets", "Leave out --sheet."));
    }
    let (text, encoding) = decode_any(file, bytes)?;
    let sheet =
        if json::is_json(&text) { json::read(file, &text)? } else { Sheet::from_text(file, &text)?.outdented() };
    let layout = Layout::find(&sheet, options.column.as_deref())?;
    let form = match &sheet.text {
        None => format!("{encoding} JSON"),
        Some((separator, _)) if layout.width > 1 => format!("{encoding} text, separated by {separator}"),
        Some(_) => format!("{encoding} text"),
    };
    let mut list = gather(sheet, &layout, options)?;
    list.reading.form = form;
    if !encoding.starts_with("UTF") {
        list.warnings.push(format!("{}: read as {encoding}; if its names look wrong, save it as UTF-8", quote(file)));
    }
    Ok(list)
}
