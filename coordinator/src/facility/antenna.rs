//! One antenna of a reader: its place, its ranges and its zone.

use rollcall_common::Epc;

use super::{Point, Reader};

/// The highest port.
pub const MAX_PORT: u16 = 32;

/// An antenna, with what it takes from its reader filled in.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Antenna {
    /// From 1 to [`MAX_PORT`]. In [`Reader::fields`], 0 stands for a reader that lists no antennas.
    pub port: u16,
    /// Where it is.
    pub position: Option<Point>,
    /// It reaches tags up to this many metres away.
    pub read_range: f64,
    /// It drowns other readers' commands up to this many metres away.
    pub interference_range: f64,
    /// What people call the area that it covers.
    pub zone: Option<String>,
    /// The floor that it is drawn on.
    pub floor: Option<String>,
    /// A tag that is fixed in its own field. It does not take its reader's.
    pub reference: Option<Epc>,
}

impl Antenna {
    /// An antenna with its reader's place, ranges, zone and floor.
    pub fn of(reader: &Reader, port: u16) -> Self {
        Self {
            port,
            position: reader.position,
            read_range: reader.read_range,
            interference_range: reader.interference_range,
            zone: reader.zone.clone(),
            floor: reader.floor.clone(),
            reference: None,
        }
    }

    /// Whether the two may reach one tag. With no position to go by, they may.
    pub fn overlaps(&self, other: &Self) -> bool {
        let places = self.position.zip(other.position);
        places.is_none_or(|(own, others)| own.distance(others) <= self.read_range + other.read_range)
    }
}
