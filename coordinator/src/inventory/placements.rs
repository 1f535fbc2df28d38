//! Reads a world file: the tags that are physically there, and where.

use std::path::Path;

use rollcall_common::Epc;

use super::rows::Row;
use super::table::Table;
use super::{Inventory, MAX_FILE_BYTES};
use crate::facility::Point;
use crate::input::{InputError, printable, quote, read_text_up_to};

/// One tag of a world.
#[derive(Debug, Clone, PartialEq)]
pub struct Placement {
    /// Its identity.
    pub epc: Epc,
    /// Where it lies.
    pub at: Point,
    /// Whether it is commodity Gen2, and answers only ID reads.
    pub plain: bool,
}

/// What a world file held.
#[derive(Debug, Clone, Default)]
pub struct Placements {
    /// The distinct tags, in the file's order.
    pub tags: Vec<Placement>,
    /// What the user should know about how it was read.
    pub warnings: Vec<String>,
}

/// Reads a CSV with the columns `epc`, `x` and `y`, and optionally `z` and `kind`. It may have no rows.
pub fn read_placements(path: &Path) -> Result<Placements, InputError> {
    let (file, text) = (path.display().to_string(), read_text_up_to(path, MAX_FILE_BYTES)?);
    let mut table = Table::new(&file, &text)?;
    let columns = Columns::find(&file, &table)?;
    let mut seen = Inventory::default();
    seen.reserve(table.rows_expected());

    let mut tags: Vec<Placement> = Vec::new();
    let mut row = Row::default();
    while let Some(epc) = table.next_tag(&mut row)? {
        let tag = columns.placement(&table, &row, epc)?;
        if seen.push(tag.epc.clone(), &[]) {
            tags.push(tag);
            table.check_size(&row, tags.len())?;
        } else if let Some(earlier) = seen.position(&tag.epc).map(|at| &tags[at]).filter(|&earlier| *earlier != tag) {
            let Point { x, y, z } = earlier.at;
            let how = if earlier.at == tag.at { "as the other kind of tag" } else { "somewhere else" };
            let cause = format!("an earlier row has {} {how}, at ({x:?}, {y:?}, {z:?})", tag.epc);
            return Err(table.error(&row, cause, "Keep one row for each tag."));
        } else {
            table.note_repeat(&row);
        }
    }
    let mut warnings = table.warnings();
    warnings.extend(columns.ignored(&file, &table));
    Ok(Placements { tags, warnings })
}

/// Where a world file has each of its columns.
struct Columns {
    x: usize,
    y: usize,
    z: Option<usize>,
    kind: Option<usize>,
}

impl Columns {
    fn find(file: &str, table: &Table) -> Result<Self, InputError> {
        const REMEDY: &str = "Start the file with the header `epc,x,y`.";
        let header =
            table.header().ok_or_else(|| InputError::new(file, Some(1), "no column is named `epc`", REMEDY))?;
        let required = |name| {
            table.column(name)?.ok_or_else(|| table.error(header, format!("no column is named `{name}`"), REMEDY))
        };
        Ok(Self { x: required("x")?, y: required("y")?, z: table.column("z")?, kind: table.column("kind")? })
    }

    fn placement(&self, table: &Table, row: &Row, epc: Epc) -> Result<Placement, InputError> {
        let metres = |name: &str, column: usize| {
            let cell = row.cell(column);
            cell.parse::<f64>().ok().filter(|metres| metres.is_finite()).ok_or_else(|| {
                let found = if cell.is_empty() { "empty".to_owned() } else { quote(cell) };
                let remedy = "Give a finite number of metres, with a point for decimals, such as 4.5.";
                table.error(row, format!("`{name}` is {found}"), remedy)
            })
        };
        let (x, y) = (metres("x", self.x)?, metres("y", self.y)?);
        let z = self.z.filter(|&column| !row.cell(column).is_empty()).map_or(Ok(0.0), |column| metres("z", column))?;
        let kind = self.kind.map_or("", |column| row.cell(column));
        let plain = kind.eq_ignore_ascii_case("plain");
        if !(plain || kind.is_empty() || kind.eq_ignore_ascii_case("programmable")) {
            return Err(table.error(row, format!("unknown kind {}", quote(kind)), "Write `programmable` or `plain`."));
        }
        Ok(Placement { epc, at: Point { x, y, z }, plain })
    }

    /// A warning about any other column, since it may be a misspelt `z` or `kind`.
    fn ignored(&self, file: &str, table: &Table) -> Option<String> {
        let header = table.header()?;
        let used = [Some(table.epc_column()), Some(self.x), Some(self.y), self.z, self.kind];
        let unused = (0..header.cells.len()).filter(|&column| !used.contains(&Some(column)));
        let names: Vec<&str> = unused.map(|column| header.cell(column)).collect();
        (!names.is_empty()).then(|| {
            let (file, names) = (printable(file), quote(&names.join(", ")));
            format!("{file}:{}: ignoring {names}; a world's columns are epc, x, y, z and kind", header.line)
        })
    }
}
