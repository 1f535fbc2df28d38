//! The facility file: its keys, its defaults, and the line that each fault is on.

use rollcall_common::Epc;
use serde::Deserialize;
use toml::Spanned;

use super::check::{self, Key};
use super::{DEFAULT_READ_RANGE, Facility, INTERFERENCE_FACTOR, MAX_READERS, Point, Reader, ReaderId};
use crate::gs1::{self, Hints};
use crate::input::{InputError, line_at, parse_toml, quote};

type Metres = Option<Spanned<f64>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    name: Option<String>,
    #[serde(default)]
    plain_tags: bool,
    #[serde(default)]
    defaults: Defaults,
    #[serde(default)]
    reader: Vec<Entry>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Defaults {
    read_range: Metres,
    interference_range: Metres,
}

/// One `[[reader]]` table.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    id: Spanned<ReaderId>,
    x: Metres,
    y: Metres,
    z: Metres,
    read_range: Metres,
    interference_range: Metres,
    zone: Option<String>,
    enabled: Option<bool>,
    #[serde(default)]
    interferes_with: Vec<Spanned<ReaderId>>,
    reference: Option<Spanned<String>>,
}

pub(super) fn parse(file: &str, text: &str) -> Result<Facility, InputError> {
    let error = |offset: Option<usize>, cause: String, remedy: &str| {
        InputError::new(file, offset.map(|offset| line_at(text.as_bytes(), offset)), cause, remedy)
    };
    // Counting headings refuses a huge file sooner than parsing it would.
    let headings = text.lines().filter(|line| line.trim_start().starts_with("[[reader]]")).count();
    if headings > MAX_READERS {
        check::count(headings).map_err(|fault| error(None, fault.cause, &fault.remedy))?;
    }
    let Document { name, plain_tags, defaults, reader: entries } = parse_toml(file, text)?;

    let (read, interference) = defaults.ranges(&None, &None);
    check::ranges("[defaults]", read, interference)
        .map_err(|(key, cause, remedy)| error(defaults.offset(key), cause, remedy))?;
    if let Some(entry) = entries.iter().find(|entry| entry.has_partial_position()) {
        return Err(error(
            start(&entry.x).or(start(&entry.y)).or(start(&entry.z)),
            format!("reader {} has only part of a position", quote(entry.id.get_ref().as_str())),
            "Give both `x` and `y`, or no coordinates at all.",
        ));
    }

    let mut readers = Vec::new();
    for entry in &entries {
        let reference = entry.reference().map_err(|cause| {
            let cause =
                format!("the `reference` of reader {} is not an EPC: {cause}", quote(entry.id.get_ref().as_str()));
            error(Some(entry.offset(Key::Reference)), cause, "Give it in hex, as `rollcall probe` prints it.")
        })?;
        readers.push(Reader { reference, ..entry.reader(&defaults) });
    }
    let facility = Facility::checked(name.as_deref().unwrap_or(file), readers)
        .map_err(|fault| error(fault.at.map(|(index, key)| entries[index].offset(key)), fault.cause, &fault.remedy))?;
    Ok(Facility { plain_tags, source: file.to_owned(), lines: id_lines(text, &entries), ..facility })
}

impl Defaults {
    /// The read and interference ranges of a reader that gives these of its own.
    fn ranges(&self, read: &Metres, interference: &Metres) -> (f64, f64) {
        let read = value(read).or(value(&self.read_range)).unwrap_or(DEFAULT_READ_RANGE);
        (read, value(interference).or(value(&self.interference_range)).unwrap_or(INTERFERENCE_FACTOR * read))
    }

    fn offset(&self, key: Key) -> Option<usize> {
        match key {
            Key::InterferenceRange => start(&self.interference_range).or(start(&self.read_range)),
            _ => start(&self.read_range),
        }
    }
}

impl Entry {
    fn has_partial_position(&self) -> bool {
        !matches!((&self.x, &self.y, &self.z), (Some(_), Some(_), _) | (None, None, None))
    }

    fn reader(&self, defaults: &Defaults) -> Reader {
        let (read_range, interference_range) = defaults.ranges(&self.read_range, &self.interference_range);
        let z = value(&self.z).unwrap_or(0.0);
        Reader {
            id: self.id.get_ref().clone(),
            position: value(&self.x).zip(value(&self.y)).map(|(x, y)| Point { x, y, z }),
            read_range,
            interference_range,
            zone: self.zone.clone(),
            enabled: self.enabled.unwrap_or(true),
            interferes_with: self.interferes_with.iter().map(|id| id.get_ref().clone()).collect(),
            reference: None,
        }
    }

    fn reference(&self) -> Result<Option<Epc>, String> {
        let Some(text) = self.reference.as_ref().map(|text| text.get_ref().trim()) else { return Ok(None) };
        if text.starts_with("urn:") {
            return gs1::parse(text, Hints::default()).map(Some).map_err(|(cause, _)| cause);
        }
        let digits = text.trim_start_matches("0x").replace([' ', '-', ':'], "");
        digits.parse::<Epc>().map(Some).map_err(|error| error.to_string())
    }

    /// Where the value of `key` is in the file, or else the reader's ID.
    fn offset(&self, key: Key) -> usize {
        let own = match key {
            Key::Id => None,
            Key::X => start(&self.x),
            Key::Y => start(&self.y),
            Key::Z => start(&self.z),
            Key::ReadRange => start(&self.read_range),
            Key::InterferenceRange => start(&self.interference_range).or(start(&self.read_range)),
            Key::Reference => self.reference.as_ref().map(|epc| epc.span().start),
            Key::InterferesWith(entry) => self.interferes_with.get(entry).map(|id| id.span().start),
        };
        own.unwrap_or(self.id.span().start)
    }
}

fn value(metres: &Metres) -> Option<f64> {
    metres.as_ref().map(|metres| *metres.get_ref())
}

fn start(metres: &Metres) -> Option<usize> {
    metres.as_ref().map(|metres| metres.span().start)
}

fn id_lines(text: &str, entries: &[Entry]) -> Vec<usize> {
    let line_ends: Vec<usize> = text.match_indices('\n').map(|(offset, _)| offset).collect();
    entries.iter().map(|entry| 1 + line_ends.partition_point(|&end| end < entry.id.span().start)).collect()
}
