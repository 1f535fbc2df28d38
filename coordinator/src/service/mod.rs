//! The coordinator as a service: the list, the audits and their history, behind the gRPC and web ports.

mod audits;
mod delivery;
mod error;
mod health;
mod identities;
mod judging;
mod lifecycle;
mod outbox;
mod queries;
mod reload;
mod upkeep;

use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use rollcall_common::{Promise, Timing};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use tracing::{info, warn};

use crate::access::{Certificate, Pass};
use crate::audit::Experience;
use crate::facility::Facility;
use crate::hub::{Hub, Patience};
use crate::inventory::{Change, ImportOptions, Imported, Inventory, Mode};
use crate::protocol::{Protocol, Tuning};
use crate::report::{Audit, Difference, Report};
pub use crate::server::{Reloader, Server};
use crate::store::{HealthRecords, Location, Snapshot, StoreError, Writer};
use crate::time::Clock;
use crate::verdict::Memory;
use crate::{events, lock, offload};
pub(crate) use audits::{Audits, Order};
pub(crate) use error::ServiceError;
use outbox::Outbox;
pub use reload::Reloaded;

/// How a service runs.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// The folder of the store.
    pub data: PathBuf,
    /// The file that a reload reads the facility from.
    pub facility_file: Option<PathBuf>,
    /// The protocol of an audit that names none.
    pub protocol: Protocol,
    /// The protocols' settings.
    pub tuning: Tuning,
    /// The air model.
    pub timing: Timing,
    /// How sure a `missing` from an LLRP reader must be.
    pub promise: Promise,
    /// How long to wait for agents.
    pub patience: Patience,
    /// The time from the start of one audit to that of the next, if they run on a schedule.
    pub audit_every: Option<Duration>,
    /// How long audits are kept.
    pub retention: Duration,
    /// When events are raised, and where they go.
    pub events: events::Options,
    /// With no tokens, the names other than `localhost` by which the web port may be reached.
    pub web_hosts: Vec<String>,
    #[doc(hidden)]
    pub clock: Clock,
    /// For tests: makes each audit's seed follow from its ID.
    #[doc(hidden)]
    pub seed: Option<u64>,
}

impl Options {
    /// The defaults, with the store in `data`.
    pub fn new(data: PathBuf) -> Self {
        Self {
            data,
            facility_file: None,
            protocol: Protocol::default(),
            tuning: Tuning::default(),
            timing: Timing::default(),
            promise: Promise::default(),
            patience: Patience::default(),
            audit_every: None,
            retention: Duration::from_secs(90 * 24 * 3600),
            events: events::Options::default(),
            web_hosts: Vec::new(),
            clock: Clock::default(),
            seed: None,
        }
    }
}

/// What the store holds that is needed all the time. It changes only under the writer's lock, after the store has.
#[derive(Clone)]
pub(crate) struct Known {
    /// In order of EPC.
    pub list: Arc<Inventory>,
    pub list_version: i64,
    /// The latest audit that finished, with all its tags.
    pub latest: Option<Arc<Report>>,
    /// The version of the list that it audited.
    pub audited_version: i64,
    pub changes: Option<Arc<Changes>>,
    /// As that audit left it.
    pub memory: Arc<Memory>,
}

impl Known {
    fn load(snapshot: &Snapshot, facility: &Facility) -> Result<Self, StoreError> {
        let list_version = snapshot.list_version()?;
        let finished_before = |before: u64| -> Result<_, StoreError> {
            let found = snapshot.finished_before(before)?.map_or(Ok(None), |id| snapshot.audit(id))?;
            let read = |(audit, version): (Audit, i64)| {
                Ok((audit.run.id, version, snapshot.report(audit, version, facility, true)?))
            };
            found.map(read).transpose()
        };
        let memory = Arc::new(Memory::empty(facility));
        let mut known =
            Self { list: Arc::default(), list_version, latest: None, audited_version: 0, changes: None, memory };
        if let Some((id, version, report)) = finished_before(u64::MAX)? {
            known.changes = Changes::between(finished_before(id)?.as_ref().map(|(.., earlier)| earlier), &report);
            known.memory = Arc::new(snapshot.memory(report.memory())?);
            known.list = report.inventory().clone();
            known.audited_version = version;
            known.latest = Some(Arc::new(report));
        }
        // A report leaves out any reference tag that is on the list.
        if known.audited_version != list_version || known.list.len() != snapshot.list_len()? {
            known.list = Arc::new(snapshot.list()?);
        }
        Ok(known)
    }
}

