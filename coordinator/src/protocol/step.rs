//! What a protocol is written in: steps, the group of readers that takes them, and what each reader learns.

use rayon::prelude::*;
use rollcall_common::encode::{self, Encoded};
use rollcall_common::hash::Digest;
use rollcall_common::{BitVec, Epc, Timing};

use super::{Protocol, Tuning};

/// The tags that a batch looks for. A candidate is known by its position here.
#[derive(Debug, Default)]
pub(crate) struct Candidates {
    /// Each candidate's position in the audit's list.
    pub tags: Vec<u32>,
    /// Each candidate's digest under the pass's key. No two are equal.
    pub digests: Vec<Digest>,
}

/// Everything that a protocol is told.
#[derive(Debug, Clone)]
pub(crate) struct Batch {
    pub protocol: Protocol,
    pub tuning: Tuning,
    pub timing: Timing,
    pub candidates: std::sync::Arc<Candidates>,
    pub holders: std::sync::Arc<super::turns::Holders>,
    pub epoch: u64,
    pub key: u32,
    pub first_seed: u16,
    /// Whether some tags may answer only ID reads.
    pub plain_tags: bool,
    /// Whether `auto` is to check every fingerprint, because it was asked to or earlier batches gave it cause.
    pub wary: bool,
    /// Whether tags are known to miss commands, so that `auto` must guard against that wherever it costs air.
    pub guarded: bool,
}

/// What one reader heard in one round. Its shape has been checked against the command.
#[derive(Debug, Default)]
pub(crate) struct Hearing {
    pub strings: BitVec,
    pub epcs: Vec<Epc>,
    pub collisions: u32,
}

/// Proof that the channel is not the clean one that the paper assumes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Signs {
    /// Some tag answered that was not a candidate at that reader.
    pub impostor: bool,
    /// Some reply was not heard.
    pub loss: bool,
    /// Some tag missed a command.
    pub missed_command: bool,
}

/// What one reader has learnt in its turn.
#[derive(Debug, Default)]
pub(crate) struct Notes {
    /// The candidates whose own bit it heard. They are silent now.
    pub found: Vec<u32>,
    /// The IDs that it read by calls that only programmable tags obey. These tags are silent too.
    pub read: Vec<Epc>,
    /// Those that it read by queries, which plain tags obey as well.
    pub queried: Vec<Epc>,
    pub signs: Signs,
    /// Whether it ruled candidates out by sifting, which a lost reply does wrongly.
    pub sifted: bool,
    /// Whether `auto` took `found` on trust, with fingerprints too short to be sure by, or none.
    pub unchecked: bool,
    /// Whether `auto` silenced tags in a way that is sound only if none missed a command.
    pub unguarded: bool,
    /// Whether `auto` has cause to doubt the channel at this reader.
    pub(super) wary: bool,
    pub(super) next_seed: u16,
}

/// The readers that take a step together.
pub(crate) struct Group<'a> {
    pub batch: &'a Batch,
    pub notes: &'a mut [Notes],
}

pub(super) type Then = Box<dyn FnOnce(&mut Group<'_>, Vec<Hearing>) -> Step + Send>;

/// What a group does next.
pub(crate) enum Step {
    /// All its readers send one command; `then` takes their replies once all are in.
    Round { kind: &'static str, command: Encoded, then: Then },
    /// Its readers go on alone, each with its own step.
    Split(Vec<Step>),
    /// The protocol is finished for its readers.
    Done,
    /// Its readers cannot finish, for this reason.
    GiveUp(&'static str),
}

impl Step {
    /// A round for a whole group.
    pub fn shared(
        kind: &'static str,
        command: Encoded,
        then: impl FnOnce(&mut Group<'_>, Vec<Hearing>) -> Step + Send + 'static,
    ) -> Self {
        Self::Round { kind, command, then: Box::new(then) }
    }

    /// Sends the turn's `Open` again, which wakes a tag that has missed it so far and unsets every tag's place.
    pub fn reopen(group: &Group<'_>, then: impl FnOnce(&mut Group<'_>) -> Step + Send + 'static) -> Self {
        Self::shared("open", encode::open(group.batch.epoch, group.batch.key), |group, _| then(group))
    }

    /// A round for a group of one.
    pub fn alone(
        kind: &'static str,
        command: Encoded,
        then: impl FnOnce(&mut Group<'_>, Hearing) -> Step + Send + 'static,
    ) -> Self {
        Self::shared(kind, command, |reader, mut replies| then(reader, replies.pop().unwrap_or_default()))
    }
}

impl Group<'_> {
    /// A seed that none of the group's readers has used lately.
    pub fn seed(&mut self) -> u16 {
        let seed = self.notes[0].next_seed;
        self.notes.iter_mut().for_each(|notes| notes.next_seed = seed.wrapping_add(1));
        seed
    }

    /// The notes of a group of one.
    pub fn own(&mut self) -> &mut Notes {
        &mut self.notes[0]
    }

    /// Lets each reader go on alone. Their first steps are worked out in parallel.
    pub fn split(&mut self, step: impl Fn(usize, &mut Group<'_>) -> Step + Sync) -> Step {
        if self.notes.len() == 1 {
            return step(0, self);
        }
        let batch = self.batch;
        let readers = self.notes.par_chunks_mut(1).enumerate();
        Step::Split(readers.map(|(member, notes)| step(member, &mut Group { batch, notes })).collect())
    }

    /// ORs the replies to a frame of `bits`, and keeps for each bit the first reader that heard it.
    pub fn merge(replies: &[Hearing], bits: u32) -> Merged {
        let mut merged = Merged { first: vec![None; bits as usize], twice: BitVec::zeros(bits as usize) };
        for (member, reply) in (0..).zip(replies) {
            for place in reply.strings.ones() {
                if *merged.first[place as usize].get_or_insert(member) != member {
                    merged.twice.set(place);
                }
            }
        }
        merged
    }

    /// Settles the one candidate that has `place`, and says whether it was heard.
    pub fn settle(&mut self, merged: &Merged, place: u32, candidate: u32) -> bool {
        let Some(member) = merged.first[place as usize] else { return false };
        let notes = &mut self.notes[usize::from(member)];
        notes.found.push(candidate);
        // Readers of one batch share no tags, so one of two replies came from a tag that is no candidate.
        notes.signs.impostor |= merged.twice.get(place);
        true
    }
}

/// A batch's replies to one frame.
pub(crate) struct Merged {
    first: Vec<Option<u16>>,
    twice: BitVec,
}

impl Merged {
    /// Whether any reader heard a bit.
    pub fn heard(&self, place: u32) -> bool {
        self.first[place as usize].is_some()
    }
}
