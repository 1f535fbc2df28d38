//! One audit: passes of batches of rounds, ending in a verdict for each listed tag.

mod driver;
mod ledger;
mod outcome;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rollcall_common::hash::derive;
use rollcall_common::{Epc, Promise, Timing};
use tokio::sync::watch;
use tracing::warn;

use crate::hub::Hub;
use crate::inventory::Inventory;
use crate::protocol::gen2::{Brief, Gen2};
use crate::protocol::{Batch, Protocol, Remarks, Tracking, Tuning};
use driver::{Driver, Kinds};
use ledger::Ledger;
pub use outcome::{Finding, Outcome, TraceLine};

/// What to audit, and how.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Request {
    /// The tags that should be there.
    pub inventory: Arc<Inventory>,
    /// How to look for them.
    pub protocol: Protocol,
    /// The protocol's settings.
    pub tuning: Tuning,
    /// The air model.
    pub timing: Timing,
    /// The same seed gives the same audit.
    pub seed: u64,
    /// For each listed tag, the index of the reader that last heard it. It may be empty. It decides the verdict
    /// when a reader fails or is disabled.
    pub last_readers: Vec<Option<u16>>,
    /// For each listed tag, whether the last audit failed to hear it, and so left it no stale flag. It may be empty.
    pub unheard_before: Vec<bool>,
    /// How sure a `missing` from an LLRP reader must be.
    pub promise: Promise,
    /// Unlisted tags that earlier audits heard. `auto` looks for them as for listed ones, so they cause it no doubt.
    pub strangers: Vec<Epc>,
    /// Whether the outcome keeps a line for each round of each reader.
    pub trace: bool,
    /// Is told how the audit goes.
    pub progress: watch::Sender<Progress>,
}

impl Request {
    /// An audit of `inventory` with the default settings.
    pub fn new(inventory: Arc<Inventory>) -> Self {
        Self {
            inventory,
            protocol: Protocol::default(),
            tuning: Tuning::default(),
            timing: Timing::default(),
            seed: 0,
            last_readers: Vec::new(),
            unheard_before: Vec::new(),
            promise: Promise::default(),
            strangers: Vec::new(),
            trace: false,
            progress: watch::Sender::default(),
        }
    }
}

/// How far an audit has come.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, serde::Serialize)]
pub struct Progress {
    /// The pass, from 0.
    pub pass: u32,
    /// The batches of this pass that are done.
    pub batches_done: u32,
    /// The batches in a pass.
    pub batches: u32,
    /// The replies so far, from all readers.
    pub rounds: u64,
    /// The listed tags heard in finished batches.
    pub present: u64,
    /// The listed tags.
    pub listed: u64,
}

