//! What an audit knows about each tag, and the verdicts that follow from it.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;
use rollcall_common::Epc;
use rollcall_common::hash::{Digest, derive};

use super::{Finding, Outcome, Request};
use crate::facility::Facility;
use crate::inventory::Inventory;
use crate::protocol::{Candidates, Evidence, Notes, Protocol, Read};

/// Shorter lists are not worth sharing out between threads.
const PARALLEL_CHUNK: usize = 16_384;

/// A tag stays with the reader that last heard it, unless another hears it this much better.
const LOYALTY_DB: i16 = 15;
/// A tag that was slow to answer counts as this much weaker.
const SLOW_DB: i16 = 20;

#[derive(Clone, Copy)]
struct Sighting {
    reader: u16,
    /// How well it was heard, if its ID was read and it was left awake.
    strength: Option<i16>,
    slow: bool,
    /// Whether `auto` took the tag's bit on trust.
    unchecked: bool,
}

/// Tags are numbered through the inventory, and then through the known strangers.
#[derive(Default)]
pub(super) struct Ledger {
    inventory: Arc<Inventory>,
    strangers: Arc<Inventory>,
    sightings: Vec<Option<Sighting>>,
    new_strangers: BTreeMap<Epc, usize>,
    candidates: Arc<Candidates>,
    evidence: Evidence,
    /// Whether any reader took bits on trust, and whether such a reader had sifted.
    unchecked: bool,
    unchecked_after_sifting: bool,
}

impl Ledger {
    pub fn new(request: &Request) -> Self {
        let inventory = request.inventory.clone();
        let wanted = |epc: &&Epc| request.protocol == Protocol::Auto && inventory.position(epc).is_none();
        let strangers = Arc::new(Inventory::from_epcs(request.strangers.iter().filter(wanted).cloned()));
        Self { sightings: vec![None; inventory.len() + strangers.len()], inventory, strangers, ..Self::default() }
    }

    /// The listed tags heard so far.
    pub fn present(&self) -> usize {
        self.sightings[..self.inventory.len()].iter().flatten().count()
    }

    /// For each tag, the reader that has heard it best.
    pub fn holders(&self) -> Vec<Option<u16>> {
        self.sightings.iter().map(|sighting| sighting.map(|sighting| sighting.reader)).collect()
    }

    pub fn strangers(&self) -> Arc<Inventory> {
        self.strangers.clone()
    }

    pub fn candidates(&self) -> Arc<Candidates> {
        self.candidates.clone()
    }

    /// Whether the channel has shown itself not to be clean.
    pub fn has_evidence(&self) -> bool {
        self.evidence != Evidence::default()
    }

    /// A new epoch wakes every tag, so all are candidates again. Gives a key under which no two share a digest, since
    /// no round could tell those apart.
    pub fn begin_pass(&mut self, seed: u64) -> u32 {
        let mut attempt = 0;
        loop {
            let key = derive(seed, &[attempt]) as u32;
            let epcs = self.inventory.epcs().par_iter().chain(self.strangers.epcs()).with_min_len(PARALLEL_CHUNK);
            let digests: Vec<_> = epcs.map(|epc| Digest::new(key, epc.as_bytes())).collect();
            let mut sorted = digests.clone();
            if sorted.len() > PARALLEL_CHUNK {
                sorted.par_sort_unstable()
            } else {
                sorted.sort_unstable()
            }
            if sorted.windows(2).all(|pair| pair[0] != pair[1]) {
                self.candidates = Arc::new(Candidates { tags: (0..digests.len() as u32).collect(), digests });
                return key;
            }
            attempt += 1;
        }
    }

    /// Takes in a finished batch, and drops the tags that it silenced from the candidates. Gives their number.
    pub fn record(&mut self, batch: Vec<(usize, Notes)>) -> usize {
        let candidates = std::mem::take(&mut self.candidates);
        let mut silenced = vec![false; self.sightings.len()];
        for (reader, notes) in batch {
            self.evidence.impostor |= notes.evidence.impostor;
            self.evidence.loss |= notes.evidence.loss;
            self.unchecked |= notes.unchecked;
            self.unchecked_after_sifting |= notes.unchecked && notes.sifted;
            let mut heard = |tag: usize, unchecked: bool| {
                let again = std::mem::replace(&mut silenced[tag], true);
                let sighting = &mut self.sightings[tag];
                if sighting.is_none_or(|earlier| earlier.unchecked || (earlier.slow && !unchecked)) {
                    *sighting = Some(Sighting { reader: reader as u16, strength: None, slow: false, unchecked });
                }
                again
            };
            for &found in &notes.found {
                // Readers of one batch share no tags, so one of two that heard it heard an impostor.
                self.evidence.impostor |= heard(candidates.tags[found as usize] as usize, notes.unchecked);
            }
            for epc in notes.read {
                match number_of(&epc, &self.inventory, &self.strangers) {
                    Some(tag) => drop(heard(tag, false)),
                    None => drop(self.new_strangers.entry(epc).or_insert(reader)),
                }
            }
        }
        let awake = candidates.tags.iter().zip(&candidates.digests).filter(|&(&tag, _)| !silenced[tag as usize]);
        let (tags, digests) = awake.unzip();
        self.candidates = Arc::new(Candidates { tags, digests });
        candidates.tags.len() - self.candidates.tags.len()
    }

