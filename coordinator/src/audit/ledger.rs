//! Which tags an audit has heard so far, and which are still candidates.

use std::collections::BTreeMap;
use std::sync::Arc;

use rollcall_common::Epc;

use super::Request;
use super::entry::{Entry, How};
use super::evidence::{Hearing, Sighting, TagKind};
use super::experience::Learner;
use crate::facility::Facility;
use crate::inventory::Inventory;
use crate::protocol::{Candidates, Notes, Protocol, Read, Signs};

/// A tag stays with the reader and in the zone that last had it, unless another hears it this much better.
const LOYALTY_DB: i16 = 15;
/// A tag that was slow to answer counts as this much weaker.
const SLOW_DB: i16 = 20;

/// A tag in the course of a batch.
#[derive(Clone, Copy, PartialEq)]
enum State {
    Awake,
    SilentBefore,
    Silenced,
}

/// Tags are numbered through the inventory, and then through the known strangers, which begin with the reference tags.
#[derive(Default)]
pub(super) struct Ledger {
    inventory: Arc<Inventory>,
    strangers: Arc<Inventory>,
    expected_strangers: usize,
    /// For each reader, its reference tags, each after its port.
    references: Vec<Vec<(u16, usize)>>,
    /// What a tag is shown to be by answering a query.
    queried_kind: Option<TagKind>,
    entries: Vec<Option<Entry>>,
    states: Vec<State>,
    /// How many of the listed tags have an entry.
    present: usize,
    new_strangers: BTreeMap<Epc, Entry>,
    hearing: Vec<Hearing>,
    candidates: Arc<Candidates>,
    /// The signs that call for care at every reader, and all that there were.
    signs: Signs,
    all_signs: Signs,
    pub learner: Option<Learner>,
    /// Whether any reader called seats as if it were free of noise.
    heard_once: bool,
    /// Whether any reader took bits on trust, and whether such a reader had sifted.
    unchecked: bool,
    unchecked_after_sifting: bool,
    /// Whether any reader silenced tags in a way that is sound only if none missed a command.
    unguarded: bool,
}

/// What a ledger holds at the end.
pub(super) struct Heard {
    pub listed: Vec<Option<Sighting>>,
    pub unlisted: BTreeMap<Epc, Sighting>,
    pub hearing: Vec<Hearing>,
    pub dirty_channel: bool,
    pub unchecked: bool,
    pub missed_commands: bool,
}

impl Ledger {
    pub fn new(request: &Request, facility: &Facility) -> Self {
        let inventory = request.inventory.clone();
        let is_unlisted = |epc: &&Epc| inventory.position(epc).is_none();
        let references = facility.references();
        let mut strangers = Inventory::from_epcs(references.chain(&request.strangers).filter(is_unlisted).cloned());
        let expected_strangers = strangers.len();
        for epc in request.absent_strangers.iter().filter(is_unlisted) {
            strangers.push(epc.clone(), &[]);
        }
        let mut ledger = Self {
            entries: vec![None; inventory.len() + strangers.len()],
            hearing: vec![Hearing::default(); facility.readers().len()],
            queried_kind: (request.protocol != Protocol::Inventory).then_some(TagKind::Plain),
            strangers: Arc::new(strangers),
            expected_strangers,
            inventory,
            ..Self::default()
        };
        let numbered = |(port, epc): (u16, &Epc)| Some((port, ledger.number_of(epc)?));
        ledger.references =
            facility.readers().iter().map(|at| at.references().filter_map(numbered).collect()).collect();
        ledger
    }

    fn number_of(&self, epc: &Epc) -> Option<usize> {
        self.inventory.position(epc).or_else(|| Some(self.inventory.len() + self.strangers.position(epc)?))
    }

    /// The listed tags heard so far.
    pub fn present(&self) -> usize {
        self.present
    }

    /// For each tag, the reader that has heard it best.
    pub fn holders(&self) -> Vec<Option<u16>> {
        self.entries.iter().map(|entry| entry.map(|entry| entry.sighting.reader)).collect()
    }

    pub fn strangers(&self) -> Arc<Inventory> {
        self.strangers.clone()
    }

