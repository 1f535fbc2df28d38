//! Takes the readers through their batches, pass by pass, until none has a turn to take.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rollcall_common::hash::derive;
use tracing::warn;

use super::costs::{Costs, Yield};
use super::driver::{Driver, Kinds};
use super::experience::Learner;
use super::health::Monitor;
use super::ledger::Ledger;
use super::{Evidence, Progress, Request};
use crate::facility::Reader;
use crate::hub::Hub;
use crate::protocol::gen2::{Brief, Gen2};
use crate::protocol::{Batch, Protocol, Remarks, Tracking};

/// Runs an audit, after any that is running on the hub. It always ends: a reader that fails is left out.
///
/// Dropping the future cancels the audit safely.
pub(crate) async fn gather(hub: &Hub, request: &Request) -> Evidence {
    let _floor = hub.floor.lock().await;
    let batches = hub.plan().batches().len() as u32;
    let is_wanted = |zone: &str| request.only_zones.iter().any(|wanted| wanted == zone);
    let is_left_out = |reader: &Reader| !request.only_zones.is_empty() && !reader.zones().any(is_wanted);
    request.progress.send_replace(Progress { batches, listed: request.inventory.len() as u64, ..Progress::default() });
    let mut audit = Audit {
        hub,
        thinker: Thinker { offload: request.inventory.len() > INLINE_TAGS, spent: Duration::ZERO },
        ledger: Ledger::new(request, hub.facility()),
        costs: Costs::default(),
        left_out: hub.facility().readers().iter().map(is_left_out).collect(),
        monitor: Monitor::new(request),
        failed: BTreeMap::new(),
        kinds: Vec::new(),
        neighbours: neighbours(hub, request.protocol),
        epoch: None,
        has_plain_tags: false,
        read_plain_tags: false,
        request,
    };
    for (reader, reason) in hub.absentees(&audit.left_out).await {
        audit.fail(reader, reason);
    }
    audit.sort_readers();
    audit.recall_experience();
    // A pass is run again with a reader fewer, or once each so that `auto` guards against impostors, noise and missed
    // commands. Readers that are due again after a review have a limit on their time. So this ends.
    let mut pass = 0;
    while audit.is_anyone_due() {
        if audit.pass(pass).await {
            audit.review();
        } else {
            audit.start_over();
        }
        pass += 1;
    }
    audit.conclude()
}

/// Only `auto` looks for the tags that a reader's neighbours have silenced.
fn neighbours(hub: &Hub, protocol: Protocol) -> Arc<[Vec<u16>]> {
    if protocol != Protocol::Auto {
        return Arc::default();
    }
    let mut neighbours: Vec<_> = (0..hub.facility().readers().len()).map(|reader| vec![reader as u16]).collect();
    for &(first, second) in hub.plan().edges() {
        neighbours[first].push(second as u16);
        neighbours[second].push(first as u16);
    }
    neighbours.into()
}

struct Audit<'a> {
    hub: &'a Hub,
    request: &'a Request,
    thinker: Thinker,
    ledger: Ledger,
    costs: Costs,
    left_out: Vec<bool>,
    monitor: Monitor,
    failed: BTreeMap<usize, String>,
    kinds: Kinds,
    neighbours: Arc<[Vec<u16>]>,
    /// `None` when the next pass needs a new one.
    epoch: Option<Epoch>,
    has_plain_tags: bool,
    read_plain_tags: bool,
}

/// A tag that is silenced stays so until the epoch ends.
#[derive(Clone, Copy)]
struct Epoch {
    number: u64,
    key: u32,
}

