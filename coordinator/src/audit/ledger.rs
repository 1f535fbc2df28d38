//! What an audit knows about each tag, and the verdicts that follow from it.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;
use rollcall_common::Epc;
use rollcall_common::hash::{Digest, derive};

use super::{Finding, Outcome, Request};
use crate::facility::Facility;
use crate::inventory::Inventory;
use crate::protocol::{Candidates, Evidence, Notes, Protocol};

/// Shorter lists are not worth sharing out between threads.
const PARALLEL_CHUNK: usize = 16_384;

#[derive(Clone, Copy)]
struct Sighting {
    reader: u16,
    /// Whether `auto` took the tag's bit on trust.
    unchecked: bool,
}

/// Tags are numbered through the inventory, and then through the known strangers.
#[derive(Default)]
pub(super) struct Ledger {
    inventory: Arc<Inventory>,
    strangers: Inventory,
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
        let strangers = Inventory::from_epcs(request.strangers.iter().filter(wanted).cloned());
        Self { sightings: vec![None; inventory.len() + strangers.len()], inventory, strangers, ..Self::default() }
    }

    /// The listed tags heard so far.
    pub fn present(&self) -> usize {
        self.sightings[..self.inventory.len()].iter().flatten().count()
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
                if sighting.is_none_or(|earlier| earlier.unchecked) {
                    *sighting = Some(Sighting { reader: reader as u16, unchecked });
                }
                again
            };
            for &found in &notes.found {
                // Readers of one batch share no tags, so one of two that heard it heard an impostor.
                self.evidence.impostor |= heard(candidates.tags[found as usize] as usize, notes.unchecked);
            }
            for epc in notes.read {
                let stranger = || Some(self.inventory.len() + self.strangers.position(&epc)?);
                match self.inventory.position(&epc).or_else(stranger) {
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

    /// Takes in what an LLRP reader heard, and gives how many listed tags were new. It silences none, so all stay
    /// candidates. Of several readers that hear a tag, the one that heard it last time keeps it.
    pub fn record_scans<'a>(
        &mut self,
        reader: usize,
        heard: impl IntoIterator<Item = &'a Epc>,
        last_readers: &[Option<u16>],
    ) -> usize {
        let (mut found, sighting) = (0, Sighting { reader: reader as u16, unchecked: false });
        for epc in heard {
            let Some(tag) = self.inventory.position(epc) else {
                self.new_strangers.entry(epc.clone()).or_insert(reader);
                continue;
            };
            found += usize::from(self.sightings[tag].is_none());
            if self.sightings[tag].is_none_or(|it| it.unchecked)
                || last_readers.get(tag) == Some(&Some(sighting.reader))
            {
                self.sightings[tag] = Some(sighting);
            }
        }
        found
    }

    /// The listed tags that have not been heard.
    pub fn unheard(&self) -> Vec<usize> {
        (0..self.inventory.len()).filter(|&tag| self.sightings[tag].is_none()).collect()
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
