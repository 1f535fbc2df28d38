//! Finds the pairs of readers that may not transmit together, which is when any of their antennas may not.

use std::ops::ControlFlow;

use super::{Antenna, Point, Reader};

/// Gives `visit` the indices of each pair of enabled readers that interfere, once, until it breaks.
pub(crate) fn for_each_interfering_pair(
    readers: &[Reader],
    index_of: impl Fn(&str) -> Option<usize>,
    mut visit: impl FnMut(usize, usize) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let spaces: Vec<_> = (0..readers.len()).map(|reader| Space::of(readers, reader)).collect();
    let swept = along_longest_side(&spaces);
    for (rank, (a, [_, end])) in swept.iter().enumerate() {
        for (b, _) in swept[rank + 1..].iter().take_while(|(_, [start, _])| start <= end) {
            if a.overlaps(b) {
                visit(a.reader, b.reader)?;
            }
        }
    }
    for (a, b) in named_pairs(readers, index_of) {
        if !spaces[a].overlaps(&spaces[b]) {
            visit(a, b)?;
        }
    }
    ControlFlow::Continue(())
}

/// The space that one antenna fills.
struct Field {
    centre: Point,
    read_range: f64,
    interference_range: f64,
}

impl Field {
    fn overlaps(&self, other: &Field) -> bool {
        let distance = self.centre.distance(other.centre);
        distance < self.interference_range + other.read_range
            || distance < other.interference_range + self.read_range
            // Read ranges include their rim, so two that only touch can still share a tag.
            || distance <= self.read_range + other.read_range
    }
}

/// The fields of a reader. It has none if it is disabled or has no position.
struct Space {
    reader: usize,
    fields: Vec<Field>,
    /// Along `x` and along `y`, the least and the most that its interference reaches.
    extents: [[f64; 2]; 2],
}

impl Space {
    fn of(readers: &[Reader], reader: usize) -> Self {
        let field = |antenna: &Antenna| {
            let centre = antenna.position.filter(|_| readers[reader].enabled)?;
            Some(Field { centre, read_range: antenna.read_range, interference_range: antenna.interference_range })
        };
        let fields: Vec<_> = readers[reader].fields().iter().filter_map(field).collect();
        let extent = |axis: fn(Point) -> f64| {
            // A little wide, so that only the distance decides a pair on the edge.
            let reach = |field: &Field| field.interference_range * 1.001;
            let least = fields.iter().map(|field| axis(field.centre) - reach(field)).fold(f64::MAX, f64::min);
            let most = fields.iter().map(|field| axis(field.centre) + reach(field)).fold(f64::MIN, f64::max);
            [least, most]
        };
        Self { reader, extents: [extent(|at| at.x), extent(|at| at.y)], fields }
    }

    fn overlaps(&self, other: &Self) -> bool {
        let is_near =
            self.extents.iter().zip(other.extents).all(|(own, other)| own[0] <= other[1] && other[0] <= own[1]);
        is_near && self.fields.iter().any(|own| other.fields.iter().any(|field| own.overlaps(field)))
    }
}

/// Each space with its extent along the longer side of the floor, which leaves the fewest readers to compare with each.
fn along_longest_side(spaces: &[Space]) -> Vec<(&Space, [f64; 2])> {
    let placed = || spaces.iter().filter(|space| !space.fields.is_empty());
    let length = |axis: usize| {
        let most = placed().map(|space| space.extents[axis][1]).fold(f64::MIN, f64::max);
        most - placed().map(|space| space.extents[axis][0]).fold(f64::MAX, f64::min)
    };
    let axis = usize::from(length(1) > length(0));
    let mut swept: Vec<_> = placed().map(|space| (space, space.extents[axis])).collect();
    swept.sort_by(|(_, first), (_, second)| first[0].total_cmp(&second[0]));
    swept
}

/// The distinct pairs of enabled readers in which one names the other.
fn named_pairs(readers: &[Reader], index_of: impl Fn(&str) -> Option<usize>) -> Vec<(usize, usize)> {
    let mut pairs = Vec::new();
    for (a, reader) in readers.iter().enumerate().filter(|(_, reader)| reader.enabled) {
        let named = reader.interferes_with.iter().filter_map(|id| index_of(id.as_str()));
        pairs.extend(named.filter(|&b| readers[b].enabled).map(|b| (a.min(b), a.max(b))));
    }
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}