    /// Takes in tags that were left awake, and so stay candidates. Gives how many listed ones were new. Of several
    /// readers that hear a tag, the one that hears it best keeps it.
    pub fn record_reads(&mut self, reader: usize, reads: Vec<Read>, last_readers: &[Option<u16>]) -> usize {
        let mut found = 0;
        for Read { epc, strength, slow } in reads {
            let Some(tag) = number_of(&epc, &self.inventory, &self.strangers) else {
                self.new_strangers.entry(epc).or_insert(reader);
                continue;
            };
            let at_home = last_readers.get(tag) == Some(&Some(reader as u16));
            let strength = strength + LOYALTY_DB * i16::from(at_home) - SLOW_DB * i16::from(slow);
            let sighting = &mut self.sightings[tag];
            found += usize::from(sighting.is_none() && tag < self.inventory.len());
            let beats = |earlier: Sighting| {
                earlier.unchecked || earlier.strength.map_or(at_home && !slow, |best| strength > best)
            };
            if sighting.is_none_or(beats) {
                *sighting = Some(Sighting { reader: reader as u16, strength: Some(strength), slow, unchecked: false });
            }
        }
        found
    }

    /// Forgets what was taken on trust if there may have been impostors, and says whether it did. The pass must then be
    /// run again, since a tag may be silent under another's name.
    pub fn withdraw_doubted(&mut self) -> bool {
        let doubted =
            (self.unchecked && self.evidence.impostor) || (self.unchecked_after_sifting && self.evidence.loss);
        if doubted {
            self.sightings.iter_mut().for_each(|sighting| *sighting = sighting.filter(|it| !it.unchecked));
            (self.unchecked, self.unchecked_after_sifting) = (false, false);
        }
        doubted
    }

    /// Reaches the verdicts. A tag that was not heard is missing only if every reader that could hold it finished.
    pub fn conclude(mut self, facility: &Facility, last_readers: &[Option<u16>], outcome: &mut Outcome) {
        let readers = facility.readers().iter().enumerate();
        let finished: Vec<bool> = readers.map(|(index, it)| it.enabled && !outcome.has_failed(index)).collect();
        let all_finished = finished.iter().all(|&finished| finished);
        let last_finished = |tag: usize| {
            last_readers.get(tag).copied().flatten().is_some_and(|last| finished.get(usize::from(last)) == Some(&true))
        };
        let (listed, strangers) = self.sightings.split_at(self.inventory.len());
        outcome.findings = (listed.iter().enumerate())
            .map(|(tag, sighting)| match *sighting {
                Some(Sighting { reader, .. }) => Finding::Present { reader },
                None if all_finished || last_finished(tag) => Finding::Missing,
                None => Finding::Unverified,
            })
            .collect();
        let heard_again = self.strangers.epcs().iter().zip(strangers);
        self.new_strangers.extend(heard_again.filter_map(|(epc, it)| Some((epc.clone(), (*it)?.reader.into()))));

        outcome.warnings.extend(deaf_readers(facility, &outcome.findings, last_readers));
        if outcome.protocol.assumes_clean_channel() && outcome.air().rounds > 0 {
            outcome.caveat = Some("that no reply is lost and no unlisted tag is in reach".into());
            outcome.warnings.extend(self.has_evidence().then(|| {
                format!(
                    "these verdicts may be wrong: {} assumes a clean channel, and it heard proof of lost replies or \
                     unlisted tags; use the auto protocol",
                    outcome.protocol
                )
            }));
        } else if self.unchecked {
            let caveat = "that no stray tag hid among the listed ones; there was no sign of any, and a \
                          thorough audit makes sure";
            outcome.caveat = Some(caveat.into());
        }
        outcome.unexpected = self.new_strangers.into_iter().collect();
    }
}

fn number_of(epc: &Epc, inventory: &Inventory, strangers: &Inventory) -> Option<usize> {
    inventory.position(epc).or_else(|| Some(inventory.len() + strangers.position(epc)?))
}

/// A reader with a dead antenna finishes its turn like any other, and only the loss of all its tags gives it away.
fn deaf_readers(facility: &Facility, findings: &[Finding], last_readers: &[Option<u16>]) -> Option<String> {
    const SUSPICIOUS: usize = 10;
    let (mut lost, mut hears) = (BTreeMap::new(), vec![false; facility.readers().len()]);
    for (finding, last) in findings.iter().zip(last_readers) {
        match (*finding, *last) {
            (Finding::Present { reader }, _) => hears[usize::from(reader)] = true,
            (Finding::Missing, Some(last)) => *lost.entry(usize::from(last)).or_insert(0) += 1,
            _ => {}
        }
    }
    lost.retain(|&reader, &mut tags| tags >= SUSPICIOUS && hears.get(reader) == Some(&false));
    let names: Vec<_> = lost.keys().take(10).map(|&reader| facility.readers()[reader].id.as_str()).collect();
    (!lost.is_empty()).then(|| {
        format!(
            "{} missing tags were last heard by readers that now hear none ({}); check their antennas and power",
            lost.values().sum::<usize>(),
            names.join(", ")
        )
    })
}