    /// How many of them, from the first, are likely to be there.
    pub fn expected_strangers(&self) -> usize {
        self.expected_strangers
    }

    pub fn candidates(&self) -> Arc<Candidates> {
        self.candidates.clone()
    }

    /// The faults that a batch of these readers must reckon with.
    pub fn faults_at(&self, readers: &[usize]) -> Signs {
        let mut faults = self.signs;
        if let Some(learner) = &self.learner {
            for &reader in readers {
                faults |= learner.assumed(reader);
            }
        }
        faults
    }

    /// A new epoch wakes every tag, so all are candidates again.
    pub fn begin_epoch(&mut self, key: u32) {
        self.states = vec![State::Awake; self.entries.len()];
        self.candidates = Arc::new(Candidates {
            tags: (0..self.entries.len() as u32).collect(),
            digests: Vec::new(),
            key,
            lists: [self.inventory.clone(), self.strangers.clone()],
            silenced_by: vec![Arc::default(); self.hearing.len()],
        });
    }

    /// Gives `false` if the epoch's key is of no use.
    pub fn digest_candidates(&mut self) -> bool {
        self.candidates.digests.len() == self.candidates.tags.len() || Arc::make_mut(&mut self.candidates).digest_all()
    }

    /// Takes in a finished batch, and drops the tags that it silenced from the candidates. Gives their number.
    pub fn record(&mut self, mut batch: Vec<Notes>) -> usize {
        let mut candidates = Arc::unwrap_or_clone(std::mem::take(&mut self.candidates));
        let mut states = std::mem::take(&mut self.states);
        for notes in &mut batch {
            let first_silenced = self.record_turn(notes, &candidates, &mut states);
            Arc::make_mut(&mut candidates.silenced_by[notes.reader]).extend(first_silenced);
            self.note_signs(notes);
        }
        if let Some(learner) = &mut self.learner {
            learner.record_seats(&mut batch, |tag| states[tag as usize] == State::Silenced);
        }
        let before = candidates.tags.len();
        candidates.retain(|tag| states[tag as usize] == State::Awake);
        for state in &mut states {
            *state = if *state == State::Awake { State::Awake } else { State::SilentBefore };
        }
        self.states = states;
        self.candidates = Arc::new(candidates);
        before - self.candidates.tags.len()
    }

    /// Enters the tags of one turn, and gives those that were awake until then.
    fn record_turn(&mut self, notes: &mut Notes, candidates: &Candidates, states: &mut [State]) -> Vec<u32> {
        let entry = |how, kind| Entry::tracked(notes.reader, how, kind);
        let mut first_silenced = Vec::new();
        let mut silence = |tag: usize| {
            let state = std::mem::replace(&mut states[tag], State::Silenced);
            if state == State::Awake {
                first_silenced.push(tag as u32);
            }
            notes.signs.forgetting |= state == State::SilentBefore;
            state
        };
        let by_seat = Entry { once: notes.seats.once, ..entry(How::Silenced, TagKind::Seated) };
        for &tag in &notes.seats.heard {
            self.enter(tag as usize, by_seat, false);
            silence(tag as usize);
        }
        let by_bit = entry(if notes.unchecked { How::Unchecked } else { How::Silenced }, TagKind::Programmable);
        for tag in notes.found.iter().map(|&found| candidates.tag(found) as usize) {
            self.enter(tag, by_bit, false);
            // Readers of one batch share no tags, so one of two that heard it heard an impostor.
            notes.signs.impostor |= silence(tag) == State::Silenced;
        }
        let queried_kind = self.queried_kind.unwrap_or(TagKind::Unknown);
        for (epcs, kind) in [(&mut notes.read, TagKind::Programmable), (&mut notes.queried, queried_kind)] {
            for epc in epcs.drain(..) {
                let Some(tag) = self.number_of(&epc) else {
                    self.enter_stranger(epc, entry(How::Silenced, kind));
                    continue;
                };
                self.enter(tag, entry(How::Silenced, kind), false);
                silence(tag);
            }
        }
        first_silenced
    }

