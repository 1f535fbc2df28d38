//! Reads a list of tags: hex EPCs one a line, or a table with an `epc` column.

use std::collections::HashSet;
use std::path::Path;

use super::rows::Row;
use super::table::Table;
use super::{Inventory, MAX_FILE_BYTES};
use crate::input::{InputError, read_text_up_to};

/// What a list file held.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct List {
    /// Its tags.
    pub inventory: Inventory,
    /// What the user should know about how it was read.
    pub warnings: Vec<String>,
}

/// How to read a list.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Whether a list with no tags will do.
    pub allow_empty: bool,
}

/// Reads a list. Columns other than `epc` travel with their tag, and a repeated EPC keeps its first row.
pub fn read(path: &Path, options: &ReadOptions) -> Result<List, InputError> {
    let (file, text) = (path.display().to_string(), read_text_up_to(path, MAX_FILE_BYTES)?);
    if options.allow_empty && text.trim().is_empty() {
        return Ok(List { inventory: Inventory::default(), warnings: Vec::new() });
    }
    let mut table = Table::new(&file, &text)?;
    let (columns, names): (Vec<usize>, Vec<String>) = other_columns(&table).into_iter().unzip();
    let mut inventory = Inventory::with_columns(names);
    inventory.reserve(table.rows_expected());

    let mut row = Row::default();
    while let Some(epc) = table.next_tag(&mut row)? {
        if !inventory.push_row(epc, columns.iter().map(|&column| row.cell(column))) {
            table.note_repeat(&row);
        }
        table.check_size(&row, inventory.len())?;
    }
    if inventory.is_empty() && !options.allow_empty {
        let remedy = "Give one hex EPC a line, or a CSV with an `epc` column and a row for each tag.";
        return Err(InputError::new(&file, None, "the list has no tags", remedy));
    }
    Ok(List { inventory, warnings: table.warnings() })
}

/// Each column but the EPC's, with a name that no other has: results use the names as keys.
fn other_columns(table: &Table) -> Vec<(usize, String)> {
    let Some(header) = table.header() else { return Vec::new() };
    let mut taken = HashSet::new();
    let named = (0..header.cells.len()).filter(|&column| column != table.epc_column()).map(|column| {
        let mut name = header.cell(column).to_owned();
        while name.is_empty() || !taken.insert(name.clone()) {
            name = format!("{} {}", if name.is_empty() { "column" } else { &name }, column + 1);
        }
        (column, name)
    });
    named.collect()
}
