//! What an audit found, and what it cost.

use std::collections::BTreeMap;
use std::time::Duration;

use rollcall_common::{AirTime, Epc};
use serde::Serialize;

use super::Request;
use crate::facility::{Facility, ReaderId};
use crate::protocol::{Protocol, Ran, Remarks, Taken};
use crate::report::{Air, AirUse, BatchSummary, Counts, FailedReader, Llrp, Summary};

const SILENCE: &str = "no reader heard any tag at all; check the antennas and their power before trusting this";

/// The verdict on a listed tag.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Finding {
    /// It was heard.
    Present {
        /// The index of the reader that heard it.
        reader: u16,
    },
    /// It was not heard, and every reader that could hold it finished.
    Missing,
    /// It was not heard, and a reader that could hold it failed or is disabled.
    Unverified,
}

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
    /// The round's air time.
    pub ms: f64,
}

/// The result of an audit. Readers are known by their index in the facility.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Outcome {
    /// The verdict on each listed tag, in the inventory's order.
    pub findings: Vec<Finding>,
    /// The tags that were heard but are not listed, in order, each with its reader.
    pub unexpected: Vec<(Epc, usize)>,
    /// The readers that did not finish, with the reason.
    pub failed: BTreeMap<usize, String>,
    /// Reasons to doubt the verdicts.
    pub warnings: Vec<String>,
    /// What the verdicts take on trust, if anything.
    pub caveat: Option<String>,
    /// Each round, if the request asked for a trace.
    pub trace: Vec<TraceLine>,
    /// How long the coordinator computed while readers waited, by the wall clock.
    pub thinking: Duration,
    /// What LLRP readers did, if any took part.
    pub llrp: Option<Llrp>,
    pub(super) protocol: Protocol,
    pub(super) batches: Vec<BatchSummary>,
    uses: Vec<(&'static str, AirTime)>,
    air: Air,
    time: AirTime,
    payload_time: AirTime,
}

impl Outcome {
    pub(super) fn new(protocol: Protocol) -> Self {
        Self {
            findings: Vec::new(),
            unexpected: Vec::new(),
            failed: BTreeMap::new(),
            warnings: Vec::new(),
            caveat: None,
            trace: Vec::new(),
            thinking: Duration::ZERO,
            llrp: None,
            protocol,
            batches: Vec::new(),
            air: Air::default(),
            uses: Vec::new(),
            time: AirTime::default(),
            payload_time: AirTime::default(),
        }
    }

    pub(super) fn has_failed(&self, reader: usize) -> bool {
        self.failed.contains_key(&reader)
    }

    /// Charges a batch, which takes as long as its slowest reader.
    pub(super) fn add_batch(
        &mut self,
        facility: &Facility,
        request: &Request,
        pass: u32,
        (candidates, found): (usize, usize),
        turns: &[Taken],
    ) {
        let (timing, batch) = (&request.timing, self.batches.len() as u32);
        let time_of = |rounds: &[Ran]| rounds.iter().map(|(_, cost)| timing.time(cost)).sum::<AirTime>();
        let slowest =
            turns.iter().map(|turn| &turn.rounds[..]).max_by_key(|rounds| time_of(rounds)).unwrap_or_default();
        for (kind, cost) in slowest {
            match self.uses.iter_mut().find(|it| it.0 == *kind) {
                Some(so_far) => so_far.1 += timing.time(cost),
                None => self.uses.push((kind, timing.time(cost))),
            }
        }
        let (slowest, mut slowest_payload, mut ids) = (time_of(slowest), AirTime::default(), Vec::new());
        for Taken { reader, rounds, .. } in
            turns.iter().filter(|turn| !turn.rounds.is_empty() || !turn.measured.is_zero())
        {
            let reader = &facility.readers()[*reader].id;
            ids.push(reader.clone());

            slowest_payload = slowest_payload.max(rounds.iter().map(|(_, cost)| timing.payload_time(cost)).sum());
            for &(kind, cost) in rounds {
                self.air.reader_bits += cost.reader_bits();
                self.air.tag_bits += cost.tag_bits();
                self.air.slots += u64::from(cost.slots + cost.id_slots);
                self.air.rounds += 1;
                self.trace.extend(request.trace.then(|| TraceLine {
                    pass,
                    batch,
                    reader: reader.clone(),
                    kind,
                    header_bits: cost.header_bits,
                    payload_bits: cost.payload_bits,
                    slots: cost.slots,
                    slot_bits: cost.slot_bits,
                    id_slots: cost.id_slots,
                    ms: timing.time(&cost).ms(),
                }));
            }
        }
        self.time += slowest;
        self.payload_time += slowest_payload;
        let (candidates, found) = (candidates as u64, found as u64);
        self.batches.push(BatchSummary {
            pass,
            readers: ids,
            candidates,
            found,
            air_ms: slowest.ms(),
            measured_ms: turns.iter().map(|turn| turn.measured).max().unwrap_or_default().as_secs_f64() * 1000.0,
        });
    }

    pub(super) fn add_remarks(&mut self, remarks: Remarks) {
        self.warnings.extend(remarks.warnings);
        let caveats: Vec<_> = self.caveat.take().into_iter().chain(remarks.caveats).collect();
        self.caveat = (!caveats.is_empty()).then(|| caveats.join("; and "));
        let measured_ms = self.batches.iter().map(|batch| batch.measured_ms).sum();
        self.llrp = remarks.llrp.map(|llrp| Llrp { measured_ms, ..llrp });
    }

    /// What the audit put on the air.
    pub fn air(&self) -> Air {
        Air { ms: self.time.ms(), payload_ms: self.payload_time.ms(), ..self.air }
    }

    /// How many tags have each verdict.
    pub fn counts(&self) -> Counts {
        let count = |wanted: Finding| self.findings.iter().filter(|&&finding| finding == wanted).count() as u64;
        let (listed, missing, unverified) =
            (self.findings.len() as u64, count(Finding::Missing), count(Finding::Unverified));
        let unexpected = self.unexpected.len() as u64;
        Counts { listed, present: listed - missing - unverified, missing, unverified, unexpected }
    }

    /// Everything but the tags, with readers by name.
    pub fn summary(&self, facility: &Facility) -> Summary {
        let (counts, readers) = (self.counts(), facility.readers());
        let failure = |(&reader, reason): (&usize, &String)| FailedReader {
            reader: readers[reader].id.clone(),
            reason: reason.clone(),
        };
        let silence = counts.missing > 0 && counts.present + counts.unexpected == 0;
        Summary {
            facility: facility.name().into(),
            protocol: self.protocol.name().into(),
            complete: self.failed.is_empty() && counts.unverified == 0,
            failed_readers: self.failed.keys().map(|&reader| readers[reader].id.clone()).collect(),
            failures: self.failed.iter().map(failure).collect(),
            disabled_readers: readers.iter().filter(|it| !it.enabled).map(|it| it.id.clone()).collect(),
            warnings: self.warnings.iter().cloned().chain(silence.then(|| SILENCE.into())).collect(),
            caveat: self.caveat.clone(),
            counts,
            air: self.air(),
            air_uses: self.uses.iter().map(|&(kind, time)| AirUse { kind: kind.into(), ms: time.ms() }).collect(),
            llrp: self.llrp,
            batches: self.batches.clone(),
        }
    }
}
