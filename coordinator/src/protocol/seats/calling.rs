//! Hears a run of seats often enough to be sure of their tags, and silences those and no others.
//!
//! A `Recall` silences only a tag that finds its own seat unlisted, so no lost reply or missed command can silence a tag
//! that was not heard. It stays awake, and the sweep finds it.

use rollcall_common::{BitVec, SeatRange, Strings, encode};

use super::VACANT;
use crate::protocol::{Conditions, Group, Step};

const MOST_RECALLS: u32 = 10;
const MOST_SPARE_BITS: usize = 8000;
/// Another answer costs a seat one bit and another listing about seven, so a lossy reader first asks for several.
const LOSSY_FRAMES: u8 = 3;
/// More would not fit one command.
const MOST_REPEATED: usize = 1 << 24;

type Then = Box<dyn FnOnce(&mut Group<'_>, Vec<u32>) -> Step + Send>;

pub(super) struct Calling {
    seats: SeatRange,
    holders: Vec<u32>,
    /// For each seat, how many more times in a row it must be heard.
    owed: Vec<u8>,
    /// What a seat owes once it has been silent.
    after_silence: u8,
    /// For each seat, how often it has been silent.
    silences: Vec<u8>,
    rolls_left: u8,
    /// The bits that a further roll runs past its last seat.
    spare_bits: usize,
    recalls: u32,
    /// Whether `Open` is to be repeated for the tags that missed it, which unsets every `place`.
    pub reopens: bool,
    /// The seats that did not answer the first call.
    late: Vec<u32>,
    /// Is given the holders, with [`VACANT`] for each that was not heard.
    then: Then,
}

impl Calling {
    pub fn new(
        reader: &mut Group<'_>,
        seats: SeatRange,
        holders: Vec<u32>,
        then: impl FnOnce(&mut Group<'_>, Vec<u32>) -> Step + Send + 'static,
    ) -> Self {
        let conditions = reader.conditions().unwrap_or_default();
        let all = reader.batch.conditions.iter().flat_map(|all| all.iter());
        let worst = || all.map(Conditions::hearings).max().unwrap_or(2);
        let hearings = if conditions.is_measured() { conditions.hearings() } else { worst() };
        reader.own().seats.once |= hearings == 1;
        // Where replies are not known to be lost, a bit that comes after silence may well be the first noise.
        let after_silence = if conditions.faults().loss { hearings } else { hearings.max(2) };
        Self {
            seats,
            owed: vec![hearings; holders.len()],
            silences: vec![0; holders.len()],
            holders,
            spare_bits: 0,
            after_silence,
            rolls_left: hearings - 1,
            recalls: 0,
            reopens: false,
            late: Vec::new(),
            then: Box::new(then),
        }
    }

    /// Asks for a second hearing of the tags that are not expected to answer.
    pub fn doubt(&mut self, is_unexpected: impl Fn(u32) -> bool) {
        for (owed, _) in self.owed.iter_mut().zip(&self.holders).filter(|&(_, &tag)| is_unexpected(tag)) {
            *owed = (*owed).max(2);
        }
    }

    /// Asks for a second hearing of every tag, and listens for noise as hard as so many silent seats call for.
    pub fn doubt_all(&mut self, silent: usize) {
        self.spare_bits = (2 * silent).min(MOST_SPARE_BITS);
        self.doubt(|_| true);
        self.rolls_left = self.rolls_left.max(1);
        self.after_silence = self.after_silence.max(2);
    }

    /// Takes the answer to the first call, which has a bit for each seat.
    pub fn begin(mut self, reader: &mut Group<'_>, bits: &BitVec) -> Step {
        self.late = (0..self.seats.count).filter(|&seat| !bits.get(seat)).collect();
        self.after_roll(reader, bits)
    }

    fn after_roll(mut self, reader: &mut Group<'_>, bits: &BitVec) -> Step {
        if !self.hear(0..self.seats.count, bits) {
            return self.finish(reader);
        }
        if self.rolls_left == 0 {
            return self.recall(reader);
        }
        self.rolls_left -= 1;
        let strings = Strings::fitting(self.holders.len() + std::mem::take(&mut self.spare_bits));
        Step::alone("roll", encode::roll(self.seats, strings), move |reader, reply| {
            reader.own().hear_empty(&reply.strings.slice(self.seats.count, strings.bits() - self.seats.count));
            self.after_roll(reader, &reply.strings)
        })
    }

    /// Takes a bit for each of `called`, and says whether any tag answered that may yet be heard often enough.
    fn hear(&mut self, called: impl Iterator<Item = u32>, bits: &BitVec) -> bool {
        let mut any = false;
        for (rank, seat) in (0..).zip(called).filter(|&(_, seat)| self.holders[seat as usize] != VACANT) {
            let owed = &mut self.owed[seat as usize];
            if bits.get(rank) {
                any |= *owed <= self.after_silence + 1;
                *owed = owed.saturating_sub(1);
            } else if *owed > 0 {
                // Every further call is a further chance for noise, so each silence after the first asks for more.
                let silences = &mut self.silences[seat as usize];
                let more = if self.after_silence > 1 { *silences } else { 0 };
                *silences += 1;
                *owed = (self.after_silence + more).max(*owed);
            }
        }
        any
    }

    fn recall(mut self, reader: &mut Group<'_>) -> Step {
        let reopens = self.reopens;
        let unheard: Vec<_> = (0..self.seats.count).filter(|&seat| self.owed[seat as usize] > 0).collect();
        self.recalls += 1;
        let is_lossy = reader.conditions().is_some_and(|conditions| conditions.faults().loss);
        let frames = if is_lossy && self.recalls == 1 && unheard.len() < MOST_REPEATED { LOSSY_FRAMES } else { 1 };
        let recall = Step::alone("recall", encode::recall(self.seats, &unheard, frames), move |reader, reply| {
            // An answer counts only if another recall follows to silence its tag.
            if self.recalls == MOST_RECALLS {
                return self.finish(reader);
            }
            let frame_bits = reply.strings.len() as u32 / u32::from(frames);
            let mut any = false;
            for frame in 0..u32::from(frames) {
                any |= self.hear(unheard.iter().copied(), &reply.strings.slice(frame * frame_bits, frame_bits));
            }
            if any { self.recall(reader) } else { self.finish(reader) }
        });
        if reopens { Step::reopen(reader, |_| recall) } else { recall }
    }

    fn finish(mut self, reader: &mut Group<'_>) -> Step {
        reader.own().signs.loss |= self.late.iter().any(|&seat| self.owed[seat as usize] == 0);
        for (holder, _) in self.holders.iter_mut().zip(&self.owed).filter(|&(_, &owed)| owed > 0) {
            *holder = VACANT;
        }
        reader.own().seats.heard.extend(self.holders.iter().filter(|&&tag| tag != VACANT));
        (self.then)(reader, self.holders)
    }
}
