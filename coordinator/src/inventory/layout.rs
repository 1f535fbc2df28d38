//! Works out which columns of a table hold its tags. Where it cannot be sure, it asks.

use super::columns::Columns;
use super::header::{frame, headings, same};
use super::misreads::{Habits, Vouched};
use super::names::{Named, says_epc};
use super::sheet::{Header, SAMPLE_ROWS, Sheet};
use crate::gs1;
use crate::input::{InputError, quote};

#[derive(Default)]
pub(super) struct Layout {
    /// The rows above the header, and those above the first tag.
    pub titles: usize,
    pub start: usize,
    /// Empty if there is no header.
    pub headings: Vec<String>,
    /// The most cells in a row.
    pub width: usize,
    /// The columns of EPCs, of which there is at least one; or that of GTINs if there is a `serial`.
    pub ids: Vec<usize>,
    /// Each column that only repeats one of those, with that one.
    pub twins: Vec<(usize, usize)>,
    pub serial: Option<usize>,
    pub filter: Option<usize>,
    pub prefix_length: Option<usize>,
    /// One for each of `ids`, or none.
    pub tids: Vec<usize>,
    /// Columns that seem to hold EPCs too, and that the user has not ruled out.
    pub passed_over: Vec<usize>,
    pub habits: Habits,
    /// For each column, whether most rows have a tag or a TID in it.
    pub holds_tags: Vec<bool>,
    /// Whether nothing but the user can say that the column does not hold TIDs.
    pub may_be_tids: bool,
}

/// Why there is no layout.
pub(super) enum Unclear {
    NoTags(InputError),
    /// It has tags, and the user must say more.
    Ask(InputError),
}

impl From<Unclear> for InputError {
    fn from((Unclear::NoTags(error) | Unclear::Ask(error)): Unclear) -> Self {
        error
    }
}

impl Layout {
    /// `wanted` is a column's name, or its number from 1.
    pub fn find(sheet: &Sheet<'_>, wanted: Option<&str>) -> Result<Self, Unclear> {
        let rows: Vec<_> = sheet.rows.iter().take(SAMPLE_ROWS).collect();
        let (header, start) = match sheet.header {
            Header::Unknown => frame(&rows, wanted),
            Header::First => (Some(0), 1),
            Header::None => (None, 0),
        };
        let headings = header.map(|at| headings(rows[at])).unwrap_or_default();
        let line = rows.get(header.unwrap_or(start)).map(|row| row.line);
        let body: Vec<_> = rows[start..].iter().copied().filter(|row| !row.is_comment()).collect();
        let width = body.iter().map(|row| row.cells.len()).fold(headings.len(), usize::max).max(1);
        let columns = Columns::new(&body, &headings, width);
        let mut layout =
            Self { titles: header.unwrap_or(start), start, headings: headings.clone(), width, ..Self::default() };

        let candidates =
            wanted.map_or_else(|| columns.candidates(), |wanted| layout.columns_called(wanted, sheet.indent));
        if candidates.is_empty() {
            return Err(Unclear::NoTags(layout.no_column(sheet, line, wanted)));
        }
        layout.take_as_tags(&candidates, &columns, wanted.is_some()).map_err(|rivals| {
            let cause = format!("the EPCs could be in any of {}", layout.names(&rivals));
            let remedy = "Choose one with --column, by its name or its number from 1. If all are tags, give them one \
                          heading, or number it: `EPC 1`, `EPC 2`.";
            Unclear::Ask(sheet.error(line, cause, remedy))
        })?;

        let id = layout.id();
        if columns.kinds[id] == Named::Gtin && !columns.has_tags(id) {
            let cause = "a GTIN names a product, and no one column gives each tag's serial number";
            let remedy = "Name one column `Serial`, or export the EPCs.";
            layout.serial =
                Some(columns.only(Named::Serial).ok_or_else(|| Unclear::NoTags(sheet.error(line, cause, remedy)))?);
        }
        layout.filter = columns.only(Named::Filter);
        layout.prefix_length = columns.only(Named::PrefixLength);
        let taken: Vec<_> = (0..width).filter(|&column| layout.is_id(column)).collect();
        layout.tids = columns.tids(layout.ids.len(), &taken);
        let is_free = |column: &usize| wanted.is_none() && !taken.contains(column) && !layout.tids.contains(column);
        let is_hex = layout.serial.is_none() && !columns.values(id).any(gs1::is_notation);
        layout.passed_over =
            (0..width).filter(is_free).filter(|&at| is_hex && columns.has_other_epcs(at, id)).collect();
        let vouched = match headings.get(id) {
            _ if wanted.is_some() => Vouched::Yes,
            Some(heading) if says_epc(heading) => Vouched::Yes,
            Some(_) => Vouched::No,
            None => Vouched::NoHeading,
        };
        let values: Vec<_> = layout.ids.iter().flat_map(|&id| columns.values(id)).collect();
        layout.habits = Habits::of(&values, vouched);
        layout.holds_tags = (0..width).map(|column| columns.holds_tags(column)).collect();
        layout.may_be_tids = wanted.is_none() && columns.may_hold_tids(id);
        Ok(layout)
    }

