//! The tables of one reader in a facility file, and where each of their values is.

use rollcall_common::Epc;
use serde::Deserialize;
use toml::Spanned;

use super::check::Key;
use super::{Antenna, DEFAULT_READ_RANGE, INTERFERENCE_FACTOR, Point, Reader, ReaderId};
use crate::gs1::{self, Hints};
use crate::input::{nearest, quote};

pub(super) type Metres = Option<Spanned<f64>>;
type Text = Option<Spanned<String>>;

/// Something wrong at an offset in the file.
pub(super) struct Flaw {
    pub offset: Option<usize>,
    pub cause: String,
    pub remedy: String,
}

impl Flaw {
    pub fn new(offset: Option<usize>, cause: String, remedy: &str) -> Self {
        Self { offset, cause, remedy: remedy.into() }
    }
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Defaults {
    read_range: Metres,
    interference_range: Metres,
}

/// One `[[reader]]` table.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Entry {
    pub id: Spanned<ReaderId>,
    x: Metres,
    y: Metres,
    z: Metres,
    read_range: Metres,
    interference_range: Metres,
    zone: Option<String>,
    enabled: Option<bool>,
    #[serde(default)]
    interferes_with: Vec<Spanned<ReaderId>>,
    reference: Text,
    #[serde(default)]
    formerly: Vec<Spanned<ReaderId>>,
    floor: Text,
    #[serde(default)]
    antenna: Vec<AntennaEntry>,
}

/// One `[[reader.antenna]]` table.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct AntennaEntry {
    port: Spanned<u16>,
    x: Metres,
    y: Metres,
    z: Metres,
    read_range: Metres,
    interference_range: Metres,
    zone: Option<String>,
    floor: Text,
    reference: Text,
}

impl Defaults {
    /// The read and interference ranges of a reader that gives these of its own.
    pub fn ranges(&self, read: Option<f64>, interference: Option<f64>) -> (f64, f64) {
        let read = read.or(value(&self.read_range)).unwrap_or(DEFAULT_READ_RANGE);
        (read, interference.or(value(&self.interference_range)).unwrap_or(INTERFERENCE_FACTOR * read))
    }

    pub fn offset(&self, key: Key) -> Option<usize> {
        match key {
            Key::InterferenceRange => start(&self.interference_range).or(start(&self.read_range)),
            _ => start(&self.read_range),
        }
    }
}

impl Entry {
    pub fn reader(&self, defaults: &Defaults, floors: &[&str]) -> Result<Reader, Flaw> {
        let owner = format!("reader {}", quote(self.id.get_ref().as_str()));
        let (read_range, interference_range) =
            defaults.ranges(value(&self.read_range), value(&self.interference_range));
        let ids = |ids: &[Spanned<ReaderId>]| ids.iter().map(|id| id.get_ref().clone()).collect();
        let has_placed_antennas = self.antenna.iter().any(|antenna| antenna.x.is_some() || antenna.y.is_some());
        let mut reader = Reader {
            id: self.id.get_ref().clone(),
            // Part of a position may be meant for the antennas.
            position: match (&self.x, &self.y) {
                (None, _) | (_, None) if has_placed_antennas => None,
                _ => position(&owner, [&self.x, &self.y, &self.z].map(value), [&self.x, &self.y, &self.z])?,
            },
            read_range,
            interference_range,
            zone: self.zone.clone(),
            enabled: self.enabled.unwrap_or(true),
            interferes_with: ids(&self.interferes_with),
            reference: reference(&owner, &self.reference)?,
            formerly: ids(&self.formerly),
            floor: floor(&owner, &self.floor, floors)?.or(only(floors)),
            antennas: Vec::new(),
        };
        for entry in &self.antenna {
            let antenna = self.antenna(entry, &reader, defaults, floors)?;
            reader.antennas.push(antenna);
        }
        reader.position = reader.position.or(reader.antennas.first().and_then(|antenna| antenna.position));
        if floors.len() > 1 && reader.fields().iter().any(|field| field.position.is_some() && field.floor.is_none()) {
            let cause = format!("{owner} is on no floor, and the facility has {}", floors.len());
            return Err(Flaw::new(
                Some(self.id.span().start),
                cause,
                &format!("Add `floor = {:?}`, or another.", floors[0]),
            ));
        }
        Ok(reader)
    }

