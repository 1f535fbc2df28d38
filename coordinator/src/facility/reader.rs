//! One reader: its name, its place and its ranges.

use std::borrow::Borrow;
use std::fmt;
use std::sync::Arc;

use rollcall_common::Epc;
use serde::{Deserialize, Serialize};

/// A reader's name, unique in its facility. It is cheap to clone.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct ReaderId(Arc<str>);

impl ReaderId {
    /// The name as text.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl From<&str> for ReaderId {
    fn from(id: &str) -> Self {
        Self(id.into())
    }
}

impl Borrow<str> for ReaderId {
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for ReaderId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// A place in a facility, in metres.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Point {
    /// Along the floor.
    pub x: f64,
    /// Across the floor.
    pub y: f64,
    /// Height; zero where a file gives none.
    pub z: f64,
}

impl Point {
    /// The length of the straight line to `other`.
    #[inline]
    pub fn distance(self, other: Point) -> f64 {
        let (dx, dy, dz) = (self.x - other.x, self.y - other.y, self.z - other.z);
        (dx * dx + dy * dy + dz * dz).sqrt()
    }
}

/// A reader, with the facility's defaults filled in.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Reader {
    /// Its name.
    pub id: ReaderId,
    /// Where it is. A surveyed reader needs no position, except in a simulation.
    pub position: Option<Point>,
    /// It reaches tags up to this many metres away.
    pub read_range: f64,
    /// It drowns other readers' commands up to this many metres away.
    pub interference_range: f64,
    /// What people call the area that it covers.
    pub zone: Option<String>,
    /// A disabled reader is in no batch.
    pub enabled: bool,
    /// Readers that it interferes with, whatever the distance.
    pub interferes_with: Vec<ReaderId>,
    /// A tag that is fixed in its field. If it does not hear that, it is not trusted to hear any.
    pub reference: Option<Epc>,
}

impl Reader {
    /// An enabled reader at height zero, with no zone.
    pub fn at(id: &str, x: f64, y: f64, read_range: f64, interference_range: f64) -> Self {
        Self {
            id: id.into(),
            position: Some(Point { x, y, z: 0.0 }),
            read_range,
            interference_range,
            zone: None,
            enabled: true,
            interferes_with: Vec::new(),
            reference: None,
        }
    }
}
