//! What an audit cost: its batches, and their time on the air.

use rollcall_common::AirTime;
use serde::{Deserialize, Serialize};

use super::Request;
use crate::facility::{Facility, ReaderId};
use crate::protocol::{Ran, Taken};

/// One round of one reader.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TraceLine {
    /// The pass, from 0.
    pub pass: u32,
    /// The batch, counting on through all passes.
    pub batch: u32,
    /// The reader.
    pub reader: ReaderId,
    /// What the round was for.
    pub kind: &'static str,
    /// The bits of the command's header.
    pub header_bits: u32,
    /// The bits of its payload.
    pub payload_bits: u32,
    /// The slots in which tags sent strings.
    pub slots: u32,
    /// The bits in each of those.
    pub slot_bits: u32,
    /// The slots in which tags sent IDs, in units of 96 bits.
    pub id_slots: u32,
    /// The part of `ms` in which tags wrote their seats.
    #[serde(skip_serializing_if = "is_zero")]
    pub write_ms: f64,
    /// The round's air time.
    pub ms: f64,
}

fn is_zero(ms: &f64) -> bool {
    *ms == 0.0
}

/// What an audit put on the air, by the air model.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Air {
    /// The sum of the batches, each as long as its slowest reader.
    pub ms: f64,
    /// The same without command headers.
    pub payload_ms: f64,
    /// The bits that all readers sent.
    pub reader_bits: u64,
    /// The bits for which all readers listened.
    pub tag_bits: u64,
    /// The reply slots of all readers.
    pub slots: u64,
    /// The rounds of all readers.
    pub rounds: u64,
}

/// The air time of one kind of round, at each batch's slowest reader.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AirUse {
    /// The kind, as in a trace.
    pub kind: String,
    /// Its part of [`Air::ms`].
    pub ms: f64,
}

/// One batch of an audit.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BatchSummary {
    /// The pass, from 0.
    pub pass: u32,
    /// The readers that transmitted.
    pub readers: Vec<ReaderId>,
    /// The tags still looked for when it began.
    pub candidates: u64,
    /// How many of them it heard.
    pub found: u64,
    /// The air time of its slowest reader.
    pub air_ms: f64,
    /// The measured time of its slowest LLRP reader, or 0.
    pub measured_ms: f64,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Costs {
    pub batches: Vec<BatchSummary>,
    pub trace: Vec<TraceLine>,
    uses: Vec<(&'static str, AirTime)>,
    air: Air,
    time: AirTime,
    payload_time: AirTime,
}

/// What a batch did, apart from its cost.
pub(super) struct Yield {
    pub pass: u32,
    pub candidates: usize,
    pub found: usize,
}

impl Costs {
    /// Charges a batch, which takes as long as its slowest reader.
    pub(super) fn add_batch(&mut self, facility: &Facility, request: &Request, done: Yield, turns: &[Taken]) {
        let timing = &request.timing;
        let time_of = |rounds: &[Ran]| rounds.iter().map(|ran| ran.time(timing)).sum::<AirTime>();
        let payload_of =
            |turn: &Taken| turn.rounds.iter().map(|ran| timing.payload_time(&ran.cost) + ran.write).sum::<AirTime>();
        let slowest =
            turns.iter().map(|turn| &turn.rounds[..]).max_by_key(|rounds| time_of(rounds)).unwrap_or_default();
        for ran in slowest {
            match self.uses.iter_mut().find(|(used_for, _)| *used_for == ran.kind) {
                Some((_, so_far)) => *so_far += ran.time(timing),
                None => self.uses.push((ran.kind, ran.time(timing))),
            }
        }
        self.time += time_of(slowest);
        self.payload_time += turns.iter().map(payload_of).max().unwrap_or_default();

        let mut readers = Vec::new();
        for turn in turns.iter().filter(|turn| !turn.rounds.is_empty() || !turn.measured.is_zero()) {
            let reader = &facility.readers()[turn.reader].id;
            readers.push(reader.clone());
            for round in &turn.rounds {
                self.add_round(request, done.pass, reader, round);
            }
        }
        let measured = turns.iter().map(|turn| turn.measured).max().unwrap_or_default();
        self.batches.push(BatchSummary {
            pass: done.pass,
            readers,
            candidates: done.candidates as u64,
            found: done.found as u64,
            air_ms: time_of(slowest).ms(),
            measured_ms: measured.as_secs_f64() * 1000.0,
        });
    }

    fn add_round(&mut self, request: &Request, pass: u32, reader: &ReaderId, ran: &Ran) {
        let Ran { kind, cost, write } = *ran;
        self.air.reader_bits += cost.reader_bits();
        self.air.tag_bits += cost.tag_bits();
        self.air.slots += u64::from(cost.slots + cost.id_slots);
        self.air.rounds += 1;
        if request.trace {
            self.trace.push(TraceLine {
                pass,
                batch: self.batches.len() as u32,
                reader: reader.clone(),
                kind,
                header_bits: cost.header_bits,
                payload_bits: cost.payload_bits,
                slots: cost.slots,
                slot_bits: cost.slot_bits,
                id_slots: cost.id_slots,
                write_ms: write.ms(),
                ms: ran.time(&request.timing).ms(),
            });
        }
    }

    pub fn air(&self) -> Air {
        Air { ms: self.time.ms(), payload_ms: self.payload_time.ms(), ..self.air }
    }

    pub fn air_uses(&self) -> Vec<AirUse> {
        self.uses.iter().map(|&(kind, time)| AirUse { kind: kind.into(), ms: time.ms() }).collect()
    }
}
