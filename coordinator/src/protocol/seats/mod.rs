//! Repeat audits by seat. A tag stores a token and a number, by which its home reader calls it with one bit.
//!
//! An audit first has every reader call its `roll`. The tags that are left awake are found by `auto`, which gives each an
//! `offer`. Nothing rests on a tag's having a seat: one that is not heard at its own is never silenced by it.

mod calling;
pub(super) mod offer;
pub(super) mod roll;
mod seating;

use rollcall_common::SeatRange;

pub(crate) use seating::{Offer, Row, Seating, VACANT};

use super::Group;

/// What an audit's turns know of seats. Readers are known by their index in the facility, and tags by their number.
#[derive(Debug, Clone, Default)]
pub(crate) struct Seats {
    pub seating: Seating,
    /// For each reader, whether its radio can send the commands of seats.
    pub able: Vec<bool>,
    /// For each reader, how its roll went in this audit.
    pub rolls: Vec<Turnout>,
    /// For each listed tag, whether the last audit failed to hear it. It may be shorter.
    pub unheard_before: Vec<bool>,
}

/// How many of a reader's tags were called, and how many of those did not answer at once.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Turnout {
    pub called: u32,
    pub silent: u32,
}

/// What one reader's turn did with seats.
#[derive(Debug, Default)]
pub(crate) struct SeatNotes {
    /// The tags that it heard at their seats, and silenced.
    pub heard: Vec<u32>,
    /// Whether that took the reader to be free of noise.
    pub once: bool,
    pub turnout: Turnout,
    /// For each row of its roll, whether any tag answered.
    pub rows_answered: Vec<bool>,
    pub offer: Option<Offer>,
    /// The tags that were offered a seat and did not confirm it.
    pub unconfirmed: Vec<u32>,
}

impl Seats {
    /// Whether a reader has any seats to call.
    pub fn has_roll(&self, reader: usize) -> bool {
        self.able[reader] && !self.seating.rows(reader).is_empty()
    }

    /// A tag keeps its seat at a reader that is out or deaf, or it would seem to have moved once that is back.
    fn may_offer(&self, reader: usize, tag: u32) -> bool {
        let has_answered =
            |home: usize| self.rolls[home].silent < self.rolls[home].called || self.rolls[home].is_small();
        !self.seating.is_seatless(tag) && self.seating.home(tag).is_none_or(|home| home == reader || has_answered(home))
    }
}

impl Turnout {
    /// So few tags may well all have gone at once.
    fn is_small(self) -> bool {
        (1..10).contains(&self.called)
    }
}

impl<'a> Group<'a> {
    /// What a group of one knows of seats, if its radio can use them.
    pub(super) fn seats(&self) -> Option<&'a Seats> {
        self.batch.seats.as_deref().filter(|seats| seats.able[self.notes[0].reader])
    }
}

impl Row {
    fn range(&self) -> SeatRange {
        SeatRange { token: self.token, first: 0, count: self.holders.len() as u32 }
    }
}