impl Audit<'_> {
    /// Hands each reader that takes part to the turns for its kind of radio.
    fn sort_readers(&mut self) {
        let hub = self.hub;
        let request = self.request;
        let readers = hub.facility().readers().iter().enumerate();
        let taking_part: Vec<_> = readers
            .map(|(at, reader)| reader.enabled && !self.left_out[at] && !self.failed.contains_key(&at))
            .collect();
        let present = || (0..taking_part.len()).filter(|&reader| taking_part[reader]);
        let commodity: BTreeMap<_, _> = present().filter_map(|at| Some((at, hub.scan_limits(at)?))).collect();
        let tracking = present().filter(|reader| !commodity.contains_key(reader));
        self.kinds.push(Box::new(Tracking::new(tracking, request.timing)));
        self.has_plain_tags = hub.facility().plain_tags() || !commodity.is_empty();
        // A reader that is away may be a commodity reader too, and then its site has plain tags.
        self.read_plain_tags = self.has_plain_tags || taking_part.contains(&false);
        if !commodity.is_empty() {
            let brief = Brief {
                facility: hub.facility(),
                plan: hub.plan(),
                promise: request.promise,
                listed: request.inventory.clone(),
                strangers: self.ledger.strangers(),
                expected_strangers: self.ledger.expected_strangers(),
                last_readers: &request.last_readers,
                last_ports: &request.last_ports,
                unheard_before: &request.unheard_before,
                taking_part,
                lore: hub.lore.clone(),
            };
            self.kinds.push(Box::new(Gen2::new(commodity, brief)));
        }
    }

    fn recall_experience(&mut self) {
        if self.request.protocol == Protocol::Auto {
            let facility = self.hub.facility();
            let able = (0..facility.readers().len()).map(|reader| self.hub.has_seats(reader)).collect();
            self.ledger.learner = Learner::new(self.request, facility, &self.ledger.strangers(), able);
        }
    }

    fn has_roll(&self, reader: usize) -> bool {
        self.ledger.learner.as_ref().is_some_and(|learner| learner.seats().has_roll(reader))
    }

    fn is_due(&self, reader: usize) -> bool {
        self.kinds.iter().any(|kind| kind.is_due(reader))
    }

    fn is_anyone_due(&self) -> bool {
        self.hub.plan().batches().iter().flatten().any(|&reader| self.is_due(reader))
    }

    /// Gives a turn to each reader that is due. Gives `false` if the audit must start over.
    async fn pass(&mut self, pass: u32) -> bool {
        let seed = derive(self.request.seed, &[pass.into()]);
        let epoch = match self.epoch {
            Some(epoch) => epoch,
            None => self.begin_epoch(seed).await,
        };
        for is_roll in [true, false] {
            if !is_roll && !self.with_ledger(Ledger::digest_candidates).await {
                return false;
            }
            for (done, planned) in (0..).zip(self.hub.plan().batches()) {
                self.announce(pass, if is_roll { 0 } else { done });
                let has_turn = |&reader: &usize| self.is_due(reader) && (!is_roll || self.has_roll(reader));
                let readers: Vec<_> = planned.iter().copied().filter(has_turn).collect();
                if readers.is_empty() {
                    continue;
                }
                let batch = self.terms(&readers, epoch, derive(seed, &[u64::MAX, done.into()]) as u16);
                if !self.batch(pass, &readers, Batch { is_roll, ..batch }).await || self.ledger.withdraw_doubted() {
                    return false;
                }
            }
        }
        true
    }

    async fn begin_epoch(&mut self, seed: u64) -> Epoch {
        let number = self.hub.next_serial();
        let key = derive(seed, &[0]) as u32;
        self.with_ledger(move |ledger| ledger.begin_epoch(key)).await;
        *self.epoch.insert(Epoch { number, key })
    }

    fn start_over(&mut self) {
        self.epoch = None;
        for kind in &mut self.kinds {
            kind.wake();
        }
        if !self.is_anyone_due() {
            self.review();
        }
    }

    fn review(&mut self) {
        let holders = self.ledger.holders();
        for kind in &mut self.kinds {
            kind.review(&holders);
        }
    }

    fn conclude(mut self) -> Evidence {
        let holders = self.ledger.holders();
        let mut remarks = Remarks::default();
        for kind in &mut self.kinds {
            kind.conclude(&holders, &mut remarks);
        }
        let readers = self.hub.facility().readers();
        let has_finished =
            |reader: usize| readers[reader].enabled && !self.left_out[reader] && !self.failed.contains_key(&reader);
        let experience = self.ledger.learner.take().map(|learner| learner.conclude(self.hub.facility(), has_finished));
        let heard = self.ledger.close();
        if heard.missed_commands {
            let caveat = "that no tag missed several commands in a row, though some were seen to miss one";
            remarks.caveats.push(caveat.into());
        }
        if let Some(llrp) = &mut remarks.llrp {
            llrp.measured_ms = self.costs.batches.iter().map(|batch| batch.measured_ms).sum();
        }
        let mut order = vec![usize::MAX; self.hub.facility().readers().len()];
        for (place, batch) in self.hub.plan().batches().iter().enumerate() {
            for &reader in batch {
                order[reader] = place;
            }
        }
        Evidence {
            protocol: self.request.protocol,
            listed: heard.listed,
            unlisted: heard.unlisted,
            hearing: heard.hearing,
            order,
            left_out: self.left_out,
            failed: self.failed,
            has_plain_tags: self.has_plain_tags,
            read_plain_tags: self.read_plain_tags || self.request.protocol == Protocol::Inventory,
            dirty_channel: heard.dirty_channel,
            unchecked: heard.unchecked,
            health: self.monitor.conclude(self.hub.facility(), &mut remarks.warnings),
            remarks,
            experience,
            costs: self.costs,
            thinking: self.thinker.spent,
        }
    }

    fn announce(&self, pass: u32, batches_done: u32) {
        let present = self.ledger.present() as u64;
        self.request.progress.send_modify(|progress| *progress = Progress { pass, batches_done, present, ..*progress });
    }

    /// What the turns of a batch are told.
    fn terms(&self, readers: &[usize], epoch: Epoch, first_seed: u16) -> Batch {
        let faults = self.ledger.faults_at(readers);
        let learner = self.ledger.learner.as_ref();
        Batch {
            protocol: self.request.protocol,
            tuning: self.request.tuning,
            timing: self.request.timing,
            wary: self.request.tuning.thorough || self.request.wary || faults.is_dirty(),
            is_dirty: faults.is_dirty(),
            guarded: faults.missed_command,
            has_revenants: faults.forgetting,
            neighbours: self.neighbours.clone(),
            conditions: learner.map(Learner::conditions),
            seats: learner.map(|learner| learner.seats().clone()),
            is_roll: false,
            serial: self.hub.next_serial(),
            candidates: self.ledger.candidates(),
            holders: if self.kinds.len() > 1 { self.ledger.holders().into() } else { Arc::default() },
            plain_tags: self.read_plain_tags,
            epoch: epoch.number,
            key: epoch.key,
            first_seed,
        }
    }

    /// Runs one batch. Gives `false` if a reader failed after it may have silenced tags that it never reported.
    async fn batch(&mut self, pass: u32, readers: &[usize], batch: Batch) -> bool {
        let candidates = batch.candidates.tags.len();
        let turn = self.hub.begin_turn(readers, self.costs.batches.len() as u32).await;
        let driver = Driver::new(turn, readers, &mut self.kinds, self.hub.patience().lease);
        let mut ran = driver.run(batch, &mut self.thinker, &self.request.progress).await;
        for (reader, reason) in ran.failed {
            self.fail(reader, reason);
        }
        self.monitor.watch(&ran.taken, &self.ledger.candidates(), self.epoch.map_or(0, |epoch| epoch.number));
        let silenced = ran.taken.iter_mut().filter_map(|turn| turn.silenced.take()).collect();
        let mut found = self.with_ledger(move |ledger| ledger.record(silenced)).await;
        for turn in &mut ran.taken {
            if let Some(learner) = self.ledger.learner.as_mut().filter(|_| turn.spoilt) {
                learner.lose_notes(turn.reader);
            }
            found += self.ledger.record_reads(
                turn.reader,
                std::mem::take(&mut turn.reads),
                self.request,
                self.hub.facility(),
            );
        }
        self.costs.add_batch(self.hub.facility(), self.request, Yield { pass, candidates, found }, &ran.taken);
        !ran.taken.iter().any(|turn| turn.spoilt)
    }

    fn fail(&mut self, reader: usize, reason: String) {
        warn!(reader = self.hub.facility().readers()[reader].id.as_str(), "reader failed: {reason}");
        self.hub.doubt(reader);
        self.failed.insert(reader, reason);
    }

    async fn with_ledger<T: Send + 'static>(&mut self, work: impl FnOnce(&mut Ledger) -> T + Send + 'static) -> T {
        let mut ledger = std::mem::take(&mut self.ledger);
        let result;
        (result, self.ledger) = self.thinker.think(move || (work(&mut ledger), ledger)).await;
        result
    }
}

/// Up to this many tags, computing is too brief to be worth another thread.
const INLINE_TAGS: usize = 2000;

/// Keeps long computing off the async threads, and measures how long the readers wait for it.
pub(super) struct Thinker {
    offload: bool,
    spent: Duration,
}

impl Thinker {
    pub fn think_briefly<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.spent += start.elapsed();
        result
    }

    pub async fn think<T: Send + 'static>(&mut self, work: impl FnOnce() -> T + Send + 'static) -> T {
        let start = Instant::now();
        let result = if self.offload { crate::offload(work).await } else { work() };
        self.spent += start.elapsed();
        result
    }
}