    fn antenna(
        &self,
        entry: &AntennaEntry,
        reader: &Reader,
        defaults: &Defaults,
        floors: &[&str],
    ) -> Result<Antenna, Flaw> {
        let port = *entry.port.get_ref();
        let owner = format!("antenna {port} of reader {}", quote(reader.id.as_str()));
        let either = |own: &Metres, readers: &Metres| value(own).or(value(readers));
        let (read_range, interference_range) = defaults.ranges(
            either(&entry.read_range, &self.read_range),
            either(&entry.interference_range, &self.interference_range),
        );
        let place = [either(&entry.x, &self.x), either(&entry.y, &self.y), either(&entry.z, &self.z)];
        Ok(Antenna {
            port,
            position: position(&owner, place, [&entry.x, &entry.y, &entry.z])
                .map_err(|flaw| Flaw { offset: flaw.offset.or(Some(entry.port.span().start)), ..flaw })?,
            read_range,
            interference_range,
            zone: entry.zone.clone().or(reader.zone.clone()),
            floor: floor(&owner, &entry.floor, floors)?.or(reader.floor.clone()),
            reference: reference(&owner, &entry.reference)?,
        })
    }

    /// Where the value of `key` is in the file, or else the antenna's port or the reader's ID.
    pub fn offset(&self, antenna: Option<usize>, key: Key) -> usize {
        if let Some(entry) = antenna.and_then(|antenna| self.antenna.get(antenna)) {
            let own = match key {
                Key::X => start(&entry.x),
                Key::Y => start(&entry.y),
                Key::Z => start(&entry.z),
                Key::ReadRange => start(&entry.read_range),
                Key::InterferenceRange => start(&entry.interference_range).or(start(&entry.read_range)),
                Key::Reference => start(&entry.reference),
                _ => None,
            };
            return own.unwrap_or(entry.port.span().start);
        }
        let own = match key {
            Key::Id => None,
            Key::X => start(&self.x),
            Key::Y => start(&self.y),
            Key::Z => start(&self.z),
            Key::ReadRange => start(&self.read_range),
            Key::InterferenceRange => start(&self.interference_range).or(start(&self.read_range)),
            Key::Reference => start(&self.reference),
            Key::InterferesWith(entry) => self.interferes_with.get(entry).map(|id| id.span().start),
            Key::Formerly(entry) => self.formerly.get(entry).map(|id| id.span().start),
        };
        own.unwrap_or(self.id.span().start)
    }
}

fn position(owner: &str, values: [Option<f64>; 3], given: [&Metres; 3]) -> Result<Option<Point>, Flaw> {
    match values {
        [Some(x), Some(y), z] => Ok(Some(Point { x, y, z: z.unwrap_or(0.0) })),
        [None, None, None] => Ok(None),
        _ => Err(Flaw::new(
            given.into_iter().find_map(start),
            format!("{owner} has only part of a position"),
            "Give both `x` and `y`, or no coordinates at all.",
        )),
    }
}

fn reference(owner: &str, given: &Text) -> Result<Option<Epc>, Flaw> {
    let Some(text) = given.as_ref().map(|text| text.get_ref().trim()) else { return Ok(None) };
    let epc = match text.starts_with("urn:") {
        true => gs1::parse(text, Hints::default()).map_err(|(cause, _)| cause),
        false => {
            text.trim_start_matches("0x").replace([' ', '-', ':'], "").parse::<Epc>().map_err(|error| error.to_string())
        }
    };
    epc.map(Some).map_err(|cause| {
        let cause = format!("the `reference` of {owner} is not an EPC: {cause}");
        Flaw::new(start(given), cause, "Give it in hex, as `rollcall probe` prints it.")
    })
}

fn floor(owner: &str, given: &Text, floors: &[&str]) -> Result<Option<String>, Flaw> {
    let Some(id) = given.as_ref().map(Spanned::get_ref) else { return Ok(None) };
    if floors.contains(&id.as_str()) {
        return Ok(Some(id.clone()));
    }
    let remedy = match nearest(id, floors.iter().copied()) {
        Some(near) => format!("Did you mean {}?", quote(near)),
        None => "Add a [[floor]] table with that `id`.".to_owned(),
    };
    Err(Flaw::new(start(given), format!("{owner} is on floor {}, but no floor has that ID", quote(id)), &remedy))
}

fn only(floors: &[&str]) -> Option<String> {
    if let [only] = floors { Some((*only).into()) } else { None }
}

pub(super) fn value(metres: &Metres) -> Option<f64> {
    metres.as_ref().map(|metres| *metres.get_ref())
}

pub(super) fn start<T>(given: &Option<Spanned<T>>) -> Option<usize> {
    given.as_ref().map(|given| given.span().start)
}
