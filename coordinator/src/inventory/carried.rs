//! The columns that travel with a tag.

use std::collections::HashSet;

use super::layout::Layout;
use super::sheet::{SAMPLE_ROWS, Sheet};
use crate::input::unguard;

/// What Rollcall writes beside the EPC in a result. A list's own column of such a name gets `list_` before it there.
pub(super) const RESULT_COLUMNS: [&str; 7] =
    ["verdict", "reader", "zone", "last_seen", "missing_since", "identity", "doubt"];
pub(super) const VERDICTS: [&str; 4] = ["present", "missing", "unverified", "unexpected"];

pub(super) struct Carried {
    pub columns: Vec<usize>,
    /// Each has a name that no other has, since results use the names as keys.
    pub names: Vec<String>,
    /// Whether the table is a result of Rollcall's, whose own columns have been left out.
    pub is_result: bool,
}

impl Carried {
    pub fn new(sheet: &Sheet<'_>, layout: &Layout) -> Self {
        // JSON keeps the list's columns apart from ours, so that has been settled already.
        let is_result = !sheet.is_json && is_result(sheet, layout);
        let is_ours = |name: &str| is_result && RESULT_COLUMNS.contains(&name);
        let mut carried = Self { columns: Vec::new(), names: Vec::new(), is_result };
        let mut taken = HashSet::new();
        for column in (0..layout.width).filter(|&column| !layout.is_id(column) || layout.serial.is_some()) {
            let mut name = unguard(&layout.name(column)).to_owned();
            if is_ours(&name) {
                continue;
            }
            if let Some(own) = name.strip_prefix("list_").filter(|own| is_ours(&own.to_lowercase())) {
                name = own.into();
            }
            while !taken.insert(name.clone()) {
                name = format!("{name} {}", column + 1);
            }
            carried.columns.push(column);
            carried.names.push(name);
        }
        carried
    }
}

fn is_result(sheet: &Sheet<'_>, layout: &Layout) -> bool {
    let Some(column) = layout.headings.iter().position(|heading| heading == "verdict") else { return false };
    let cells = sheet.rows.iter().take(SAMPLE_ROWS).skip(layout.start).map(|row| row.cell(column));
    let mut verdicts = cells.filter(|&cell| !cell.is_empty() && cell != "verdict").peekable();
    verdicts.peek().is_some() && verdicts.all(|cell| VERDICTS.contains(&cell))
}