    /// A number counts the sheet's columns, of which `indent` are empty and have been dropped.
    fn columns_called(&self, wanted: &str, indent: usize) -> Vec<usize> {
        let by_name: Vec<_> = (0..self.width).filter(|&column| same(wanted, &self.name(column))).collect();
        if !by_name.is_empty() {
            return by_name;
        }
        let number = wanted.parse::<usize>().map(|number| if number > indent { number - indent } else { number });
        (0..self.width).filter(|column| number == Ok(column + 1)).collect()
    }

    fn no_column(&self, sheet: &Sheet<'_>, line: Option<usize>, wanted: Option<&str>) -> InputError {
        let all = self.names(&(0..self.width).collect::<Vec<_>>());
        match wanted {
            Some(wanted) => sheet.error(
                line,
                format!("no column is called {}; there are {all}", quote(wanted)),
                "Give --column one of those, or its number from 1.",
            ),
            None => sheet.error(
                line,
                format!("no column holds full EPCs; there are {all}"),
                "Export the tags' whole EPCs: a TID, a barcode or the end of an EPC will not do. If a column does hold \
                 them, name it with --column.",
            ),
        }
    }

    /// Columns with the same values are one, and those of one series are all tags. Fails with any other rivals.
    fn take_as_tags(&mut self, candidates: &[usize], columns: &Columns<'_>, chosen: bool) -> Result<(), Vec<usize>> {
        let mut distinct: Vec<usize> = Vec::new();
        for &column in candidates {
            if !distinct.iter().any(|&earlier| columns.are_twins(earlier, column)) {
                distinct.push(column);
            }
        }
        self.ids = match columns.whole_series(&distinct) {
            Some(_) if chosen => distinct,
            Some(series) if columns.kinds[distinct[0]] != Named::Gtin => series,
            _ if distinct.len() == 1 => distinct,
            _ => return Err(distinct),
        };
        let others = candidates.iter().filter(|column| !self.ids.contains(column));
        let original = |&twin: &usize| Some((twin, *self.ids.iter().find(|&&id| columns.are_twins(id, twin))?));
        self.twins = others.filter_map(original).collect();
        Ok(())
    }

    /// The first column of tags.
    pub fn id(&self) -> usize {
        self.ids[0]
    }

    /// The column with the TIDs of the tags in the column `id`.
    pub fn tid_of(&self, id: usize) -> Option<usize> {
        self.tids.get(self.ids.iter().position(|&column| column == id)?).copied()
    }

    pub fn is_id(&self, column: usize) -> bool {
        self.ids.contains(&column) || self.twins.iter().any(|&(twin, _)| twin == column)
    }

    pub fn name(&self, column: usize) -> String {
        let heading = self.headings.get(column).filter(|name| !name.is_empty());
        heading.cloned().unwrap_or_else(|| format!("column {}", column + 1))
    }

    fn names(&self, columns: &[usize]) -> String {
        columns.iter().take(12).map(|&column| quote(&self.name(column))).collect::<Vec<_>>().join(", ")
    }
}
