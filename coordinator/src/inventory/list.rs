//! Reads a list of tags, from text or a workbook.

use std::borrow::Cow;
use std::collections::HashSet;
use std::path::Path;

use rollcall_common::Epc;
use serde::Serialize;

use super::layout::{Layout, Unclear, headings};
use super::names::is_total;
use super::remarks::{Remark, Remarks};
use super::rows::Row;
use super::sheet::Sheet;
use super::{Inventory, MAX_COLUMNS, MAX_FILE_BYTES, MAX_TAGS, cell, misreads, workbook};
use crate::export::unguard;
use crate::gs1::{self, Hints, Problem};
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

fn gather(mut sheet: Sheet<'_>, layout: &Layout, options: &ReadOptions) -> Result<List, InputError> {
    let (columns, names) = other_columns(layout);
    if names.len() > MAX_COLUMNS {
        return Err(sheet.error(None, format!("it has more than {MAX_COLUMNS} columns"), "Leave some out."));
    }
    let (mut inventory, mut remarks, mut row) = (Inventory::with_columns(names), Remarks::default(), Row::default());
    inventory.reserve(sheet.expected);
    sheet.rows.drain(..layout.titles).for_each(|row| remarks.add(Remark::Title, row.line, &row.summary()));
    let header_line = sheet.rows.drain(..layout.start - layout.titles).next().map(|header| header.line);
    while sheet.next(&mut row)? {
        match tag_in(&row, layout, options.hints, &mut remarks) {
            Ok(Some(epc)) => {
                if !inventory.push_row(epc, columns.iter().map(|&column| unguard(row.cell(column)))) {
                    remarks.add(Remark::Repeat, row.line, row.cell(layout.id));
                }
            }
            Ok(None) => {}
            Err(problem) => remarks.add_bad(row.line, problem),
        }
        if inventory.len() > MAX_TAGS {
            return Err(sheet.error(
                Some(row.line),
                format!("there are more than {MAX_TAGS} tags"),
                "Split the file by facility.",
            ));
        }
    }
    let closing = if inventory.is_empty() {
        "No row could be read."
    } else {
        "Nothing was read. Correct the file, or give --skip-bad-rows to leave such rows out."
    };
    if let Some(refusal) =
        remarks.refusal(&sheet.place, closing).filter(|_| !options.skip_bad_rows || inventory.is_empty())
    {
        return Err(refusal);
    } else if inventory.is_empty() && !options.allow_empty {
        return Err(sheet.error(
            None,
            "the list has no tags",
            "Give one EPC a line, or a table with a row for each tag.",
        ));
    }
    let reading = Reading {
        header_line,
        column: [layout.id]
            .into_iter()
            .chain(layout.serial)
            .map(|at| layout.name(at))
            .collect::<Vec<_>>()
            .join(" with "),
        titles: remarks.count(Remark::Title) + remarks.count(Remark::Comment),
        repeats: remarks.count(Remark::Repeat),
        rows_without_epc: remarks.count(Remark::NoEpc),
        bad_rows: remarks.bad,
        ..Reading::default()
    };
    let tids =
        format!("every ID in {} starts with E2, as a TID does; check that they are EPCs", quote(&reading.column));
    let warnings = remarks.warnings(&sheet.place).into_iter().chain(layout.may_be_tids.then_some(tids)).collect();
    Ok(List { inventory, reading, warnings })
}

/// The tag in a row, or none if the row is not meant to have one.
fn tag_in(row: &Row<'_>, layout: &Layout, hints: Hints, remarks: &mut Remarks) -> Result<Option<Epc>, Problem> {
    let (text, wide) = (row.cell(layout.id), !layout.headings.is_empty() && row.cells.len() > layout.headings.len());
    let mut skip = |remark| {
        remarks.add(remark, row.line, &row.summary());
        Ok(None)
    };
    let is_header = layout.headings.get(layout.id).is_some_and(|name| name == text) && headings(row) == layout.headings;
    if is_header
        || ((row.is_comment() || is_total(row.cell(0))) && !cell::is_tag(text) && (row.is_comment() || layout.id == 0))
    {
        return skip(Remark::Comment);
    } else if row.cells.len() > layout.width || (wide && !cell::is_tag(text)) {
        let remedy = "Name every column, and put quotes around a value that has the separator in it.";
        return Err((format!("the row has {} cells, which is more than the first rows have", row.cells.len()), remedy));
    } else if cell::unguarded(text).is_empty() {
        let is_astray = |(cell, &usual): (&Cow<'_, str>, &bool)| !usual && cell::is_full_tag(cell);
        if row.cells.iter().zip(&layout.holds_tags).any(is_astray) {
            return Err((
                "the row has its EPC in another column".into(),
                "Give it as many cells as the other rows have.",
            ));
        }
        return skip(Remark::NoEpc);
    }
    let own = |column: Option<usize>, otherwise| match column
        .map(|column| row.cell(column))
        .filter(|cell| !cell.is_empty())
    {
        // A value that is no number must be refused where it is needed, not replaced.
        Some(cell) => Some(cell.trim_end_matches(".0").parse().unwrap_or(u8::MAX)),
        None => otherwise,
    };
    let hints = Hints {
        filter: own(layout.filter, hints.filter),
        company_prefix_length: own(layout.prefix_length, hints.company_prefix_length),
    };
    if let Some(serial) = layout.serial {
        return gs1::from_gtin(cell::unguarded(text), cell::serial(row.cell(serial))?, hints).map(Some);
    } else if row.numbers.contains(&layout.id) {
        let cause = "is stored as a number, which keeps only 15 digits and no leading zeros";
        return Err((format!("the EPC {} {cause}", quote(text)), cell::FORMAT_AS_TEXT));
    }
    misreads::check_zeros(text, layout.short_length)?;
    let epc = cell::epc(text, hints)?;
    misreads::lookalike(text, &epc).map_or(Ok(()), Err)?;
    let odd_length = layout.usual_bits.is_some_and(|usual| usual != epc.bits()) && gs1::Identity::of(&epc).is_none();
    for (holds, remark) in
        [(odd_length, Remark::OddLength), (wide, Remark::Wide), (cell::may_be_rounded(text), Remark::MaybeRounded)]
    {
        holds.then(|| remarks.add(remark, row.line, text));
    }
    Ok(Some(epc))
}

/// The columns that travel with a tag, each with a name that no other has: results use the names as keys.
fn other_columns(layout: &Layout) -> (Vec<usize>, Vec<String>) {
    let mut taken = HashSet::new();
    let named = (0..layout.width).filter(|&column| column != layout.id || layout.serial.is_some()).map(|column| {
        let mut name = unguard(&layout.name(column)).to_owned();
        while !taken.insert(name.clone()) {
            name = format!("{name} {}", column + 1);
        }
        (column, name)
    });
    named.unzip()
}
