//! Shares sessions 2 and 3 out among the readers. A tag that two readers reach in one session is found at B by the
//! second, and must be read twice.

use crate::facility::{Antenna, Facility, Reader};
use crate::plan::Plan;

/// For each reader, whether it reads in session 3: each takes the one that overlaps least with those before it.
pub(super) fn choose(facility: &Facility, plan: &Plan) -> Vec<bool> {
    let readers = facility.readers();
    let mut neighbours = vec![Vec::new(); readers.len()];
    for &(first, second) in plan.edges() {
        neighbours[first].push(second);
        neighbours[second].push(first);
    }
    let mut chosen: Vec<Option<bool>> = vec![None; readers.len()];
    for (reader, neighbours) in neighbours.iter().enumerate() {
        let overlap_in = |session_3: bool| {
            let sharing = neighbours.iter().filter(|&&other| chosen[other] == Some(session_3));
            sharing.map(|&other| overlap(&readers[reader], &readers[other])).sum::<f64>()
        };
        chosen[reader] = Some(overlap_in(true) < overlap_in(false));
    }
    chosen.into_iter().flatten().collect()
}

/// Grows with the area that both reach. Readers with no place are known only to interfere.
fn overlap(first: &Reader, second: &Reader) -> f64 {
    let of_antennas = |own: &Antenna, other: &Antenna| {
        let Some((here, there)) = own.position.zip(other.position) else { return 1.0 };
        (own.read_range + other.read_range - here.distance(there)).max(0.0).powi(2)
    };
    let others = second.fields();
    first.fields().iter().map(|own| others.iter().map(|other| of_antennas(own, other)).sum::<f64>()).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_grid_becomes_a_chessboard() {
        let facility = Facility::grid(3, 3).unwrap();
        let expected: Vec<_> = (0..9).map(|reader| reader % 2 == 1).collect();
        assert_eq!(choose(&facility, &Plan::new(&facility)), expected);
    }
}
