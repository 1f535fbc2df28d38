//! What the service can be asked.

use std::sync::Arc;

use super::{Known, Service, ServiceError};
use crate::report::{Audit, Report, State, TagHistory};
use crate::store::Snapshot;
use crate::{lock, offload};

/// The most audits in one answer.
const LONGEST_PAGE: u32 = 1000;

impl Service {
    pub(super) async fn read<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Self, Snapshot) -> Result<T, ServiceError> + Send + 'static,
    ) -> Result<T, ServiceError> {
        let service = self.clone();
        offload(move || work(&service, service.store.snapshot()?)).await
    }

    /// Up to `limit` audits below `before`, newest first.
    pub async fn audit_list(
        self: &Arc<Self>,
        limit: Option<u32>,
        before: Option<u64>,
    ) -> Result<Vec<Audit>, ServiceError> {
        let (limit, before) = (limit.unwrap_or(LONGEST_PAGE).min(LONGEST_PAGE), before.unwrap_or(u64::MAX));
        let audits = self.read(move |_, store| Ok(store.audits(limit, before)?)).await?;
        Ok(audits.into_iter().map(|audit| self.audits.refresh(audit)).collect())
    }

    pub async fn audit(self: &Arc<Self>, id: u64) -> Result<Audit, ServiceError> {
        let found = self.read(move |_, store| Ok(store.audit(id)?)).await?;
        Ok(self.audits.refresh(found.ok_or(ServiceError::NoSuchAudit(id))?.0))
    }

    /// The result of audit `id`, or of the latest that finished. It may have its present tags even if not asked.
    pub async fn report(self: &Arc<Self>, id: Option<u64>, with_present: bool) -> Result<Arc<Report>, ServiceError> {
        let Known { latest, audited_version, .. } = self.known();
        let latest_id = latest.as_ref().and_then(|it| Some(it.run.as_ref()?.id));
        let Some(id) = id.filter(|&id| latest_id != Some(id)) else {
            return latest.ok_or(ServiceError::NoAuditYet);
        };
        self.read(move |service, store| {
            let (audit, list) = store.audit(id)?.ok_or(ServiceError::NoSuchAudit(id))?;
            if let Some((.., report)) =
                lock(&service.recalled).clone().filter(|it| it.0 == id && (it.1 || !with_present))
            {
                return Ok(report);
            }
            let finished = audit.run.state == State::Finished;
            let same_tags =
                latest.as_ref().is_some_and(|latest| latest.summary.counts.listed == audit.summary.counts.listed);
            let same_list =
                finished && list == audited_version && same_tags && store.finished_before(u64::MAX)? == latest_id;
            let report = Arc::new(match latest.filter(|_| same_list) {
                Some(latest) => store.report_from(&latest, audit)?,
                None => store.report(service.audits.refresh(audit), list, service.hub.facility(), with_present)?,
            });
            *lock(&service.recalled) = finished.then(|| (id, with_present || same_list, report.clone()));
            Ok(report)
        })
        .await
    }

    /// The same, for an audit that finished. Any other's empty lists would read as "nothing is missing".
    pub async fn verdicts(self: &Arc<Self>, id: Option<u64>, with_present: bool) -> Result<Arc<Report>, ServiceError> {
        let report = self.report(id, with_present).await?;
        match report.run.as_ref().filter(|run| run.state != State::Finished) {
            Some(run) => Err(ServiceError::NoVerdicts(run.id, run.state.name())),
            None => Ok(report),
        }
    }

    /// `name` is the tag's EPC, its identity, or one of its values in the list.
    pub async fn tag(self: &Arc<Self>, name: String) -> Result<TagHistory, ServiceError> {
        self.read(move |service, store| {
            let known = service.known();
            let epc = known.resolve(&name)?;
            let changes = store.changes(&epc)?;
            let listed = known.list.position(&epc);
            let remembered = known.memory.find(&epc);
            if listed.is_none() && remembered.is_none() && changes.is_empty() {
                return Err(ServiceError::NoSuchTag);
            }
            let values = listed.into_iter().flat_map(|tag| known.list.values(tag)).map(String::from);
            let line =
                known.latest.as_ref().and_then(|latest| latest.find(&epc).or_else(|| latest.find_identity(&epc)));
            let reader = remembered.and_then(|tag| known.memory.reader_of(tag));
            let facility = service.hub.facility();
            let port = remembered.map_or(0, |tag| tag.port.into());
            let zone = reader.and_then(|id| facility.readers()[facility.index_of(id.as_str())?].zone_at(port));
            Ok(TagHistory {
                listed: listed.is_some(),
                fields: known.list.columns().iter().cloned().zip(values).collect(),
                verdict: line.map(|line| line.verdict),
                reader: reader.map(ToString::to_string),
                zone: zone.map(String::from),
                last_seen: remembered.and_then(|tag| tag.last_seen),
                missing_since: remembered.and_then(|tag| tag.missing_since),
                doubt: line.and_then(|line| line.doubt).cloned(),
                changes,
                epc,
            })
        })
        .await
    }
}
