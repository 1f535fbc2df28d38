//! The facility file: its top keys and its floors, and the line that each fault is on.

use serde::Deserialize;
use toml::Spanned;

use super::entry::{Defaults, Entry, Flaw, Metres, start, value};
use super::{Drawing, Facility, Floor, MAX_READERS, check};
use crate::input::{InputError, line_at, parse_toml, quote};

const MAX_FLOORS: usize = 100;
/// In metres.
const WIDTHS: std::ops::RangeInclusive<f64> = 0.1..=100_000.0;

type ReadDrawing<'a> = &'a dyn Fn(&str) -> Result<Vec<u8>, InputError>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    name: Option<String>,
    #[serde(default)]
    plain_tags: bool,
    #[serde(default)]
    defaults: Defaults,
    #[serde(default)]
    floor: Vec<FloorEntry>,
    #[serde(default)]
    reader: Vec<Entry>,
}

/// One `[[floor]]` table.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct FloorEntry {
    id: Spanned<String>,
    image: Option<Spanned<String>>,
    width: Metres,
}

pub(super) fn parse(file: &str, text: &str, read_drawing: ReadDrawing<'_>) -> Result<Facility, InputError> {
    let error = |Flaw { offset, cause, remedy }| {
        InputError::new(file, offset.map(|offset| line_at(text.as_bytes(), offset)), cause, remedy)
    };
    // Counting headings refuses a huge file sooner than parsing it would.
    let headings = text.lines().filter(|line| line.trim_start().starts_with("[[reader]]")).count();
    if headings > MAX_READERS {
        check::count(headings).map_err(|fault| error(Flaw::new(None, fault.cause, &fault.remedy)))?;
    }
    let Document { name, plain_tags, defaults, floor, reader: entries } = parse_toml(file, text)?;

    let (read, interference) = defaults.ranges(None, None);
    check::ranges("[defaults]", read, interference)
        .map_err(|(key, cause, remedy)| error(Flaw::new(defaults.offset(key), cause, remedy)))?;
    let floors = floors(&floor, read_drawing).map_err(error)?;
    let floor_ids: Vec<_> = floors.iter().map(|floor| floor.id.as_str()).collect();
    let readers =
        entries.iter().map(|entry| entry.reader(&defaults, &floor_ids)).collect::<Result<_, _>>().map_err(error)?;
    let facility = Facility::checked(name.as_deref().unwrap_or(file), readers).map_err(|fault| {
        let offset = fault.at.map(|(index, key)| entries[index].offset(fault.antenna, key));
        error(Flaw::new(offset, fault.cause, &fault.remedy))
    })?;
    Ok(Facility { plain_tags, floors, source: file.to_owned(), lines: id_lines(text, &entries), ..facility })
}

fn floors(entries: &[FloorEntry], read_drawing: ReadDrawing<'_>) -> Result<Vec<Floor>, Flaw> {
    let mut floors: Vec<Floor> = Vec::new();
    for entry in entries {
        let id = entry.id.get_ref();
        let flaw = |cause: String, remedy: &str| Err(Flaw::new(Some(entry.id.span().start), cause, remedy));
        if id.trim().is_empty() || id.contains(char::is_control) {
            return flaw("a floor's ID is empty or not printable".into(), "Give it a name, such as \"ground\".");
        }
        if floors.iter().any(|earlier| earlier.id == *id) {
            return flaw(format!("the floor ID {} is repeated", quote(id)), "Give each floor an ID of its own.");
        }
        if floors.len() == MAX_FLOORS {
            return flaw(format!("there are more than {MAX_FLOORS} floors"), "Split the site into several facilities.");
        }
        floors.push(Floor { id: id.clone(), drawing: entry.drawing(read_drawing)? });
    }
    Ok(floors)
}

impl FloorEntry {
    fn drawing(&self, read_drawing: ReadDrawing<'_>) -> Result<Option<Drawing>, Flaw> {
        let Some(image) = self.image.as_ref().map(Spanned::get_ref) else { return Ok(None) };
        let Some(width) = value(&self.width).filter(|width| WIDTHS.contains(width)) else {
            let cause = format!("the drawing of floor {} needs a `width`", quote(self.id.get_ref()));
            let remedy = "Give the metres from its left edge to its right, from 0.1 to 100000.";
            return Err(Flaw::new(start(&self.width).or(start(&self.image)), cause, remedy));
        };
        let flaw = |cause: &str, remedy: &str| {
            Flaw::new(start(&self.image), format!("cannot use the drawing {}: {cause}", quote(image)), remedy)
        };
        let bytes = read_drawing(image).map_err(|error| flaw(error.cause(), error.remedy()))?;
        Drawing::new(image, bytes, width).map(Some).map_err(|(cause, remedy)| flaw(&cause, remedy))
    }
}

fn id_lines(text: &str, entries: &[Entry]) -> Vec<usize> {
    let line_ends: Vec<usize> = text.match_indices('\n').map(|(offset, _)| offset).collect();
    entries.iter().map(|entry| 1 + line_ends.partition_point(|&end| end < entry.id.span().start)).collect()
}
