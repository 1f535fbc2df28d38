//! An LLRP reader's turn. It cannot track bits, so it reads IDs, and any one scan misses some.

use std::collections::{BTreeSet, VecDeque};
use std::time::Duration;

use rollcall_common::Epc;
use rollcall_proto::v1::{Scan, ScanLimits};

use crate::inventory::MAX_TAGS;

/// A tag is called this many times, if the budget allows.
const CALLS: u32 = 3;
/// Whatever its agent asks for, no reader has the floor for longer.
const LONGEST_TURN: Duration = Duration::from_secs(3600);

pub(crate) enum Next {
    Scan(Scan),
    Done,
    GiveUp(&'static str),
}

enum Task {
    /// Scan until nothing new comes. Holds the scans in a row that brought nothing.
    Sweep(u32),
    /// Call these in turn. Each has the number of times that it has been called.
    Call(VecDeque<(Epc, u32)>),
}

pub(crate) struct Scanner {
    limits: ScanLimits,
    task: Task,
    /// The scan that is under way: its length, and the tags that it calls.
    current: (Duration, Vec<(Epc, u32)>),
    pub heard: BTreeSet<Epc>,
    /// The tags for which at least one call has been run.
    pub called: BTreeSet<Epc>,
    pub scans: u32,
    pub spent: Duration,
}

fn time(millis: u32) -> Duration {
    Duration::from_millis(millis.into()).min(LONGEST_TURN)
}

impl Scanner {
    fn new(limits: ScanLimits, task: Task) -> Self {
        let (heard, called) = Default::default();
        Self { limits, task, current: Default::default(), heard, called, scans: 0, spent: Duration::ZERO }
    }

    pub fn sweeping(limits: ScanLimits) -> Self {
        Self::new(limits, Task::Sweep(0))
    }

    /// Calls each of `suspects` once, in order, before it calls any again.
    pub fn calling(limits: ScanLimits, suspects: impl Iterator<Item = Epc>) -> Self {
        let calls = time(limits.call_budget_millis).as_millis() as usize / limits.call_millis.max(1) as usize + 1;
        let in_budget = suspects.take(calls.saturating_mul(limits.select_filters.max(1) as usize));
        Self::new(limits, Task::Call(in_budget.map(|epc| (epc, 0)).collect()))
    }

    pub fn is_calling(&self) -> bool {
        matches!(self.task, Task::Call(_))
    }

    pub fn is_done(&self) -> bool {
        match &self.task {
            Task::Sweep(quiet) => *quiet >= self.limits.quiet_scans.max(1),
            Task::Call(waiting) => waiting.is_empty() || self.spent >= time(self.limits.call_budget_millis),
        }
    }

    pub fn next(&mut self) -> Next {
        if self.is_done() {
            return Next::Done;
        }
        let limits = self.limits;
        self.current = match &mut self.task {
            _ if self.heard.len() > MAX_TAGS => return Next::GiveUp("it reports more tags than a list can hold"),
            Task::Sweep(_) if self.spent >= time(limits.turn_millis) + time(limits.settle_millis) => {
                return Next::GiveUp("it was still finding new tags when its time ran out; raise `llrp.turn_time`");
            }
            Task::Sweep(_) => (time(limits.scan_millis.max(1)), Vec::new()),
            Task::Call(waiting) => {
                let together = waiting.len().min(limits.select_filters.max(1) as usize);
                (time(limits.call_millis.max(1)), waiting.drain(..together).collect())
            }
        };
        let select = self.current.1.iter().map(|(epc, _)| epc.as_bytes().to_vec()).collect();
        Next::Scan(Scan { millis: self.current.0.as_millis() as u32, select })
    }

    /// The longest that a sound reader takes over `scan`, apart from the network.
    pub fn longest(&self, scan: &Scan) -> Duration {
        time(scan.millis) * 2 + time(self.limits.settle_millis)
    }

    pub fn handle(&mut self, epcs: Vec<Epc>, measured: Duration) {
        let (before, (length, called)) = (self.heard.len(), std::mem::take(&mut self.current));
        self.heard.extend(epcs);
        self.scans += 1;
        self.spent += measured.clamp(length, LONGEST_TURN);
        match &mut self.task {
            Task::Sweep(quiet) => *quiet = if self.heard.len() > before { 0 } else { *quiet + 1 },
            Task::Call(waiting) => {
                self.called.extend(called.iter().map(|(epc, _)| epc.clone()));
                let again = called.into_iter().map(|(epc, calls)| (epc, calls + 1));
                waiting.extend(again.filter(|(epc, calls)| *calls < CALLS && !self.heard.contains(epc)));
            }
        }
    }
}
