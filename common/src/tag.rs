//! The tag's state machine. It knows its EPC, its registers and the bits that its reader sends, and nothing else.

use crate::hash::Digest;
use crate::{Command, Heard};

/// Something that a tag sends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reply {
    /// A string with one bit set. The place counts on from zero through all the round's strings.
    Bit(u32),
    /// Its EPC, in this slot.
    Id(u32),
}

/// A tag's registers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Tag {
    epoch: Option<u64>,
    digest: Digest,
    place: Option<u32>,
    awake: bool,
    plain: bool,
}

impl Tag {
    /// A tag that runs every command. It is silent until a reader opens a turn.
    pub fn programmable() -> Self {
        Self::default()
    }

    /// A commodity tag, which wakes with a new epoch and answers only [`Command::Query`].
    pub fn plain() -> Self {
        Self { plain: true, ..Self::default() }
    }

    /// Runs one command, and calls `reply` for each thing that the tag sends.
    #[inline]
    pub fn hear(&mut self, epc: &[u8], heard: &impl Heard, mut reply: impl FnMut(Reply)) {
        let digest = self.digest;
        let listed = |place: Option<u32>| heard.entry(place?);
        match *heard.command() {
            Command::Open { epoch, key } => {
                if self.epoch != Some(epoch) {
                    *self = Self { epoch: Some(epoch), digest: Digest::new(key, epc), awake: true, ..*self };
                }
                self.place = None;
            }
            _ if !self.awake => {}
            Command::Query { seed, slots, spread } => {
                let slot = digest.pick(seed, 0, spread);
                if slot < slots {
                    reply(Reply::Id(slot));
                }
            }
            _ if self.plain => {}
            Command::Index { seed, pair_seed, frame, placed } => {
                if self.place.is_none() {
                    self.place = heard
                        .entry(digest.pick(seed, 0, frame))
                        .map(|(rank, pair)| placed + rank + pair * digest.pick(pair_seed, 0, 2));
                }
            }
            Command::Verify { strings } => {
                if let Some(place) = self.place.filter(|&place| place < strings.bits()) {
                    reply(Reply::Bit(place));
                    self.awake = false;
                }
            }
            Command::Frame { seed, strings, frames } => {
                for frame in 0..u32::from(frames) {
                    let place = digest.pick(seed, frame, strings.bits());
                    reply(Reply::Bit(frame * strings.bits() + place));
                    self.place = Some(place);
                }
            }
            Command::Silence { .. } => self.awake = listed(self.place.take()).is_none(),
            Command::Count { seed, strings } => {
                let width = u32::from(strings.width);
                (0..strings.count).for_each(|n| reply(Reply::Bit(n * width + digest.geometric(seed, n, width))));
            }
            Command::Place { seed, strings, buckets, hush, .. } => {
                let pilot = heard.entry(digest.bucket(seed, buckets));
                self.place = pilot.map(|(_, pilot)| digest.piloted(seed, pilot, strings.bits()));
                if let Some(place) = self.place {
                    reply(Reply::Bit(place));
                    self.awake = !hush;
                }
            }
            Command::Acknowledge { spare, .. } => {
                if let Some(place) = self.place.take() {
                    self.awake = heard.entry(place).is_some() == spare;
                }
            }
            Command::Check { seed, print_bits, .. } => {
                let print = digest.fingerprint(seed, print_bits);
                self.place = listed(self.place).filter(|&(_, wanted)| wanted == print).map(|(rank, _)| rank);
                if let Some(rank) = self.place {
                    reply(Reply::Bit(rank));
                }
            }
            Command::Call { .. } => {
                if let Some((rank, _)) = listed(self.place) {
                    reply(Reply::Id(rank));
                }
            }
        }
    }

    /// The reader ends an ID slot by acknowledging the ID that it heard. The tag that it names falls silent.
    pub fn hear_acknowledged(&mut self, epc: &[u8], acknowledged: &[u8]) {
        if epc == acknowledged {
            self.awake = false;
        }
    }
}
