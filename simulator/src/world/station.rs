//! Where each reader's antennas stand, and how far they carry.

use rollcall_coordinator::facility::{self, Facility, Point, Reader};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Antenna {
    /// 0 stands for a reader that lists no antennas.
    pub port: u16,
    pub at: Point,
    pub read_range: f64,
    pub interference_range: f64,
}

/// A reader as the air meets it: the union of its antennas.
#[derive(Debug, Clone)]
pub(crate) struct Station {
    pub antennas: Vec<Antenna>,
    /// The readers that it names in `interferes_with`.
    pub named: Vec<usize>,
}

impl Station {
    pub fn new(reader: &Reader, facility: &Facility) -> Self {
        let placed = |antenna: &facility::Antenna| Antenna {
            port: antenna.port,
            at: antenna.position.or(reader.position).unwrap_or_default(),
            read_range: antenna.read_range,
            interference_range: antenna.interference_range,
        };
        Self {
            antennas: reader.fields().iter().map(placed).collect(),
            named: reader.interferes_with.iter().filter_map(|id| facility.index_of(id.as_str())).collect(),
        }
    }

    /// The one point that it is, if it lists no antennas.
    pub fn as_point(&self) -> Option<Antenna> {
        self.antennas.first().copied().filter(|antenna| antenna.port == 0)
    }

    /// How far a place is from the nearest antenna that reaches it.
    pub fn metres_to(&self, place: Point) -> f64 {
        let reaching = |antenna: &Antenna| Some(place.distance(antenna.at)).filter(|&far| far <= antenna.read_range);
        self.antennas.iter().filter_map(reaching).fold(f64::INFINITY, f64::min)
    }

    /// Whether it drowns some place that `other` reaches.
    pub fn drowns(&self, other: &Self) -> bool {
        let drowns = |from: &Antenna, to: &Antenna| from.at.distance(to.at) < from.interference_range + to.read_range;
        self.antennas.iter().any(|from| other.antennas.iter().any(|to| drowns(from, to)))
    }
}
