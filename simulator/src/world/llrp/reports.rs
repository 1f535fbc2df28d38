//! Gathers reads into reports, with the fields that the client asked for.

use std::collections::BTreeMap;

use rollcall_agent::llrp::wire::numbers::message::RO_ACCESS_REPORT;
use rollcall_agent::llrp::wire::numbers::param::*;
use rollcall_agent::llrp::wire::{Cursor, Frame, Out, WireError};
use rollcall_common::Epc;

use crate::world::gen2::{Read, channel_at};

const TAGS_IN_A_REPORT: usize = 1000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Trigger {
    /// Only GET_REPORT releases reads.
    Request,
    EndOfAiSpec,
    EndOfRoSpec,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct ReportSpec {
    pub trigger: Trigger,
    /// A report also goes out once it has this many tags, unless that is 0.
    tags: u16,
    /// The bits of the TagReportContentSelector.
    content: u16,
}

impl Default for ReportSpec {
    fn default() -> Self {
        Self { trigger: Trigger::EndOfRoSpec, tags: 1, content: 0x1700 }
    }
}

impl ReportSpec {
    pub fn decode(mut spec: Cursor<'_>) -> Result<Self, WireError> {
        let trigger = match spec.u8()? {
            0 => Trigger::Request,
            1 => Trigger::EndOfAiSpec,
            _ => Trigger::EndOfRoSpec,
        };
        let tags = spec.u16()?;
        Ok(Self { trigger, tags, content: spec.params()?.one(TAG_REPORT_CONTENT_SELECTOR)?.u16()? })
    }
}

struct Sighting {
    epc: Epc,
    rospec: u32,
    step: u16,
    first: Read,
    last: Read,
    count: u16,
}

/// The reads that have not been reported, one entry for each tag and antenna.
#[derive(Default)]
pub(super) struct Held(BTreeMap<(u32, u16), Sighting>);

impl Held {
    pub fn add(&mut self, read: Read, epc: &Epc, rospec: u32, step: u16) {
        let first = || Sighting { epc: epc.clone(), rospec, step, first: read, last: read, count: 0 };
        let sighting = self.0.entry((read.tag, read.port)).or_insert_with(first);
        sighting.last = Read { rssi: read.rssi.max(sighting.last.rssi), ..read };
        sighting.count = sighting.count.saturating_add(1);
    }

    pub fn is_due(&self, spec: &ReportSpec) -> bool {
        spec.trigger != Trigger::Request && spec.tags > 0 && self.0.len() >= spec.tags.into()
    }

    pub fn release(&mut self, spec: &ReportSpec) -> Vec<Frame> {
        let sightings: Vec<_> = std::mem::take(&mut self.0).into_values().collect();
        let report = |run: &[Sighting]| {
            let entries = run.iter().map(|sighting| sighting.encode(spec.content));
            Frame::new(RO_ACCESS_REPORT, 0, Out::new().params(TAG_REPORT_DATA, entries))
        };
        sightings.chunks(TAGS_IN_A_REPORT).map(report).collect()
    }
}

impl Sighting {
    fn encode(&self, content: u16) -> Out {
        let mut out = match self.epc.bits() {
            96 => Out::new().param(EPC_96, Out::new().bytes(self.epc.as_bytes())),
            _ => Out::new().param(EPC_DATA, Out::new().bits(self.epc.as_bytes())),
        };
        // In the standard's order: the selector's bit, the parameter, its value and its length in bytes.
        let fields: [(u16, u16, u64, usize); 8] = [
            (15, ROSPEC_ID, self.rospec.into(), 4),
            (14, SPEC_INDEX, self.step.into(), 2),
            (12, ANTENNA_ID, self.first.port.into(), 2),
            (10, PEAK_RSSI, (self.last.rssi as u8).into(), 1),
            (11, CHANNEL_INDEX, channel_at(self.first.at).into(), 2),
            (9, FIRST_SEEN_UPTIME, self.first.at.as_micros() as u64, 8),
            (8, LAST_SEEN_UPTIME, self.last.at.as_micros() as u64, 8),
            (7, TAG_SEEN_COUNT, self.count.into(), 2),
        ];
        for (bit, kind, value, length) in fields {
            if content >> bit & 1 == 1 {
                out = out.u8(0x80 | kind as u8).bytes(&value.to_be_bytes()[8 - length..]);
            }
        }
        out
    }
}
