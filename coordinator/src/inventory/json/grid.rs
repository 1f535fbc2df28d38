//! JSON that is a table already: an array for each row, or one for each column.

use serde_json::value::RawValue;

use super::records::{Flat, Records};
use super::table::{Cell, EPC, Role};
use super::values::{Value, is_plain, look};
use crate::inventory::cell::is_tag;

fn holds_tag(raw: &RawValue) -> bool {
    Cell::of(EPC, raw).is_some_and(|cell| is_tag(&cell.text))
}

fn plain_row(raw: &RawValue) -> Option<Vec<&RawValue>> {
    match raw.get().starts_with('[').then(|| look(raw))? {
        Value::Array(values) if values.iter().all(|value| is_plain(value)) => Some(values),
        _ => None,
    }
}

impl<'a> Records<'a> {
    /// Adds `items` if they are rows, and gives whether they are. Batches that hold nothing but tags are not.
    pub(super) fn array_of_rows(&mut self, items: &[&'a RawValue]) -> Result<bool, String> {
        let Some(rows) = items.iter().map(|item| plain_row(item)).collect::<Option<Vec<_>>>() else { return Ok(false) };
        let has_tag = |row: &Vec<&RawValue>| row.iter().any(|value| holds_tag(value));
        let Some(first) = rows.first().filter(|_| rows.iter().any(has_tag)) else { return Ok(false) };
        if first.iter().all(|value| holds_tag(value)) {
            return Ok(false);
        }
        let header = if has_tag(first) { &[][..] } else { first };
        let mut columns = Vec::new();
        for at in 0..rows.iter().map(Vec::len).max().unwrap_or(0) {
            let heading = header.get(at).and_then(|heading| Cell::of(EPC, heading));
            let key = heading.map_or_else(|| format!("column {}", at + 1).into(), |heading| heading.text);
            columns.push(self.table.column(None, &key)?);
        }
        for (item, row) in items.iter().zip(&rows).skip(usize::from(!header.is_empty())) {
            let line = self.line_of(item.get());
            self.table.push(line, columns.iter().zip(row).filter_map(|(&column, value)| Cell::of(column, value)));
        }
        Ok(true)
    }

    /// Adds the rows of an object whose arrays are columns, and gives whether they are.
    pub(super) fn object_of_columns(&mut self, flat: &Flat<'a>) -> bool {
        let [(_, first), _, ..] = &flat.arrays[..] else { return false };
        let is_column = |items: &[&RawValue]| items.len() == first.len() && items.iter().all(|item| is_plain(item));
        let has_tags = || flat.arrays.iter().flat_map(|(_, items)| items).any(|item| holds_tag(item));
        if !flat.arrays.iter().all(|(_, items)| is_column(items)) || !has_tags() {
            return false;
        }
        let place = |&(key, _): &(usize, _)| if self.table.columns[key].role == Role::Epc { EPC } else { key };
        let columns: Vec<_> = flat.arrays.iter().map(place).collect();
        for (row, start) in first.iter().enumerate() {
            let line = self.line_of(start.get());
            let cells =
                columns.iter().zip(&flat.arrays).filter_map(|(&column, (_, items))| Cell::of(column, items[row]));
            self.table.push(line, flat.cells.iter().cloned().chain(cells));
        }
        true
    }
}
