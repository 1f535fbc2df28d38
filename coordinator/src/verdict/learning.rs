//! What an audit adds to the memory.

use std::collections::HashMap;

use super::coverage::Coverage;
use super::doubt::{Antenna, Cause};
use super::ease::Ease;
use super::memory::{Memory, Ports, Recollection, Unlisted, Weakness};
use super::placing;
use super::rules::{self, Obstacle};
use super::{Case, Judgement};
use crate::audit::{Sighting, TagKind};
use crate::time::Timestamp;

/// While a tag's own reader or antenna is out, another has it for good after so many quick answers in a row.
const CONVINCING_ANSWERS: u8 = 2;

/// When an audit ended.
#[derive(Clone, Copy)]
pub(crate) struct Occasion {
    pub audit: u64,
    pub at: Timestamp,
    /// The oldest audit that is kept. An unlisted tag that none since has heard is forgotten.
    pub oldest_kept: u64,
}

struct Lesson<'a> {
    case: &'a Case<'a>,
    coverage: &'a Coverage,
    at: Timestamp,
}

/// The memory after an audit.
pub(crate) fn remember(case: &Case<'_>, judgement: &Judgement, occasion: Occasion) -> Memory {
    let Case { memory, evidence, .. } = *case;
    let coverage = &judgement.coverage;
    let lesson = Lesson { case, coverage, at: occasion.at };
    let learn = |(tag, sighting): (usize, &Option<Sighting>)| lesson.apply(memory.of_listed(tag), sighting.as_ref());
    let mut listed: Vec<_> = evidence.listed.iter().enumerate().map(learn).collect();
    for &tag in &judgement.listed_references {
        listed[tag] = Recollection::default();
    }

    let mut unlisted = HashMap::new();
    for (epc, tag) in &memory.unlisted {
        let out_since = tag.out_since.unwrap_or(occasion.audit);
        if out_since >= occasion.oldest_kept && !evidence.unlisted.contains_key(epc) {
            unlisted
                .insert(epc.clone(), Unlisted { known: lesson.apply(&tag.known, None), out_since: Some(out_since) });
        }
    }
    for (epc, sighting) in &evidence.unlisted {
        let known = lesson.apply(memory.of_unlisted(epc), Some(sighting));
        unlisted.insert(epc.clone(), Unlisted { known, out_since: None });
    }
    for reference in case.references() {
        unlisted.remove(reference);
    }

    let readers = case.facility.readers();
    let is_unjudged =
        |antenna: &&Antenna| case.facility.index_of(antenna.reader.as_str()).is_some_and(|at| !coverage.finished(at));
    let silent_now = coverage.silent.keys().map(|&(at, port)| Antenna { reader: readers[at].id.clone(), port });
    let silent = memory.silent.iter().filter(is_unjudged).cloned().chain(silent_now).collect();
    Memory { readers: memory.readers.clone(), list: case.inventory.clone(), listed, unlisted, silent }
}

impl Lesson<'_> {
    fn apply(&self, before: &Recollection, sighting: Option<&Sighting>) -> Recollection {
        sighting.map_or_else(|| self.unheard(before), |sighting| self.heard(before, sighting))
    }

    fn unheard(&self, before: &Recollection) -> Recollection {
        let obstacle = rules::obstacle(self.case, self.coverage, before);
        let mut known = before.clone();
        if obstacle.is_none() {
            known.missing_since.get_or_insert(self.at);
        }
        let effort = before.reader.and_then(|reader| self.case.effort(reader as usize));
        if let Some(weakness) = &mut known.weakness {
            weakness.quick_answers = 0;
            if let Some(effort) = effort.filter(|_| matches!(obstacle, None | Some(Obstacle::Own(Cause::HardToRead)))) {
                weakness.ease = weakness.ease.map(|ease| ease.after_silence(effort.spans, self.case.promise));
            }
        }
        known
    }

    fn heard(&self, before: &Recollection, sighting: &Sighting) -> Recollection {
        let reader = u32::from(sighting.reader);
        let place = placing::place(self.case, self.coverage, before, sighting);
        let mut known = Recollection {
            port: place.port,
            reader: Some(reader),
            ports: Ports::of(sighting.antenna),
            last_seen: Some(self.at),
            missing_since: None,
            plain: self.may_be_plain(before, sighting),
            weakness: None,
        };
        // A radio that tracks bits hears a tag in every audit or in none.
        if self.case.effort(sighting.reader.into()).is_none() {
            return known;
        }
        let stayed = before.reader == Some(reader);
        if stayed && (before.port == 0 || before.port == place.port) {
            known.ports.0 |= before.ports.0;
        }
        let mut weakness = before.weakness.as_deref().cloned().unwrap_or_default();
        if self.was_in_a_gap(before) {
            weakness.quick_answers = if sighting.slow { 0 } else { weakness.quick_answers.saturating_add(1) };
            if weakness.quick_answers >= CONVINCING_ANSWERS {
                known.ports = Ports::of(sighting.antenna);
                weakness = Weakness::default();
            } else if !stayed && weakness.relies_on.is_none() {
                weakness.relies_on = self.case.memory.reader_of(before).cloned();
            }
        } else {
            let was_missing = before.missing_since.is_some();
            let ease = Ease::after_answer(weakness.ease, sighting.wait, was_missing, self.case.promise);
            weakness = Weakness { ease, ..Weakness::default() };
        }
        weakness.answers_elsewhere = place.answers_elsewhere;
        known.weakness = (weakness != Weakness::default()).then(|| Box::new(weakness));
        known
    }

    /// Whether the reader or antenna that a tag depends on was out, so that another may have heard it by luck.
    fn was_in_a_gap(&self, before: &Recollection) -> bool {
        let own = before.reader.and_then(|reader| self.coverage.gap_at(self.case, reader as usize, before));
        own.is_some() || rules::gap_at_earlier_reader(self.case, self.coverage, before).is_some()
    }

    fn may_be_plain(&self, before: &Recollection, sighting: &Sighting) -> bool {
        match sighting.kind {
            TagKind::Programmable | TagKind::Seated => false,
            TagKind::Plain => true,
            TagKind::Unknown if before.reader.is_some() => before.plain,
            TagKind::Unknown => self.case.evidence.has_plain_tags,
        }
    }
}