/// Runs an audit, after any that is running on the hub. It always ends: readers that fail make it partial.
///
/// Dropping the future cancels the audit safely.
pub async fn run(hub: &Hub, request: Request) -> Outcome {
    let _floor = hub.floor.lock().await;
    let batches = hub.plan().batches().len() as u32;
    request.progress.send_replace(Progress { batches, listed: request.inventory.len() as u64, ..Progress::default() });
    let mut audit = Audit {
        hub,
        thinker: Thinker { offload: request.inventory.len() > INLINE_TAGS, spent: Duration::ZERO },
        ledger: Ledger::new(&request),
        outcome: Outcome::new(request.protocol),
        kinds: Vec::new(),
        epoch: None,
        plain_tags: false,
        request,
    };
    for (reader, reason) in hub.absentees().await {
        audit.fail(reader, reason);
    }
    audit.sort_readers();
    // A pass is run again with a reader fewer, or once so that `auto` checks every tag. Readers that are due again
    // after a review have a limit on their time. So this ends.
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

struct Audit<'a> {
    hub: &'a Hub,
    request: Request,
    thinker: Thinker,
    ledger: Ledger,
    outcome: Outcome,
    kinds: Kinds,
    /// `None` when the next pass needs a new one.
    epoch: Option<Epoch>,
    plain_tags: bool,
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
        let request = &self.request;
        let readers = hub.facility().readers().iter().enumerate();
        let taking_part: Vec<_> = readers.map(|(at, reader)| reader.enabled && !self.outcome.has_failed(at)).collect();
        let present = || (0..taking_part.len()).filter(|&reader| taking_part[reader]);
        let commodity: BTreeMap<_, _> = present().filter_map(|at| Some((at, hub.scan_limits(at)?))).collect();
        let tracking = present().filter(|reader| !commodity.contains_key(reader));
        self.kinds.push(Box::new(Tracking::new(tracking, request.timing)));
        // A reader that is away may be a commodity reader too, and then its site has plain tags.
        self.plain_tags = hub.facility().plain_tags() || !commodity.is_empty() || taking_part.contains(&false);
        if !commodity.is_empty() {
            let brief = Brief {
                facility: hub.facility(),
                plan: hub.plan(),
                promise: request.promise,
                listed: request.inventory.clone(),
                strangers: self.ledger.strangers(),
                last_readers: &request.last_readers,
                unheard_before: &request.unheard_before,
                taking_part,
                lore: hub.lore.clone(),
            };
            self.kinds.push(Box::new(Gen2::new(commodity, brief)));
        }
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
        for (done, planned) in (0..).zip(self.hub.plan().batches()) {
            self.announce(pass, done);
            let readers: Vec<_> = planned.iter().copied().filter(|&reader| self.is_due(reader)).collect();
            if readers.is_empty() {
                continue;
            }
            let batch = self.terms(epoch, derive(seed, &[u64::MAX, done.into()]) as u16);
            if !self.batch(pass, &readers, batch).await || self.ledger.withdraw_doubted() {
                return false;
            }
        }
        true
    }

    async fn begin_epoch(&mut self, seed: u64) -> Epoch {
        let number = self.hub.next_serial();
        let key = self.with_ledger(move |ledger| ledger.begin_pass(seed)).await;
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

    fn conclude(self) -> Outcome {
        let Self { hub, request, thinker, ledger, mut outcome, mut kinds, .. } = self;
        let holders = ledger.holders();
        let mut remarks = Remarks::default();
        for kind in &mut kinds {
            kind.conclude(&holders, &mut remarks);
        }
        ledger.conclude(hub.facility(), &request.last_readers, &mut outcome);
        outcome.add_remarks(remarks);
        outcome.thinking = thinker.spent;
        outcome
    }

    fn announce(&self, pass: u32, batches_done: u32) {
        let present = self.ledger.present() as u64;
        self.request.progress.send_modify(|progress| *progress = Progress { pass, batches_done, present, ..*progress });
    }

    /// What the turns of a batch are told.
    fn terms(&self, epoch: Epoch, first_seed: u16) -> Batch {
        Batch {
            protocol: self.request.protocol,
            tuning: self.request.tuning,
            timing: self.request.timing,
            wary: self.request.tuning.thorough || self.ledger.has_evidence(),
            candidates: self.ledger.candidates(),
            holders: self.ledger.holders().into(),
            plain_tags: self.plain_tags,
            epoch: epoch.number,
            key: epoch.key,
            first_seed,
        }
    }

    /// Runs one batch. Gives `false` if a reader failed after it may have silenced tags that it never reported.
    async fn batch(&mut self, pass: u32, readers: &[usize], batch: Batch) -> bool {
        let candidates = batch.candidates.tags.len();
        let turn = self.hub.begin_turn(readers, self.outcome.batches.len() as u32).await;
        let driver = Driver::new(turn, readers, &mut self.kinds, self.hub.patience().lease);
        let mut ran = driver.run(batch, &mut self.thinker, &self.request.progress).await;
        for (reader, reason) in ran.failed {
            self.fail(reader, reason);
        }
        let silenced = ran.taken.iter_mut().filter_map(|turn| Some((turn.reader, turn.silenced.take()?))).collect();
        let mut found = self.with_ledger(move |ledger| ledger.record(silenced)).await;
        for turn in &mut ran.taken {
            found += self.ledger.record_reads(turn.reader, std::mem::take(&mut turn.reads), &self.request.last_readers);
        }
        self.outcome.add_batch(self.hub.facility(), &self.request, pass, (candidates, found), &ran.taken);
        !ran.taken.iter().any(|turn| turn.spoilt)
    }

    fn fail(&mut self, reader: usize, reason: String) {
        warn!(reader = self.hub.facility().readers()[reader].id.as_str(), "reader failed: {reason}");
        self.hub.doubt(reader);
        self.outcome.failed.insert(reader, reason);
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
struct Thinker {
    offload: bool,
    spent: Duration,
}

impl Thinker {
    async fn think<T: Send + 'static>(&mut self, work: impl FnOnce() -> T + Send + 'static) -> T {
        let start = Instant::now();
        let result = if self.offload { crate::offload(work).await } else { work() };
        self.spent += start.elapsed();
        result
    }
}
