//! One audit: passes of batches of rounds, ending in a verdict for each listed tag.

mod driver;
mod last_call;
mod ledger;
mod outcome;
mod reply;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::{Duration, Instant};

use rollcall_common::hash::derive;
use rollcall_common::{Epc, Timing};
use rollcall_proto::v1::ScanLimits;
use tokio::sync::watch;
use tracing::warn;

use crate::hub::Hub;
use crate::inventory::Inventory;
use crate::protocol::{Batch, Protocol, Scanner, Tuning};
use driver::Driver;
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
    /// when a reader fails or is disabled, and where an LLRP reader calls first.
    pub last_readers: Vec<Option<u16>>,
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
    let (batches, listed) = (hub.plan().batches().len() as u32, request.inventory.len() as u64);
    request.progress.send_replace(Progress { batches, listed, ..Progress::default() });
    let mut audit = Audit {
        hub,
        thinker: Thinker { offload: request.inventory.len() > INLINE_TAGS, spent: Duration::ZERO },
        ledger: Ledger::new(&request),
        outcome: Outcome::new(request.protocol),
        llrp: BTreeMap::new(),
        scanned: BTreeSet::new(),
        plain_tags: false,
        request,
    };
    for (reader, reason) in hub.absentees().await {
        audit.fail(reader, reason);
    }
    let readers = hub.facility().readers();
    let taking_part: Vec<_> =
        (0..readers.len()).filter(|&it| readers[it].enabled && !audit.outcome.has_failed(it)).collect();
    audit.llrp = taking_part.iter().filter_map(|&reader| Some((reader, hub.scan_limits(reader)?))).collect();
    // A reader that is away may be an LLRP reader too, and then its site has plain tags.
    audit.plain_tags = hub.facility().plain_tags() || !audit.llrp.is_empty() || taking_part.len() < readers.len();
    // Each repeat has a reader fewer, or is the one repeat after which `auto` checks every tag, so this ends.
    let mut pass = 0;
    while !audit.pass(pass).await {
        pass += 1;
    }
    audit.last_call(pass + 1).await;
    let Audit { ledger, mut outcome, request, thinker, llrp, .. } = audit;
    ledger.conclude(hub.facility(), &request.last_readers, &mut outcome);
    if llrp.values().any(|limits| limits.antennas_assumed) {
        let ports = "that no antenna was unplugged before its agent started; the setting `antennas` checks";
        outcome.caveat = Some(outcome.caveat.map_or_else(|| ports.into(), |caveat| format!("{caveat}; and {ports}")));
    }
    outcome.thinking = thinker.spent;
    outcome
}

struct Audit<'a> {
    hub: &'a Hub,
    request: Request,
    thinker: Thinker,
    ledger: Ledger,
    outcome: Outcome,
    /// The LLRP readers, and those of them that have had their turn. A new epoch means nothing to them.
    llrp: BTreeMap<usize, ScanLimits>,
    scanned: BTreeSet<usize>,
    plain_tags: bool,
}

impl Audit<'_> {
    /// Runs one pass, under an epoch of its own. Gives `false` if it must be run again.
    async fn pass(&mut self, pass: u32) -> bool {
        let (epoch, seed) = (self.hub.next_serial(), derive(self.request.seed, &[pass.into()]));
        let key = self.with_ledger(move |ledger| ledger.begin_pass(seed)).await;
        for (done, planned) in (0..).zip(self.hub.plan().batches()) {
            self.announce(pass, done);
            let due = |reader: &usize| !self.outcome.has_failed(*reader) && !self.scanned.contains(reader);
            let readers: Vec<_> = planned.iter().copied().filter(due).collect();
            if readers.is_empty() {
                continue;
            }
            let scanners =
                readers.iter().filter_map(|&it| Some((it, Scanner::sweeping(*self.llrp.get(&it)?)))).collect();
            let batch = Batch { epoch, key, first_seed: derive(seed, &[u64::MAX, done.into()]) as u16, ..self.terms() };
            let (sound, scanners) = self.batch(pass, &readers, batch, scanners).await;
            self.scanned.extend(scanners.iter().filter(|(_, scanner)| scanner.is_done()).map(|&(reader, _)| reader));
            if !sound || self.ledger.withdraw_doubted() {
                return false;
            }
        }
        true
    }

    fn announce(&self, pass: u32, batches_done: u32) {
        let present = self.ledger.present() as u64;
        self.request.progress.send_modify(|it| *it = Progress { pass, batches_done, present, ..*it });
    }

    /// What a protocol is told, apart from its epoch, key and seed.
    fn terms(&self) -> Batch {
        Batch {
            protocol: self.request.protocol,
            tuning: self.request.tuning,
            timing: self.request.timing,
            wary: self.request.tuning.thorough || self.ledger.has_evidence(),
            candidates: self.ledger.candidates(),
            plain_tags: self.plain_tags,
            epoch: 0,
            key: 0,
            first_seed: 0,
        }
    }

    /// Runs one batch. Gives `false` if a reader failed after it may have silenced tags that it never reported.
    async fn batch(
        &mut self,
        pass: u32,
        readers: &[usize],
        batch: Batch,
        scanners: BTreeMap<usize, Scanner>,
    ) -> (bool, Vec<(usize, Scanner)>) {
        let (number, candidates) = (self.outcome.batches.len() as u32, batch.candidates.tags.len());
        let turn = self.hub.begin_turn(readers, number).await;
        let driver = Driver::new(turn, readers, scanners, self.hub.patience(), &self.request);
        let ran = driver.run(batch, &mut self.thinker).await;
        for (reader, reason) in ran.failed {
            self.fail(reader, reason);
        }
        let sound = ran.notes.is_some();
        let notes = ran.notes.unwrap_or_default();
        let found = self.with_ledger(move |ledger| ledger.record(notes)).await;
        self.outcome.add_batch(self.hub.facility(), &self.request, pass, (candidates, found), ran.rounds);
        for (reader, scanner) in ran.scanners.iter().filter(|(_, scanner)| scanner.scans > 0) {
            let found = self.ledger.record_scans(*reader, &scanner.heard, &self.request.last_readers);
            self.outcome.add_scans(&self.hub.facility().readers()[*reader].id, scanner, found);
        }
        (sound, ran.scanners)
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
