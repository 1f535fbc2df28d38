//! A world with its facility and list, and the marking of an audit against what is really there.

use std::collections::HashSet;
use std::sync::Arc;

use rayon::iter::{Either, IndexedParallelIterator, IntoParallelIterator, ParallelIterator};
use rollcall_common::Epc;
use rollcall_common::hash::derive;
use rollcall_coordinator::audit::{Finding, Outcome};
use rollcall_coordinator::facility::Facility;
use rollcall_coordinator::inventory::{Inventory, spellings};

use crate::World;
use crate::scenario::spots_within_reach;

/// What a simulation runs on.
#[derive(Clone)]
pub struct Site {
    /// The readers.
    pub facility: Facility,
    /// The list.
    pub inventory: Arc<Inventory>,
    /// The tags that are really there.
    pub world: Arc<World>,
}

/// How an audit compares with the world. A tag is there if any reader reaches it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Truth {
    /// Tags called missing that are there.
    pub false_missing: u64,
    /// Tags called present that are not.
    pub false_present: u64,
    /// The unlisted tags that are there.
    pub unlisted: u64,
    /// How many of those were reported.
    pub unlisted_found: u64,
    /// Tags reported as unexpected that are not there.
    pub invented: u64,
    /// How many times interfering readers transmitted together.
    pub overlaps: u64,
}

impl Truth {
    /// The wrong verdicts on listed tags.
    pub fn wrong(&self) -> u64 {
        self.false_missing + self.false_present
    }
}

impl Site {
    /// Takes this share of the tags to new places within reach, at random. Reference tags stay. Call it between audits.
    pub fn move_tags(&self, share: f64, seed: u64) {
        let mut tags = self.world.placements();
        let count = (tags.len() as f64 * share).round() as usize;
        if count == 0 {
            return;
        }
        let references: HashSet<_> = self.facility.references().collect();
        let mut loose: Vec<_> = tags.iter_mut().filter(|tag| !references.contains(&tag.epc)).collect();
        let mut rng = fastrand::Rng::with_seed(derive(seed, &[3]));
        rng.shuffle(&mut loose);
        let spot = spots_within_reach(&self.facility);
        for tag in loose.into_iter().take(count) {
            tag.at = spot(&mut rng);
        }
        self.world.rearrange(tags);
    }

    /// Marks an audit of this site.
    pub fn check(&self, outcome: &Outcome) -> Truth {
        let (listed, mut unlisted): (Vec<_>, HashSet<_>) = self.world.with_reachable(|epcs| {
            let sort =
                |epc: &Epc| self.inventory.position(epc).map_or_else(|| Either::Right(epc.clone()), Either::Left);
            epcs.into_par_iter().with_min_len(1 << 14).partition_map(sort)
        });
        let mut there = vec![false; self.inventory.len()];
        for tag in listed {
            there[tag] = true;
        }
        // A tag that is on the floor under another EPC of its identity is there.
        let absent: Vec<_> =
            self.inventory.epcs().iter().zip(&there).filter(|&(_, &there)| !there).map(|(epc, _)| epc).collect();
        let mut strangers: Vec<_> = unlisted.iter().collect();
        strangers.sort_unstable();
        let respelt: Vec<_> = spellings::pairs(&absent, &strangers)
            .into_iter()
            .map(|(listed, real)| (listed.clone(), real.clone()))
            .collect();
        for (listed, real) in respelt {
            unlisted.remove(&real);
            if let Some(tag) = self.inventory.position(&listed) {
                there[tag] = true;
            }
        }
        let mut truth = Truth { unlisted: unlisted.len() as u64, overlaps: self.world.overlaps(), ..Truth::default() };
        for (finding, there) in outcome.findings.iter().zip(there) {
            truth.false_missing += u64::from(there && *finding == Finding::Missing);
            truth.false_present += u64::from(!there && matches!(finding, Finding::Present { .. }));
        }
        truth.unlisted_found = outcome.unexpected.iter().filter(|(epc, _)| unlisted.contains(epc)).count() as u64;
        let references = self.facility.references();
        truth.unlisted -= references.filter(|&epc| unlisted.contains(epc)).count() as u64;
        truth.invented = outcome.unexpected.len() as u64 - truth.unlisted_found;
        truth
    }
}
