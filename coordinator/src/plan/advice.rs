//! What an installer could change: where no antenna reaches, and which readers to separate.

use super::Plan;
use super::coverage::{self, Coverage};
use super::separation::{self, Separations};
use crate::facility::Facility;

/// Advice on a plan. It costs more than the plan does, and no audit needs it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Advice {
    /// For each floor that has a drawing, or antennas that span an area.
    pub coverage: Vec<Coverage>,
    /// How many enabled readers have no position, and so count as covering nothing.
    pub unplaced_readers: usize,
    /// The pairs of readers that cost a batch.
    pub separations: Separations,
}

impl Advice {
    /// Advises on `plan`, which must be that of `facility`.
    pub fn new(facility: &Facility, plan: &Plan) -> Self {
        let enabled = facility.readers().iter().filter(|reader| reader.enabled);
        let unplaced = enabled.filter(|reader| reader.fields().iter().all(|antenna| antenna.position.is_none()));
        Self {
            coverage: coverage::of(facility),
            unplaced_readers: unplaced.count(),
            separations: separation::find(plan),
        }
    }

    /// What the coverage leaves out, as a sentence.
    pub fn caveat(&self) -> Option<String> {
        if self.coverage.is_empty() {
            return Some("Coverage was not worked out: it needs a drawing, or antennas that span an area.".into());
        }
        let unplaced = self.unplaced_readers;
        (unplaced > 0).then(|| format!("Readers with no position count as covering nothing: there are {unplaced}."))
    }
}