/// How the latest audit that finished differs from the one before.
pub(crate) struct Changes {
    pub from: u64,
    pub to: u64,
    pub tags: Vec<Difference>,
}

impl Changes {
    fn between(earlier: Option<&Report>, later: &Report) -> Option<Arc<Self>> {
        let (from, to) = (earlier?.run.as_ref()?.id, later.run.as_ref()?.id);
        Some(Arc::new(Self { from, to, tags: later.differences_from(earlier?) }))
    }
}

pub(crate) struct Service {
    pub hub: Arc<Hub>,
    pub options: Options,
    pub store: Location,
    pub audits: Audits,
    pub outbox: Outbox,
    /// What its ports show, once they run with TLS.
    pub certificate: OnceLock<Certificate>,
    writer: Mutex<Writer>,
    known: Mutex<Known>,
    /// As the store has it.
    experience: Mutex<Experience>,
    health: Mutex<Arc<HealthRecords>>,
    /// The earlier audit that was last asked for, and whether with its present tags, since its next page often follows.
    recalled: Mutex<Option<(u64, bool, Arc<Report>)>>,
    reloading: tokio::sync::Mutex<()>,
    stop: CancellationToken,
    tasks: TaskTracker,
}

impl Service {
    /// Opens the store and reads what it knows, which takes a few seconds for a million tags.
    pub fn open(facility: Facility, mut options: Options) -> Result<Self, StoreError> {
        let (mut writer, store) = Writer::open(&options.data)?;
        upkeep::forget_expired(&mut writer, &options);
        if writer.mark_interrupted()? > 0 {
            warn!("an audit was running when the coordinator last stopped; it is marked as interrupted");
        }
        writer.follow_renames(&facility)?;
        let patience = &mut options.patience;
        patience.earlier_leases = patience.earlier_leases.max(writer.longest_lease()?);
        writer.set_longest_lease(patience.earlier_leases.max(patience.lease))?;
        let hub = Arc::new(Hub::new(facility, *patience));

        let snapshot = store.snapshot()?;
        let known = Known::load(&snapshot, hub.facility())?;
        Ok(Self {
            outbox: Outbox::open(&mut writer, &snapshot, &options.events)?,
            experience: Mutex::new(snapshot.experience(known.list.clone())?),
            health: Mutex::new(Arc::new(snapshot.health()?)),
            hub,
            options,
            store,
            audits: Audits::default(),
            certificate: OnceLock::new(),
            writer: Mutex::new(writer),
            known: Mutex::new(known),
            recalled: Mutex::default(),
            reloading: tokio::sync::Mutex::default(),
            stop: CancellationToken::new(),
            tasks: TaskTracker::new(),
        })
    }

    pub fn known(&self) -> Known {
        lock(&self.known).clone()
    }

    /// Runs `work` as the only writer. It runs to its end even if the caller goes away.
    async fn write<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Self, &mut Writer) -> T + Send + 'static,
    ) -> T {
        let (service, running) = (self.clone(), self.tasks.token());
        offload(move || (work(&service, &mut lock(&service.writer)), drop(running)).0).await
    }

    /// Changes the list, all or nothing. With `against`, only if that is still its version.
    ///
    /// Reading a list and waiting for the store take time, so `pass` is checked at the last moment.
    pub async fn import(
        self: &Arc<Self>,
        incoming: Arc<Inventory>,
        options: ImportOptions,
        against: Option<i64>,
        pass: Pass,
    ) -> Result<Imported, ServiceError> {
        if options.mode == Mode::Replace && incoming.is_empty() && !options.allow_empty {
            return Err(ServiceError::EmptyList);
        }
        self.write(move |service, writer| {
            let known = service.known();
            let incoming = known.in_listed_spelling(incoming, options.mode);
            let Known { list: old, list_version, .. } = known;
            if against.is_some_and(|version| version != list_version) {
                return Err(ServiceError::Outdated);
            }
            let change = Change::new(&old, &incoming, options.mode);
            pass.check()?;
            change.check_limits(&old)?;
            let counts = Imported { dry_run: options.dry_run, ..change.counts };
            let same = change.ended.is_empty() && change.begun.is_empty() && change.next.columns() == old.columns();
            if !options.dry_run && !same {
                let version = writer.save_list(&old, &change)?;
                let mut known = lock(&service.known);
                (known.list, known.list_version) = (Arc::new(change.next), version);
                info!(counts.added, counts.removed, counts.updated, counts.listed, "list imported");
            }
            Ok(counts)
        })
        .await
    }
}

#[cfg(test)]
mod import_tests;
