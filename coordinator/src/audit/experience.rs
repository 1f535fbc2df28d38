//! What audits of programmable tags hand on to the next: the tags' seats, and the conditions at each reader.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::facility::{Facility, ReaderId};
use crate::inventory::Inventory;
use crate::protocol::seats::{Seating, Seats, Turnout, VACANT};
use crate::protocol::{Conditions, Notes, Signs};

use super::Request;

#[derive(Debug, Clone, Default)]
pub(crate) struct Experience {
    pub seating: Seating,
    pub conditions: BTreeMap<ReaderId, Conditions>,
}

impl Experience {
    /// A copy for an audit to go on from. What is left stays sound if that audit never ends.
    pub fn hand_over(&mut self) -> Self {
        Self { seating: self.seating.hand_over(), conditions: self.conditions.clone() }
    }
}

/// Adds to the experience in the course of an audit. Readers are known by their index in the facility.
pub(super) struct Learner {
    seats: Arc<Seats>,
    /// The faults that were known when the audit began, and the signs since.
    assumed: Vec<Signs>,
    seen: Vec<Signs>,
    conditions: Vec<Conditions>,
    /// Whether a reader that was taken to be quiet has heard noise, since this was last taken.
    pub has_new_noise: bool,
}

impl Learner {
    /// `able` is whether each reader's radio can send the commands of seats.
    pub fn new(
        request: &Request,
        facility: &Facility,
        strangers: &Arc<Inventory>,
        mut able: Vec<bool>,
    ) -> Option<Self> {
        let Experience { mut seating, conditions } = request.experience.clone()?;
        // A thorough audit takes no seat on trust, and leaves none that it may have proved wrong.
        if request.tuning.thorough {
            seating = Seating::default();
            able.fill(false);
        }
        seating.arrange(facility, &request.inventory, strangers);
        seating.renew_if_wasteful();
        let readers = facility.readers();
        let conditions: Vec<_> = readers.iter().map(|at| conditions.get(&at.id).copied().unwrap_or_default()).collect();
        let rolls = vec![Turnout::default(); readers.len()];
        Some(Self {
            seats: Arc::new(Seats { seating, able, rolls, unheard_before: request.unheard_before.clone() }),
            assumed: conditions.iter().map(Conditions::faults).collect(),
            seen: vec![Signs::default(); readers.len()],
            conditions,
            has_new_noise: false,
        })
    }

    pub fn seats(&self) -> &Arc<Seats> {
        &self.seats
    }

    pub fn conditions(&self) -> Arc<[Conditions]> {
        self.conditions.as_slice().into()
    }

    pub fn assumed(&self, reader: usize) -> Signs {
        self.assumed[reader]
    }

    /// Takes in a reader's signs, and gives those that are news. A known fault explains its own signs, and is no cause
    /// for care at other readers.
    pub fn news(&mut self, notes: &Notes) -> Signs {
        let assumed = self.assumed[notes.reader];
        self.seen[notes.reader] |= notes.signs;
        if notes.signs.noise && self.conditions[notes.reader].is_quiet() {
            self.has_new_noise = true;
            // Noise is easily missed, and seldom begins at one reader alone.
            for conditions in &mut self.conditions {
                conditions.doubt_quiet();
            }
        }
        self.conditions[notes.reader].hear(notes.empty_bits);
        Signs {
            impostor: notes.signs.impostor && !assumed.is_dirty(),
            loss: notes.signs.loss && !assumed.is_dirty(),
            missed_command: notes.signs.missed_command && !assumed.missed_command,
            noise: notes.signs.noise && !assumed.noise,
            forgetting: notes.signs.forgetting,
        }
    }

    /// Takes in what a batch did with seats. `was_heard` is whether it heard a tag in any way.
    pub fn record_seats(&mut self, batch: &mut [Notes], was_heard: impl Fn(u32) -> bool) {
        let seats = Arc::make_mut(&mut self.seats);
        let mut offers = Vec::new();
        for Notes { reader, seats: notes, .. } in batch {
            if !notes.rows_answered.is_empty() {
                seats.rolls[*reader] = notes.turnout;
                seats.seating.note_answers(*reader, &notes.rows_answered);
            }
            let Some(offer) = notes.offer.take() else { continue };
            notes.unconfirmed.sort_unstable();
            notes.unconfirmed.dedup();
            notes.unconfirmed.retain(|&tag| was_heard(tag));
            let confirmed = offer.holders.iter().filter(|&&tag| tag != VACANT).count();
            seats.seating.note_refusals(&notes.unconfirmed, confirmed + notes.unconfirmed.len());
            offers.push((*reader, offer));
        }
        if !offers.is_empty() {
            seats.seating.record(offers);
        }
    }

    /// A reader's turn left no notes.
    pub fn lose_notes(&mut self, reader: usize) {
        Arc::make_mut(&mut self.seats).seating.close(reader);
    }

    pub fn conclude(mut self, facility: &Facility, has_finished: impl Fn(usize) -> bool) -> Experience {
        for (reader, conditions) in self.conditions.iter_mut().enumerate().filter(|&(reader, _)| has_finished(reader)) {
            conditions.conclude(self.seen[reader]);
        }
        let named = facility.readers().iter().map(|reader| reader.id.clone()).zip(self.conditions);
        Experience {
            seating: Arc::unwrap_or_clone(self.seats).seating,
            conditions: named.filter(|(_, conditions)| *conditions != Conditions::default()).collect(),
        }
    }
}
