//! What an audit knows about each tag, and the verdicts that follow from it.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;
use rollcall_common::Epc;
use rollcall_common::hash::{Digest, derive};

use super::{Finding, Outcome, Request};
use crate::facility::Facility;
use crate::inventory::Inventory;
use crate::protocol::{Candidates, Notes};

/// Shorter lists are not worth sharing out between threads.
const PARALLEL_CHUNK: usize = 16_384;

#[derive(Default)]
pub(super) struct Ledger {
    inventory: Arc<Inventory>,
    /// For each listed tag, the reader that heard it first.
    heard_by: Vec<Option<u16>>,
    present: usize,
    unexpected: BTreeMap<Epc, usize>,
    candidates: Arc<Candidates>,
    dirty: bool,
}

impl Ledger {
    pub fn new(request: &Request) -> Self {
        Self { inventory: request.inventory.clone(), heard_by: vec![None; request.inventory.len()], ..Self::default() }
    }

    pub fn present(&self) -> usize {
        self.present
    }

    pub fn candidates(&self) -> Arc<Candidates> {
        self.candidates.clone()
    }

    /// A new epoch wakes every tag, so all are candidates again. Gives a key under which no two share a digest, since
    /// no round could tell those apart.
    pub fn begin_pass(&mut self, seed: u64) -> u32 {
        let epcs = self.inventory.epcs();
        let mut attempt = 0;
        loop {
            let key = derive(seed, &[attempt]) as u32;
            let digest = |epc: &Epc| Digest::new(key, epc.as_bytes());
            let digests: Vec<_> = epcs.par_iter().with_min_len(PARALLEL_CHUNK).map(digest).collect();
            let mut sorted = digests.clone();
            if sorted.len() > PARALLEL_CHUNK {
                sorted.par_sort_unstable()
            } else {
                sorted.sort_unstable()
            }
            if sorted.windows(2).all(|pair| pair[0] != pair[1]) {
                self.candidates = Arc::new(Candidates { tags: (0..epcs.len() as u32).collect(), digests });
                return key;
            }
            attempt += 1;
        }
    }

    /// Takes in a finished batch, and drops the tags that it silenced from the candidates. Gives their number.
    pub fn record(&mut self, batch: Vec<(usize, Notes)>) -> usize {
        let candidates = std::mem::take(&mut self.candidates);
        let mut silenced = vec![false; self.heard_by.len()];
        for (reader, notes) in batch {
            self.dirty |= notes.evidence.impostor;
            let mut tags: Vec<_> = notes.found.iter().map(|&found| candidates.tags[found as usize] as usize).collect();
            for epc in notes.read {
                match self.inventory.position(&epc) {
                    Some(tag) => tags.push(tag),
                    None => drop(self.unexpected.entry(epc).or_insert(reader)),
                }
            }
            for tag in tags {
                silenced[tag] = true;
                self.present += usize::from(self.heard_by[tag].is_none());
                self.heard_by[tag].get_or_insert(reader as u16);
            }
        }
        let awake = candidates.tags.iter().zip(&candidates.digests).filter(|&(&tag, _)| !silenced[tag as usize]);
        let (tags, digests) = awake.unzip();
        self.candidates = Arc::new(Candidates { tags, digests });
        candidates.tags.len() - self.candidates.tags.len()
    }

    /// Reaches the verdicts. A tag that was not heard is missing only if every reader that could hold it finished.
    pub fn conclude(self, facility: &Facility, last_readers: &[Option<u16>], outcome: &mut Outcome) {
        let readers = facility.readers().iter().enumerate();
        let finished: Vec<bool> = readers.map(|(index, it)| it.enabled && !outcome.has_failed(index)).collect();
        let all_finished = finished.iter().all(|&finished| finished);
        let last_finished = |tag: usize| {
            last_readers.get(tag).copied().flatten().is_some_and(|last| finished.get(usize::from(last)) == Some(&true))
        };
        outcome.findings = (self.heard_by.iter().enumerate())
            .map(|(tag, heard_by)| match *heard_by {
                Some(reader) => Finding::Present { reader },
                None if all_finished || last_finished(tag) => Finding::Missing,
                None => Finding::Unverified,
            })
            .collect();
        outcome.unexpected = self.unexpected.into_iter().collect();
        if self.dirty && outcome.protocol.assumes_clean_channel() {
            outcome.warnings.push(format!(
                "These verdicts may be wrong: {} assumes that no reply is lost and no unlisted tag answers, and it heard \
                 replies that no listed tag explains.",
                outcome.protocol
            ));
        }
    }
}
