//! The turns of commodity readers, which read the IDs of plain Gen2 tags through LLRP.
//!
//! The agent does the listening and counts it in spans. This side says how many spans keep the promise, and asks for
//! more where flags may be stale or tags are weaker than assumed. `docs/readers.md` gives the method.

mod calls;
mod figures;
mod lanes;
mod listener;
mod looks;
mod remarks;
mod repeats;
mod sought;
mod weakness;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use rollcall_common::Promise;
use rollcall_proto::v1::{Reply, ScanLimits};

use super::Batch;
use super::turns::{Action, Holders, Remarks, Taken, Turns};
use crate::facility::Facility;
use crate::inventory::Inventory;
use crate::lock;
use crate::plan::Plan;
pub use figures::Llrp;
use listener::Listener;
pub(crate) use listener::NO_RSSI_DBM;
use sought::Sought;
use weakness::Crowd;

/// What commodity readers are told of an audit.
pub(crate) struct Brief<'a> {
    pub facility: &'a Facility,
    pub plan: &'a Plan,
    pub promise: Promise,
    pub listed: Arc<Inventory>,
    pub strangers: Arc<Inventory>,
    /// How many of the strangers, from the first, are worth listening for.
    pub expected_strangers: usize,
    /// For each listed tag, the reader that last heard it, and whether the last audit failed to. Both may be empty.
    pub last_readers: &'a [Option<u16>],
    pub unheard_before: &'a [bool],
    /// For each listed tag, the port at which its last reader had it, or 0. It may be empty.
    pub last_ports: &'a [u16],
    /// For each reader of the facility, whether it takes part.
    pub taking_part: Vec<bool>,
    pub lore: Arc<Mutex<Lore>>,
}

/// What one audit of a site passes on to the next, for as long as the coordinator runs.
#[derive(Debug, Default)]
pub(crate) struct Lore {
    /// Changes with each audit, so that a reader does not meet the flags that it has just left.
    swap_sessions: bool,
    late_tags: Crowd,
}

pub(crate) struct Gen2 {
    promise: Promise,
    listeners: BTreeMap<usize, Listener>,
    sought: Sought,
    lore: Arc<Mutex<Lore>>,
    /// The readers of the running batch.
    playing: Vec<usize>,
}

impl Gen2 {
    pub fn new(limits: BTreeMap<usize, ScanLimits>, brief: Brief<'_>) -> Self {
        let lore = brief.lore.clone();
        let swap_sessions = lock(&lore).swap_sessions;
        lock(&lore).swap_sessions = !swap_sessions;
        let in_session_3 = lanes::choose(brief.facility, brief.plan);
        let listener = |(reader, limits): (usize, ScanLimits)| {
            let site = &brief.facility.readers()[reader];
            (reader, Listener::new(reader, site, limits, brief.promise, in_session_3[reader] != swap_sessions))
        };
        let commodity = limits.keys().copied().collect();
        let listeners = limits.into_iter().map(listener).collect();
        Self { promise: brief.promise, listeners, sought: Sought::new(brief, commodity), lore, playing: Vec::new() }
    }

    /// The site's late tags, in this audit and earlier ones.
    fn late_tags(&self, waits: &BTreeMap<usize, Vec<f64>>) -> Crowd {
        lock(&self.lore).late_tags.with(&waits.values().flatten().copied().collect::<Vec<_>>(), self.promise)
    }
}

impl Turns for Gen2 {
    fn is_due(&self, reader: usize) -> bool {
        self.listeners.get(&reader).is_some_and(Listener::is_due)
    }

    fn begin(&mut self, readers: &[usize], batch: &Batch, actions: &mut Vec<Action>) {
        self.sought.update(&batch.holders);
        self.playing = readers.to_vec();
        for reader in readers {
            if let Some(listener) = self.listeners.get_mut(reader) {
                actions.push(listener.begin(&self.sought));
            }
        }
    }

    fn handle(&mut self, reader: usize, reply: Reply, actions: &mut Vec<Action>) {
        if let Some(listener) = self.listeners.get_mut(&reader) {
            actions.push(listener.handle(reply, &mut self.sought));
        }
    }

    fn lose(&mut self, reader: usize, _: &mut Vec<Action>) {
        self.sought.lose(reader);
        if let Some(listener) = self.listeners.get_mut(&reader) {
            listener.failed = true;
        }
    }

    fn end(&mut self) -> Vec<Taken> {
        self.playing.drain(..).filter_map(|reader| Some(self.listeners.get_mut(&reader)?.end())).collect()
    }

    fn review(&mut self, holders: &Holders) {
        self.sought.update(holders);
        if !self.sought.misses_listed_tags() {
            return;
        }
        let waits = self.sought.waits();
        let site = self.late_tags(&waits);
        for listener in self.listeners.values_mut().filter(|listener| !listener.failed) {
            let own = waits.get(&listener.reader).map_or(&[][..], Vec::as_slice);
            listener.review(weakness::spans_for(own, site, waits.len(), self.promise));
        }
    }

    fn conclude(&mut self, holders: &Holders, remarks: &mut Remarks) {
        self.sought.update(holders);
        let late_tags = self.late_tags(&self.sought.waits());
        lock(&self.lore).late_tags = late_tags;
        let listeners: Vec<_> = self.listeners.values().collect();
        remarks.efforts.extend(listeners.iter().map(|listener| (listener.reader, listener.effort())));
        remarks.llrp = Some(Llrp::new(&listeners, &self.sought, self.promise));
        remarks::add(&listeners, self.sought.misses_listed_tags(), remarks);
    }
}
