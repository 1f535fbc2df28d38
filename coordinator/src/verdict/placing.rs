//! Which antenna's zone a heard tag is in. The ledger has picked its best read; this keeps luck from moving it.

use super::Case;
use super::coverage::Coverage;
use super::memory::Recollection;
use crate::audit::Sighting;

/// A weak tag changes to the zone of an overlapping antenna once only that has heard it in so many audits in a row.
const CONVINCING_ANSWERS: u8 = 4;

#[derive(Default)]
pub(super) struct Place {
    pub port: u8,
    pub answers_elsewhere: u8,
}

pub(super) fn place(case: &Case<'_>, coverage: &Coverage, before: &Recollection, sighting: &Sighting) -> Place {
    let index = usize::from(sighting.reader);
    let reader = &case.facility.readers()[index];
    let Some(antenna) = reader.antenna(sighting.antenna) else { return Place::default() };
    let moved = Place { port: antenna.port as u8, answers_elsewhere: 0 };
    let Some(home) = reader.antenna(before.port.into()).filter(|_| before.reader == Some(index as u32)) else {
        return moved;
    };
    let stays = |answers_elsewhere| Place { port: before.port, answers_elsewhere };
    if home.zone == antenna.zone {
        return stays(0);
    }
    if !home.overlaps(antenna) || before.missing_since.is_some() {
        return moved;
    }
    if coverage.silent.contains_key(&(index, home.port)) {
        return stays(0);
    }
    let weakness = before.weakness.as_deref();
    let answers = weakness.map_or(0, |weakness| weakness.answers_elsewhere).saturating_add(1);
    let is_weak = sighting.slow || answers > 1 || weakness.is_some_and(|weakness| weakness.ease.is_some());
    if is_weak && answers < CONVINCING_ANSWERS { stays(answers) } else { moved }
}
