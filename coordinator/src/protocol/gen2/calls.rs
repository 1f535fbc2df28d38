//! Tests the scans of an agent of the first release, by calling a sample of the unheard tags by Select.
//!
//! Its scans may never reach an antenna, or may keep to another program's filter, and repeats show neither.

use std::time::Duration;

use rollcall_common::Epc;
use rollcall_proto::v1::{Scan, ScanLimits};

/// Long enough for a reader to start, and to go round its antennas.
const SHORTEST_CALL: Duration = Duration::from_millis(250);
const MOST_TAGS: usize = 256;
/// Luck may bring one or two tags that the scans did not, and no more.
const STRAYS: usize = 3;

pub(super) struct Calls {
    waiting: Vec<Epc>,
    latest: Vec<Epc>,
    together: usize,
    millis: u32,
    pub suspects: usize,
    pub called: usize,
    pub answered: usize,
}

impl Calls {
    pub fn new(suspects: Vec<Epc>, limits: &ScanLimits) -> Self {
        let millis = limits.call_millis.clamp(SHORTEST_CALL.as_millis() as u32, 60_000);
        let together = limits.select_filters.max(1) as usize;
        let room = (limits.call_budget_millis.div_ceil(millis) as usize).saturating_mul(together).min(MOST_TAGS);
        let stride = suspects.len().div_ceil(room.max(1)).max(1);
        let waiting = suspects.iter().step_by(stride).take(room).cloned().collect();
        Self { waiting, latest: Vec::new(), together, millis, suspects: suspects.len(), called: 0, answered: 0 }
    }

    pub fn next(&mut self) -> Option<Scan> {
        self.latest = self.waiting.split_off(self.waiting.len().saturating_sub(self.together));
        self.called += self.latest.len();
        let select: Vec<_> = self.latest.iter().map(|epc| epc.as_bytes().to_vec()).collect();
        (!select.is_empty()).then_some(Scan { millis: self.millis, select })
    }

    pub fn hear(&mut self, epcs: &[Epc]) {
        self.answered += self.latest.iter().filter(|called| epcs.contains(called)).count();
    }

    /// Whether the scans must have passed over tags that were not called.
    pub fn disprove_scans(&self) -> bool {
        self.answered >= STRAYS || (self.answered > 0 && self.called < self.suspects)
    }
}
