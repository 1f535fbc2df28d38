//! Tells a table's columns apart by their headings and their first rows.

use super::cell::{self, is_tag, resembles_id};
use super::names::{Named, is_tid, named, series};
use super::rows::Row;
use super::wrapping::{split_label, unwrapped};
use crate::gs1::{self, Hints};

/// The sample, column by column.
pub(super) struct Columns<'a> {
    body: &'a [&'a Row<'a>],
    /// It may be shorter than the rows.
    headings: &'a [String],
    pub kinds: Vec<Named>,
}

/// Whether two cells are spellings of one value.
pub(super) fn are_equal(first: &str, second: &str) -> bool {
    let epc = |text| cell::epc(text, Hints::default()).ok();
    first == second || epc(first).is_some_and(|first| Some(first) == epc(second))
}

impl<'a> Columns<'a> {
    pub fn new(body: &'a [&'a Row<'a>], headings: &'a [String], width: usize) -> Self {
        let kinds = (0..width).map(|at| headings.get(at).map_or(Named::Nothing, |heading| named(heading))).collect();
        Self { body, headings, kinds }
    }

    pub fn values(&self, column: usize) -> impl Iterator<Item = &'a str> + use<'a> {
        self.body.iter().map(move |row| row.cell(column)).filter(|cell| !cell.is_empty())
    }

    pub fn has_tags(&self, column: usize) -> bool {
        self.values(column).any(is_tag)
    }

    /// Whether most rows have a tag or a TID there.
    pub fn holds_tags(&self, column: usize) -> bool {
        self.kinds[column] == Named::Other
            || self.values(column).filter(|cell| is_tag(cell)).count() * 2 > self.body.len()
    }

    /// A TID starts with E2, and so does the EPC that many tags leave their factory with.
    pub fn may_hold_tids(&self, column: usize) -> bool {
        let starts_so = |cell| matches!(unwrapped(cell).as_bytes(), [b'E' | b'e', b'2', ..]);
        self.kinds[column] != Named::Epc && self.has_tags(column) && self.values(column).all(starts_so)
    }

    /// A column of TIDs for each of the `ids` columns of tags, or none. They are among those that are not `taken`: so
    /// named or labelled, or else one that looks so.
    pub fn tids(&self, ids: usize, taken: &[usize]) -> Vec<usize> {
        let free = || (0..self.kinds.len()).filter(|column| !taken.contains(column));
        let is_headed = |&column: &usize| self.headings.get(column).is_some_and(|heading| is_tid(heading));
        if ids > 1 {
            let series: Vec<_> = free().filter(is_headed).collect();
            return if series.len() == ids { series } else { Vec::new() };
        }
        // Impinj's events have them in base64.
        let may_be_tid = |cell: &str| resembles_id(cell) || (cell.starts_with('4') && !cell.contains(' '));
        let is_labelled = |cell| split_label(cell).is_some_and(|(label, _)| label == "tid");
        let is_named = |&column: &usize| {
            is_headed(&column) && self.values(column).any(may_be_tid)
                || self.values(column).next().is_some_and(is_labelled)
        };
        free().find(is_named).or_else(|| free().find(|&column| self.may_hold_tids(column))).into_iter().collect()
    }

    /// Whether a column has EPCs in hex that are not those of the column `id`.
    pub fn has_other_epcs(&self, column: usize, id: usize) -> bool {
        let is_other = |row: &&Row<'_>| {
            let cell = row.cell(column);
            cell::is_full_tag(cell) && !gs1::is_notation(cell) && !are_equal(cell, row.cell(id))
        };
        matches!(self.kinds[column], Named::Nothing | Named::Tag | Named::Epc) && self.body.iter().any(is_other)
    }

    pub fn only(&self, kind: Named) -> Option<usize> {
        let mut found = (0..self.kinds.len()).filter(|&at| self.kinds[at] == kind);
        found.next().filter(|_| found.next().is_none())
    }

    pub fn are_twins(&self, first: usize, second: usize) -> bool {
        self.has_tags(first) && self.body.iter().all(|row| are_equal(row.cell(first), row.cell(second)))
    }

    fn series_of(&self, column: usize) -> Option<String> {
        series(self.headings.get(column)?)
    }

    /// Every column of the series that all of `chosen` belong to, even one that is empty in the sample.
    pub fn whole_series(&self, chosen: &[usize]) -> Option<Vec<usize>> {
        let stem = self.series_of(*chosen.first()?)?;
        let fits =
            |&column: &usize| chosen.contains(&column) || self.has_tags(column) || self.values(column).count() == 0;
        let is_member = |column: &usize| self.series_of(*column).as_ref() == Some(&stem) && fits(column);
        chosen.iter().all(is_member).then(|| (0..self.kinds.len()).filter(is_member).collect())
    }

    /// The columns that have the best claim to be the EPCs.
    pub fn candidates(&self) -> Vec<usize> {
        let claim = |at: usize| {
            let is_filled = self.values(at).next().is_some();
            let is_barcodes = is_filled && self.values(at).all(|cell| gs1::is_barcode(unwrapped(cell)));
            let rank = match self.kinds[at] {
                Named::Epc if self.has_tags(at) => 6,
                Named::Gtin if !self.has_tags(at) => 3,
                _ if is_barcodes => return None,
                Named::Epc if self.values(at).any(resembles_id) => 5,
                Named::Tag | Named::Nothing if self.has_tags(at) && self.only(Named::Epc).is_none() => 4,
                Named::Epc => 2,
                Named::Tag => 1,
                Named::Nothing if self.kinds.len() == 1 => 1,
                _ => return None,
            };
            // Where a tag is given both in hex and as a URI, the hex needs no further hints.
            Some((rank, !self.values(at).any(gs1::is_notation)))
        };
        let claims: Vec<_> = (0..self.kinds.len()).map(claim).collect();
        let best = claims.iter().flatten().max();
        (0..claims.len()).filter(|&at| best.is_some() && claims[at].as_ref() == best).collect()
    }
}
