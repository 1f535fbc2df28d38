//! Finds the pairs of readers that may not transmit together.

use std::ops::ControlFlow;

use super::{Point, Reader};

/// Gives `visit` the indices of each pair of enabled readers that interfere, once, until it breaks.
pub(crate) fn for_each_interfering_pair(
    readers: &[Reader],
    index_of: impl Fn(&str) -> Option<usize>,
    mut visit: impl FnMut(usize, usize) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let fields = fields_along_longest_side(readers);
    let furthest = fields.iter().map(|field| field.interference_range).fold(0.0, f64::max);
    for (rank, a) in fields.iter().enumerate() {
        let nearby = fields[rank + 1..].iter().take_while(|b| b.along - a.along <= a.interference_range + furthest);
        for b in nearby.filter(|b| a.overlaps(b)) {
            visit(a.reader, b.reader)?;
        }
    }
    for (a, b) in named_pairs(readers, index_of) {
        let seen = Field::of(readers, a).zip(Field::of(readers, b)).is_some_and(|(a, b)| a.overlaps(&b));
        if !seen {
            visit(a, b)?;
        }
    }
    ControlFlow::Continue(())
}

/// The space that an enabled reader with a position fills.
struct Field {
    reader: usize,
    centre: Point,
    /// The centre's coordinate on the axis of the sweep.
    along: f64,
    read_range: f64,
    interference_range: f64,
}

impl Field {
    fn of(readers: &[Reader], reader: usize) -> Option<Self> {
        let Reader { position, read_range, interference_range, enabled, .. } = readers[reader];
        let centre = position.filter(|_| enabled)?;
        Some(Self { reader, centre, along: centre.x, read_range, interference_range })
    }

    fn overlaps(&self, other: &Field) -> bool {
        let distance = self.centre.distance(other.centre);
        distance < self.interference_range + other.read_range
            || distance < other.interference_range + self.read_range
            // Read ranges include their rim, so two that only touch can still share a tag.
            || distance <= self.read_range + other.read_range
    }
}

/// Sweeping along the longer side of the floor leaves the fewest readers to compare with each.
fn fields_along_longest_side(readers: &[Reader]) -> Vec<Field> {
    let mut fields: Vec<Field> = (0..readers.len()).filter_map(|reader| Field::of(readers, reader)).collect();
    let extent = |axis: fn(&Field) -> f64| {
        fields.iter().map(axis).fold(f64::MIN, f64::max) - fields.iter().map(axis).fold(f64::MAX, f64::min)
    };
    if extent(|field| field.centre.y) > extent(|field| field.centre.x) {
        fields.iter_mut().for_each(|field| field.along = field.centre.y);
    }
    fields.sort_by(|a, b| a.along.total_cmp(&b.along));
    fields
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
