//! Reads a list of tags, from text or a workbook.

use std::path::Path;

use serde::Serialize;

use super::gather::gather;
use super::layout::{Layout, Unclear};
use super::sheet::Sheet;
use super::{Inventory, MAX_FILE_BYTES, cell, workbook};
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
    /// The column of EPCs, or those of GTINs and serial numbers.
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
        let (name, sheet, layout) = choose_sheet(file, &bytes, options)?;
        let mut list = gather(sheet, &layout, options)?;
        (list.reading.form, list.reading.sheet) = ("a workbook".into(), Some(name));
        return Ok(list);
    } else if options.sheet.is_some() {
        return Err(InputError::new(file, None, "this is text, which has no sheets", "Leave out --sheet."));
    }
    let (text, encoding) = decode_any(file, bytes)?;
    let sheet = Sheet::from_text(file, &text)?;
    let layout =
        Layout::find(&sheet, options.column.as_deref()).map_err(|(Unclear::NoTags(it) | Unclear::Ask(it))| it)?;
    let separator = sheet.text.as_ref().filter(|_| layout.width > 1).map(|text| format!(", separated by {}", text.0));
    let mut list = gather(sheet, &layout, options)?;
    list.reading.form = format!("{encoding} text{}", separator.unwrap_or_default());
    if !encoding.starts_with("UTF") {
        list.warnings.push(format!("{}: read as {encoding}; if its names look wrong, save it as UTF-8", quote(file)));
    }
    Ok(list)
}

fn choose_sheet(
    file: &str,
    bytes: &[u8],
    options: &ReadOptions,
) -> Result<(String, Sheet<'static>, Layout), InputError> {
    let (mut sheets, remedy) = (workbook::read(file, bytes)?, "Choose one with --sheet.");
    let all = sheets.iter().map(|sheet| quote(&sheet.0)).collect::<Vec<_>>().join(", ");
    sheets.retain(|(name, _)| options.sheet.as_ref().is_none_or(|wanted| wanted.to_lowercase() == name.to_lowercase()));
    let mut found: Vec<_> = (sheets.into_iter())
        .map(|(name, rows)| {
            let sheet = Sheet { place: format!("{file} [{name}]"), expected: rows.len(), rows, text: None };
            (name, Layout::find(&sheet, options.column.as_deref()), sheet)
        })
        .collect();
    // A sheet of notes has one column too, but nothing in it that is like a tag.
    let has_tags = |(_, layout, sheet): &(_, Result<Layout, Unclear>, Sheet<'_>)| match layout {
        Ok(layout) => sheet.rows.iter().skip(layout.start).any(|row| cell::resembles_id(row.cell(layout.id))),
        Err(unclear) => matches!(unclear, Unclear::Ask(_)),
    };
    if found.iter().any(has_tags) {
        found.retain(has_tags);
        if found.len() > 1 {
            let names = found.iter().map(|sheet| quote(&sheet.0)).collect::<Vec<_>>().join(", ");
            return Err(InputError::new(file, None, format!("the tags could be in any of the sheets {names}"), remedy));
        }
    }
    match found.into_iter().next() {
        Some((name, Ok(layout), sheet)) => Ok((name, sheet, layout)),
        Some((_, Err(Unclear::NoTags(error) | Unclear::Ask(error)), _)) => Err(error),
        None => Err(InputError::new(file, None, format!("there is no such sheet; it has {all}"), remedy)),
    }
}