    fn note_signs(&mut self, notes: &Notes) {
        self.all_signs |= notes.signs;
        self.signs |= self.learner.as_mut().map_or(notes.signs, |learner| learner.news(notes));
        self.heard_once |= notes.seats.once;
        self.unguarded |= notes.unguarded;
        self.unchecked |= notes.unchecked;
        self.unchecked_after_sifting |= notes.unchecked && notes.sifted;
    }

    /// Takes in tags that were left awake, and so stay candidates. Gives how many listed ones were new.
    pub fn record_reads(&mut self, reader: usize, reads: Vec<Read>, request: &Request, facility: &Facility) -> usize {
        let zone_at = |port: u16| facility.readers()[reader].zone_at(port);
        let reader = reader as u16;
        let mut found = 0;
        for Read { epc, strength, slow, antenna, wait } in reads {
            let tag = self.number_of(&epc);
            let last_port = tag.and_then(|tag| request.last_ports.get(tag)).copied().filter(|&port| port > 0);
            let at_home = tag.and_then(|tag| request.last_readers.get(tag)) == Some(&Some(reader))
                && last_port.is_none_or(|port| zone_at(port) == zone_at(antenna));
            let entry = Entry {
                sighting: Sighting { reader, antenna, wait, slow, kind: TagKind::Unknown },
                how: How::Read(strength + LOYALTY_DB * i16::from(at_home) - SLOW_DB * i16::from(slow)),
                once: false,
            };
            let Some(tag) = tag else {
                self.enter_stranger(epc, entry);
                continue;
            };
            found += usize::from(self.entries[tag].is_none() && tag < self.inventory.len());
            self.enter(tag, entry, at_home);
        }
        found
    }

    fn enter(&mut self, tag: usize, entry: Entry, at_home: bool) {
        let reader = usize::from(entry.sighting.reader);
        self.hearing[reader].any_tag = true;
        for (port, _) in self.references[reader].iter().filter(|&&(_, reference)| reference == tag) {
            self.hearing[reader].references |= 1 << port;
        }
        match &mut self.entries[tag] {
            Some(earlier) => earlier.merge(entry, at_home),
            empty => {
                *empty = Some(entry);
                self.present += usize::from(tag < self.inventory.len());
            }
        }
    }

    fn enter_stranger(&mut self, epc: Epc, entry: Entry) {
        self.hearing[usize::from(entry.sighting.reader)].any_tag = true;
        self.new_strangers.entry(epc).and_modify(|earlier| earlier.merge(entry, false)).or_insert(entry);
    }

    /// Forgets what was taken on trust if there may have been impostors, noise or missed commands, and says whether it did.
    /// The pass must then be run again, since a tag may be silent under another's name.
    pub fn withdraw_doubted(&mut self) -> bool {
        let had_impostors =
            (self.unchecked && self.signs.impostor) || (self.unchecked_after_sifting && self.signs.loss);
        let has_new_noise = self.learner.as_mut().is_some_and(|learner| std::mem::take(&mut learner.has_new_noise));
        let had_noise = (self.unchecked && self.signs.noise) || (self.heard_once && has_new_noise);
        let doubted = had_impostors || had_noise || (self.unguarded && self.signs.missed_command);
        if doubted {
            for entry in &mut self.entries {
                entry.take_if(|entry| entry.how == How::Unchecked || (had_noise && entry.once));
            }
            self.present = self.entries[..self.inventory.len()].iter().flatten().count();
            self.heard_once &= !had_noise;
            self.unguarded = false;
            self.unchecked = false;
            self.unchecked_after_sifting = false;
        }
        doubted
    }

    pub fn close(mut self) -> Heard {
        let known = self.entries.split_off(self.inventory.len());
        let heard_again =
            self.strangers.epcs().iter().zip(known).filter_map(|(epc, entry)| Some((epc.clone(), entry?)));
        let unlisted = self.new_strangers.into_iter().chain(heard_again);
        Heard {
            listed: self.entries.into_iter().map(|entry| entry.map(|entry| entry.sighting)).collect(),
            unlisted: unlisted.map(|(epc, entry)| (epc, entry.sighting)).collect(),
            hearing: self.hearing,
            dirty_channel: self.all_signs.is_dirty() || self.all_signs.forgetting,
            missed_commands: self.all_signs.missed_command,
            unchecked: self.unchecked,
        }
    }
}
