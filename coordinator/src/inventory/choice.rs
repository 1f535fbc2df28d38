//! Chooses the sheet of a workbook that has the tags.

use super::layout::{Layout, Unclear};
use super::sheet::Sheet;
use super::workbook::Page;
use super::{ReadOptions, cell};
use crate::input::{InputError, printable, quote};

const REMEDY: &str = "Choose one with --sheet.";

pub(super) struct Chosen {
    pub name: String,
    pub sheet: Sheet<'static>,
    pub layout: Layout,
}

struct Candidate {
    name: String,
    is_hidden: bool,
    sheet: Sheet<'static>,
    layout: Result<Layout, Unclear>,
}

impl Candidate {
    fn new(file: &str, Page { name, is_hidden, hides_zeros, rows }: Page, options: &ReadOptions) -> Self {
        let place = format!("{file} [{name}]");
        let mut sheet = Sheet { place, expected: rows.len(), rows, hides_zeros, ..Sheet::default() }.outdented();
        if hides_zeros {
            let cause =
                "numbers are read without the zeros that a format shows before them; save it as xlsx to keep them";
            sheet.warnings.push(printable(&format!("{}: {cause}", sheet.place)));
        }
        Self { name, is_hidden, layout: Layout::find(&sheet, options.column.as_deref()), sheet }
    }

    /// A sheet of notes has one column too, but nothing in it that is like a tag.
    fn has_tags(&self) -> bool {
        match &self.layout {
            Ok(layout) => {
                self.sheet.rows.iter().skip(layout.start).any(|row| cell::resembles_id(row.cell(layout.id())))
            }
            Err(unclear) => matches!(unclear, Unclear::Ask(_)),
        }
    }
}

fn names<'a>(names: impl Iterator<Item = &'a String>) -> String {
    names.map(|name| quote(name)).collect::<Vec<_>>().join(", ")
}

/// A hidden sheet is read only if the user names it.
pub(super) fn choose(file: &str, mut pages: Vec<Page>, options: &ReadOptions) -> Result<Chosen, InputError> {
    let all = names(pages.iter().map(|page| &page.name));
    if let Some(wanted) = &options.sheet {
        pages.retain(|page| wanted.to_lowercase() == page.name.to_lowercase());
    }
    let candidates = pages.into_iter().map(|page| Candidate::new(file, page, options));
    let (mut hidden, mut shown): (Vec<_>, Vec<_>) =
        candidates.partition(|sheet| sheet.is_hidden && options.sheet.is_none());
    hidden.retain(Candidate::has_tags);
    let hidden = names(hidden.iter().map(|sheet| &sheet.name));
    if shown.iter().any(Candidate::has_tags) {
        shown.retain(Candidate::has_tags);
        if shown.len() > 1 {
            let cause =
                format!("the tags could be in any of the sheets {}", names(shown.iter().map(|sheet| &sheet.name)));
            return Err(InputError::new(file, None, cause, REMEDY));
        }
    } else if !hidden.is_empty() {
        return Err(InputError::new(file, None, format!("only hidden sheets have tags: {hidden}"), REMEDY));
    }
    let Some(Candidate { name, mut sheet, layout, .. }) = shown.into_iter().next() else {
        return Err(InputError::new(file, None, format!("there is no such sheet; it has {all}"), REMEDY));
    };
    if !hidden.is_empty() {
        sheet.warnings.push(format!("hidden sheets were left out, though they have tags: {hidden}"));
    }
    Ok(Chosen { name, sheet, layout: layout? })
}
