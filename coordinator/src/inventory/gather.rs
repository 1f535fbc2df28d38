//! Takes the tags from a table whose layout is known, row by row.

use std::borrow::Cow;
use std::collections::HashSet;

use rollcall_common::Epc;

use super::layout::{Layout, headings};
use super::names::is_total;
use super::remarks::{Remark, Remarks};
use super::rows::Row;
use super::sheet::Sheet;
use super::{Inventory, List, MAX_COLUMNS, MAX_TAGS, ReadOptions, Reading, cell, misreads};
use crate::gs1::{self, Hints, Problem};
use crate::input::unguard;
use crate::input::{InputError, quote};

pub(super) fn gather(mut sheet: Sheet<'_>, layout: &Layout, options: &ReadOptions) -> Result<List, InputError> {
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
    let is_footer = layout.id == 0 && !text.starts_with(|c: char| c.is_ascii_digit()) && is_total(text);
    if is_header || is_footer || (row.is_comment() && !cell::is_tag(text)) {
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
