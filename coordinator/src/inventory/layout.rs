//! Works out where a table's header is, and which column holds its tags. Where it cannot be sure, it asks.

use super::cell::{is_full_tag, is_short_number, is_tag, resembles_id, unguarded};
use super::names::{Named, named};
use super::rows::Row;
use super::sheet::{SAMPLE_ROWS, SEPARATORS, Sheet};
use crate::gs1;
use crate::input::{InputError, quote};

/// How many rows of titles and summaries may stand above the header.
const MAX_TITLES: usize = 100;

pub(super) struct Layout {
    /// The rows above the header, and those above the first tag.
    pub titles: usize,
    pub start: usize,
    /// Empty if there is no header.
    pub headings: Vec<String>,
    /// The most cells in a row.
    pub width: usize,
    /// The column of EPCs, or of GTINs if there is a `serial`.
    pub id: usize,
    pub serial: Option<usize>,
    pub filter: Option<usize>,
    pub prefix_length: Option<usize>,
    /// The length at which a number is a whole EPC, because the column's other EPCs are as short.
    pub short_length: Option<usize>,
    /// The bits of most of its EPCs.
    pub usual_bits: Option<usize>,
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

/// The headings in a row. Some readers write them as a comment, and with another separator than the rows have.
pub(super) fn headings(row: &Row<'_>) -> Vec<String> {
    let split = |only: &str| SEPARATORS.into_iter().map(|it| char::from(it.0)).find(|&mark| only.contains(mark));
    let cells: Vec<&str> = match &row.cells[..] {
        [only] if row.is_comment() => split(only).map_or(vec![only], |mark| only.split(mark).collect()),
        cells => cells.iter().map(|cell| &**cell).collect(),
    };
    let plain = |(at, cell): (usize, &str)| {
        if at == 0 && cell.len() > 1 { cell.trim_start_matches(['/', '#']) } else { cell }.trim().into()
    };
    cells.into_iter().enumerate().map(plain).collect()
}

/// The row that names a column of tags, unless a tag stands above it in that column.
fn named_header(rows: &[&Row<'_>], wanted: Option<&str>) -> Option<usize> {
    let mut best = None;
    for (at, row) in rows.iter().enumerate().take(MAX_TITLES + 1) {
        let (names, has_tag) = (headings(row), |row: &Row<'_>| row.cells.iter().any(|cell| is_tag(cell)));
        let rank = |name: &String| match wanted.is_some_and(|wanted| same(wanted, name)) {
            true => Named::Epc,
            false => Some(named(name)).filter(|_| name.split(' ').count() <= 4).unwrap_or(Named::Nothing),
        };
        let Some((column, rank)) = names.iter().map(rank).enumerate().max_by_key(|it| it.1) else { continue };
        let above = || rows[..at].iter().filter(|row| has_tag(row));
        if rank > Named::Serial
            && !has_tag(row)
            && above().all(|row| !is_tag(row.cell(column)) && !row.cells.iter().any(|cell| is_full_tag(cell)))
        {
            // A title may well say "EPC", but it is narrower than the header, and no tag follows it at once.
            let leads_tags = rows.get(at + 1).is_some_and(|next| has_tag(next) || resembles_id(next.cell(column)));
            let merit = (names.len() > 1 || leads_tags, rank, names.len());
            best = best.filter(|&(_, best)| best >= merit).or(Some((at, merit)));
        }
    }
    best.filter(|&(_, (sound, ..))| sound || !rows.iter().any(|row| row.cells.iter().any(|cell| is_tag(cell))))
        .map(|it| it.0)
}

fn same(a: &str, b: &str) -> bool {
    a.trim().to_lowercase() == b.to_lowercase()
}

/// The header, if there is one, and the first row of tags.
fn frame(rows: &[&Row<'_>], wanted: Option<&str>) -> (Option<usize>, usize) {
    if let Some(header) = named_header(rows, wanted) {
        return (Some(header), header + 1);
    }
    let tag_in = |(at, row): (usize, &&Row<'_>)| Some((at, row.cells.iter().position(|cell| is_tag(cell))?));
    let (mut start, column) = rows.iter().enumerate().find_map(tag_in).unwrap_or_else(|| {
        let column =
            wanted.and_then(|wanted| wanted.parse::<usize>().ok()).map_or(0, |number| number.saturating_sub(1));
        (rows.iter().position(|row| resembles_id(row.cell(column))).unwrap_or(0), column)
    });
    // A damaged or absent ID in the first rows must not pass for a heading.
    let width = rows.get(start).map_or(0, |row| row.cells.len());
    while start > 0
        && (start > MAX_TITLES || resembles_id(rows[start - 1].cell(column)) || rows[start - 1].cell(column).is_empty())
    {
        start -= 1;
    }
    let is_header = |at: &usize| headings(rows[*at]).len() >= width.min(2);
    (start.checked_sub(1).filter(is_header), start)
}

impl Layout {
    /// `wanted` is a column's name, or its number from 1.
    pub fn find(sheet: &Sheet<'_>, wanted: Option<&str>) -> Result<Self, Unclear> {
        let rows: Vec<_> = sheet.rows.iter().take(SAMPLE_ROWS).collect();
        let (header, start) = frame(&rows, wanted);
        let (headings, line) = (
            header.map(|at| headings(rows[at])).unwrap_or_default(),
            rows.get(header.unwrap_or(start)).map(|it| it.line),
        );
        let body: Vec<_> = rows[start..].iter().copied().filter(|row| !row.is_comment()).collect();
        let width = body.iter().map(|row| row.cells.len()).fold(headings.len(), usize::max).max(1);
        let mut layout = Self {
            titles: header.unwrap_or(start),
            start,
            headings,
            width,
            id: 0,
            serial: None,
            filter: None,
            prefix_length: None,
            short_length: None,
            usual_bits: None,
            holds_tags: Vec::new(),
            may_be_tids: false,
        };
        let columns = Columns {
            body: &body,
            kinds: (0..width).map(|at| layout.headings.get(at).map_or(Named::Nothing, |it| named(it))).collect(),
        };
        let names = |columns: &[usize]| {
            columns.iter().take(12).map(|&at| quote(&layout.name(at))).collect::<Vec<_>>().join(", ")
        };
        let all = names(&(0..width).collect::<Vec<_>>());
        let candidates = match wanted {
            Some(wanted) => {
                let by_name: Vec<_> = (0..width).filter(|&at| same(wanted, &layout.name(at))).collect();
                if by_name.is_empty() {
                    (0..width).filter(|at| wanted.parse() == Ok(at + 1)).collect()
                } else {
                    by_name
                }
            }
            None => columns.candidates(),
        };
        let id = match (&candidates[..], wanted) {
            (&[only], _) => only,
            ([], Some(wanted)) => {
                let cause = format!("no column is called {}; there are {all}", quote(wanted));
                return Err(Unclear::NoTags(sheet.error(
                    line,
                    cause,
                    "Give --column one of those, or its number from 1.",
                )));
            }
            ([], None) => {
                let remedy = "Export the tags' whole EPCs: a TID, a barcode or the end of an EPC will not do. \
                              If a column does hold them, name it with --column.";
                return Err(Unclear::NoTags(sheet.error(
                    line,
                    format!("no column holds full EPCs; there are {all}"),
                    remedy,
                )));
            }
            _ => {
                let cause = format!("the EPCs could be in any of {}", names(&candidates));
                return Err(Unclear::Ask(sheet.error(
                    line,
                    cause,
                    "Choose one with --column, by its name or its number from 1. \
                     If all are tags, put each on a line of its own.",
                )));
            }
        };
        if columns.kinds[id] == Named::Gtin && !columns.has_tags(id) {
            let cause = "a GTIN names a product, and no one column gives each tag's serial number";
            let remedy = "Name one column `Serial`, or export the EPCs.";
            layout.serial =
                Some(columns.only(Named::Serial).ok_or_else(|| Unclear::NoTags(sheet.error(line, cause, remedy)))?);
        }
        (layout.id, layout.filter, layout.prefix_length) =
            (id, columns.only(Named::Filter), columns.only(Named::PrefixLength));
        let longest = columns.values(id).map(str::len).max();
        layout.short_length =
            longest.filter(|&longest| columns.values(id).any(|it| it.len() == longest && !is_short_number(it)));
        let mut bits: Vec<_> = columns
            .values(id)
            .filter_map(|it| Some(super::cell::epc(it, gs1::Hints::default()).ok()?.bits()))
            .collect();
        bits.sort_unstable();
        layout.usual_bits = bits.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map(|run| run[0]);
        layout.holds_tags = (0..width)
            .map(|at| {
                columns.kinds[at] == Named::Other || columns.values(at).filter(|it| is_tag(it)).count() * 2 > body.len()
            })
            .collect();
        // A TID starts with E2, and so does the EPC that many tags leave their factory with.
        layout.may_be_tids = wanted.is_none()
            && columns.kinds[id] != Named::Epc
            && columns.has_tags(id)
            && columns.values(id).all(|it| it.starts_with(['E', 'e']) && it[1..].starts_with('2'));
        Ok(layout)
    }

    pub fn name(&self, column: usize) -> String {
        self.headings
            .get(column)
            .filter(|name| !name.is_empty())
            .cloned()
            .unwrap_or_else(|| format!("column {}", column + 1))
    }
}

/// The sample, column by column.
struct Columns<'a> {
    body: &'a [&'a Row<'a>],
    kinds: Vec<Named>,
}

impl Columns<'_> {
    fn values(&self, column: usize) -> impl Iterator<Item = &str> {
        self.body.iter().map(move |row| row.cell(column)).filter(|cell| !cell.is_empty())
    }

    fn has_tags(&self, column: usize) -> bool {
        self.values(column).any(is_tag)
    }

    fn only(&self, kind: Named) -> Option<usize> {
        let mut found = (0..self.kinds.len()).filter(|&at| self.kinds[at] == kind);
        found.next().filter(|_| found.next().is_none())
    }

    /// The columns that have the best claim to be the EPCs.
    fn candidates(&self) -> Vec<usize> {
        let claim = |at: usize| {
            let is_filled = self.values(at).next().is_some();
            let is_barcodes = is_filled && self.values(at).all(|cell| gs1::is_barcode(unguarded(cell)));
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
