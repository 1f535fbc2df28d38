//! Reads the sheets of an xlsx, xls or ods workbook, within limits.

use std::collections::VecDeque;
use std::io::{Cursor, Read};

use calamine::{Data, Reader, Sheets};

use super::rows::Row;
use crate::input::InputError;

/// The size of the largest workbook, packed or unpacked: 512 MiB.
const MAX_WORKBOOK_BYTES: u64 = 512 << 20;
/// The most cells in a workbook, counting the empty ones between those that are filled.
const MAX_CELLS: usize = 20_000_000;

const DAMAGED: &str = "the workbook cannot be read; it may be damaged, or have a password";
const TOO_LARGE: &str = "the workbook is past the limits of 512 MiB unpacked and 20,000,000 cells";

type Named = Vec<(String, VecDeque<Row<'static>>)>;

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0")
}

/// Each sheet's name and rows.
pub(super) fn read(file: &str, bytes: &[u8]) -> Result<Named, InputError> {
    // The parser may panic on a damaged file.
    let sheets = check_size(bytes).and_then(|()| std::panic::catch_unwind(|| sheets(bytes)).unwrap_or(Err(DAMAGED)));
    sheets
        .map_err(|cause| InputError::new(file, None, cause, "Save the sheet of tags as \"CSV UTF-8\", and give that."))
}

fn check_size(bytes: &[u8]) -> Result<(), &'static str> {
    if bytes.len() as u64 > MAX_WORKBOOK_BYTES {
        return Err(TOO_LARGE);
    }
    let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(bytes)) else { return Ok(()) };
    if archive.decompressed_size().is_some_and(|size| size > MAX_WORKBOOK_BYTES.into()) {
        return Err(TOO_LARGE);
    }
    // An archive can understate its sizes, so they are also counted.
    let (mut left, mut content) = (MAX_WORKBOOK_BYTES, Vec::new());
    for index in 0..archive.len() {
        content.clear();
        let size = archive.by_index(index).ok().and_then(|part| part.take(left + 1).read_to_end(&mut content).ok());
        left = left.checked_sub(size.ok_or(DAMAGED)? as u64).ok_or(TOO_LARGE)?;
        if memchr::memmem::find(&content, b"-repeated=").is_some()
            && ods_cells(&String::from_utf8_lossy(&content)) > MAX_CELLS
        {
            return Err(TOO_LARGE);
        }
    }
    Ok(())
}

/// The cells that an ods file comes to once its repeats are written out.
fn ods_cells(xml: &str) -> usize {
    let repeats = |tag: &str| {
        let digits = tag.split_once("-repeated=").and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
        digits.map_or(1, |digits| digits.parse().unwrap_or(u32::MAX) as usize)
    };
    let (mut before, mut rows, mut columns, mut height, mut width) = (0usize, 0usize, 0usize, 0usize, 0usize);
    for tag in xml.split('<') {
        if tag.starts_with("/table:table>") {
            (before, rows, height, width) = (before.saturating_add(height.saturating_mul(width)), 0, 0, 0);
        } else if tag.starts_with("table:table-row") {
            (rows, columns) = (rows.saturating_add(repeats(tag)), 0);
        } else if tag.starts_with("table:table-cell") || tag.starts_with("table:covered-table-cell") {
            columns = columns.saturating_add(repeats(tag));
            if tag.contains("value") {
                (height, width) = (rows, width.max(columns));
            }
        }
    }
    before.saturating_add(height.saturating_mul(width))
}

fn sheets(bytes: &[u8]) -> Result<Named, &'static str> {
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(|_| DAMAGED)?;
    let (mut sheets, mut room) = (Vec::new(), (MAX_CELLS, MAX_WORKBOOK_BYTES as usize));
    let worksheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == calamine::SheetType::WorkSheet);
    for name in worksheets.map(|sheet| sheet.name.clone()).collect::<Vec<_>>() {
        let mut rows = VecDeque::new();
        if let Sheets::Xlsx(xlsx) = &mut workbook {
            // Cell by cell, since one in a far corner would make the whole range huge.
            let mut cells = xlsx.worksheet_cells_reader(&name).map_err(|_| DAMAGED)?;
            while let Some(cell) = cells.next_cell_with_formula().map_err(|_| DAMAGED)? {
                let data = match (Data::from(cell.value), cell.formula) {
                    // It was saved without being calculated, which is not the same as empty.
                    (Data::Empty, Some(formula)) => Data::String(format!("={formula}")),
                    (data, _) => data,
                };
                add(&mut rows, (cell.pos.0 as usize, cell.pos.1 as usize), &data, &mut room)?;
            }
        } else {
            let range = workbook.worksheet_range(&name).map_err(|_| DAMAGED)?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, data) in range.used_cells() {
                add(&mut rows, (top as usize + row, left as usize + column), data, &mut room)?;
            }
        }
        sheets.push((name, rows));
    }
    Ok(sheets)
}

/// `room` is the cells and the bytes of text that may still come.
fn add(
    rows: &mut VecDeque<Row<'static>>,
    (row, column): (usize, usize),
    data: &Data,
    room: &mut (usize, usize),
) -> Result<(), &'static str> {
    let text = match data {
        Data::Float(number) if number.abs() >= 1e15 => format!("{number:E}").replace('E', "E+"),
        Data::DateTime(time) if time.is_datetime() => {
            let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}").replace(" 00:00:00", "")
        }
        other => other.to_string().trim().into(),
    };
    if text.is_empty() {
        return Ok(());
    } else if rows.back().is_none_or(|last| last.line != row + 1) {
        rows.push_back(Row { line: row + 1, ..Row::default() });
    }
    let last = rows.back_mut().ok_or(DAMAGED)?;
    let grown = (column + 1).checked_sub(last.cells.len()).filter(|&grown| grown > 0).ok_or(DAMAGED)?;
    *room = room.0.checked_sub(grown).zip(room.1.checked_sub(text.len())).ok_or(TOO_LARGE)?;
    last.cells.resize(column, "".into());
    last.cells.push(text.into());
    last.numbers.extend(matches!(data, Data::Float(_) | Data::Int(_) | Data::DateTime(_)).then_some(column));
    Ok(())
}
