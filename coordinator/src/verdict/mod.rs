//! Every rule on verdicts: evidence, memory and the list go in, and verdicts with their doubts come out. It has no I/O
//! and no clock. `docs/verdicts.md` states the rules.

mod coverage;
mod doubt;
mod ease;
mod learning;
mod memory;
mod remarks;
mod rules;
mod spelling;
mod words;

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::sync::Arc;

use rollcall_common::{Epc, Promise};

use crate::audit::{Evidence, Sighting};
use crate::facility::Facility;
use crate::inventory::Inventory;
use crate::protocol::Effort;
use coverage::Coverage;
pub(crate) use doubt::Antenna;
use doubt::Cause;
pub use doubt::{Doubt, Doubted, Reason};
pub(crate) use learning::{Occasion, remember};
pub(crate) use memory::{Memory, Ports, Recollection, Unlisted, Weakness};
use rules::Obstacle;
pub(crate) use spelling::match_identities;
pub use words::{Counts, Finding, Verdict};

/// Everything that verdicts are reached from.
#[derive(Clone, Copy)]
pub(crate) struct Case<'a> {
    pub facility: &'a Facility,
    pub inventory: &'a Arc<Inventory>,
    pub evidence: &'a Evidence,
    /// In the inventory's order.
    pub memory: &'a Memory,
    pub promise: Promise,
}

impl Case<'_> {
    /// How well a reader listened, if it is of a kind that may miss a tag.
    fn effort(&self, reader: usize) -> Option<&Effort> {
        self.evidence.remarks.efforts.get(&reader)
    }

    fn sighting_of(&self, epc: &Epc) -> Option<&Sighting> {
        match self.inventory.position(epc) {
            Some(tag) => self.evidence.listed[tag].as_ref(),
            None => self.evidence.unlisted.get(epc),
        }
    }

    fn references(&self) -> impl Iterator<Item = &Epc> {
        self.facility.readers().iter().filter_map(|reader| reader.reference.as_ref())
    }
}

/// An audit's verdicts. Readers are known by their index in the facility, and listed tags by theirs in the inventory.
pub(crate) struct Judgement {
    pub findings: Vec<Finding>,
    /// Why each unverified tag is so.
    pub doubts: BTreeMap<usize, Arc<Doubt>>,
    /// The doubts in sum, with the one that holds for every missing tag.
    pub doubted: Vec<Doubted>,
    /// In order, each with its reader.
    pub unexpected: Vec<(Epc, usize)>,
    /// The remembered unlisted tags that would have been heard, and were not.
    pub absent_strangers: HashSet<Epc>,
    /// The listed tags that are reference tags, and so no part of any result.
    pub listed_references: BTreeSet<usize>,
    /// The antennas that are not to be trusted, with why.
    pub silent: BTreeMap<Antenna, Doubt>,
    pub warnings: Vec<String>,
    /// A warning for people, which a study of an empty floor has no use for.
    pub total_silence: Option<&'static str>,
    pub caveat: Option<String>,
    coverage: Coverage,
}

pub(crate) fn judge(case: &Case<'_>) -> Judgement {
    let coverage = Coverage::new(case);
    let references: HashSet<_> = case.references().collect();
    let listed_references: BTreeSet<_> = references.iter().filter_map(|epc| case.inventory.position(epc)).collect();

    let mut findings = Vec::with_capacity(case.inventory.len());
    let mut unverified = BTreeMap::<_, Vec<_>>::new();
    for (tag, sighting) in case.evidence.listed.iter().enumerate() {
        findings.push(match sighting {
            Some(sighting) => Finding::Present { reader: sighting.reader },
            None if listed_references.contains(&tag) => Finding::Unverified,
            None => match rules::obstacle(case, &coverage, case.memory.of_listed(tag)) {
                Some(obstacle) => {
                    unverified.entry(obstacle).or_default().push(tag);
                    Finding::Unverified
                }
                None => Finding::Missing,
            },
        });
    }

    let unexpected = case.evidence.unlisted.iter().filter(|(epc, _)| !references.contains(epc));
    let unheard = case.memory.unlisted.iter().filter(|(epc, _)| !case.evidence.unlisted.contains_key(epc));
    let absent = unheard.filter(|(_, tag)| rules::obstacle(case, &coverage, &tag.known).is_none());
    let missing = findings.iter().filter(|&&finding| finding == Finding::Missing).count();
    Judgement {
        doubts: doubts_by_tag(&unverified, &coverage),
        doubted: sum_up(&unverified, missing, &coverage),
        unexpected: unexpected.map(|(epc, sighting)| (epc.clone(), sighting.reader.into())).collect(),
        absent_strangers: absent.map(|(epc, _)| epc.clone()).collect(),
        listed_references,
        silent: coverage.gaps.iter().filter_map(as_silence).collect(),
        warnings: remarks::warnings(case),
        total_silence: remarks::total_silence(case, missing),
        caveat: remarks::caveat(case),
        findings,
        coverage,
    }
}

fn as_silence(gap: &Cause) -> Option<(Antenna, Doubt)> {
    let Cause::Silent(_, antenna) = gap else { return None };
    Some((antenna.clone(), doubt::word(std::slice::from_ref(gap))?))
}

fn causes<'a>(obstacle: &'a Obstacle, coverage: &'a Coverage) -> &'a [Cause] {
    match obstacle {
        Obstacle::Own(cause) => std::slice::from_ref(cause),
        Obstacle::AnyGap => &coverage.gaps,
    }
}

fn doubts_by_tag(unverified: &BTreeMap<Obstacle, Vec<usize>>, coverage: &Coverage) -> BTreeMap<usize, Arc<Doubt>> {
    let mut doubts = BTreeMap::new();
    for (obstacle, tags) in unverified {
        if let Some(doubt) = doubt::word(causes(obstacle, coverage)).map(Arc::new) {
            doubts.extend(tags.iter().map(|&tag| (tag, doubt.clone())));
        }
    }
    doubts
}

fn sum_up(unverified: &BTreeMap<Obstacle, Vec<usize>>, missing: usize, coverage: &Coverage) -> Vec<Doubted> {
    let mut by_reason = BTreeMap::<_, (usize, BTreeSet<_>)>::new();
    for (obstacle, tags) in unverified {
        let causes = causes(obstacle, coverage);
        let Some(reason) = causes.first().map(Cause::reason) else { continue };
        let (count, all_causes) = by_reason.entry(reason).or_default();
        *count += tags.len();
        all_causes.extend(causes.iter().filter(|cause| cause.reason() == reason).cloned());
    }
    let doubted = |verdict, tags: usize, causes: &[Cause]| {
        Some(Doubted { verdict, tags: tags as u64, doubt: doubt::word(causes).filter(|_| tags > 0)? })
    };
    let of_unverified =
        by_reason.into_values().map(|(tags, all)| doubted(Verdict::Unverified, tags, &Vec::from_iter(all)));
    // A missing tag may have moved to where nothing listened.
    [doubted(Verdict::Missing, missing, &coverage.gaps)].into_iter().chain(of_unverified).flatten().collect()
}
