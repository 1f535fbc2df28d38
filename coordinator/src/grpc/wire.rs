//! Converts between the coordinator's own types and the messages of its API, in both directions.

use prost::Message;
use rollcall_common::Epc;
use rollcall_proto::v1::{self, audit, import_options};
use tonic::Status;

use crate::audit::Progress;
use crate::events::{Event, Kind};
use crate::gs1;
use crate::hub::ReaderStatus;
use crate::input::quote;
use crate::inventory::{ImportOptions, Imported, Inventory, Mode};
use crate::report::{
    Air, AirUse, Audit, BatchSummary, Counts, Entry, FailedReader, Llrp, Report, Run, State, Summary, TagChange,
    TagHistory, TagLine, Verdict, ms,
};
use crate::time::Timestamp;

/// A part of a stream stays near this size, well under the 4 MiB that clients take by default.
pub(super) const CHUNK_BYTES: usize = 1 << 20;

const VERDICTS: [(Verdict, v1::Verdict); 4] = [
    (Verdict::Present, v1::Verdict::Present),
    (Verdict::Missing, v1::Verdict::Missing),
    (Verdict::Unverified, v1::Verdict::Unverified),
    (Verdict::Unexpected, v1::Verdict::Unexpected),
];
const STATES: [(State, audit::State); 5] = [
    (State::Running, audit::State::Running),
    (State::Finished, audit::State::Finished),
    (State::Cancelled, audit::State::Cancelled),
    (State::Interrupted, audit::State::Interrupted),
    (State::Failed, audit::State::Failed),
];
const MODES: [(Mode, import_options::Mode); 3] = [
    (Mode::Replace, import_options::Mode::Replace),
    (Mode::Add, import_options::Mode::Add),
    (Mode::Remove, import_options::Mode::Remove),
];

fn to_wire<A: PartialEq + Copy, B: Into<i32> + Copy>(pairs: &[(A, B)], ours: A) -> i32 {
    pairs.iter().find(|pair| pair.0 == ours).map_or(0, |pair| pair.1.into())
}

fn from_wire<A: Copy, B: Into<i32> + Copy>(pairs: &[(A, B)], theirs: i32) -> Option<A> {
    pairs.iter().find(|pair| pair.1.into() == theirs).map(|pair| pair.0)
}

pub(super) fn verdict(theirs: impl Into<i32>) -> Option<Verdict> {
    from_wire(&VERDICTS, theirs.into())
}

pub(super) fn verdict_code(ours: Verdict) -> i32 {
    to_wire(&VERDICTS, ours)
}

/// proto3 has no way to leave out a number or a string but to send its default.
pub(super) fn optional<T: Default + PartialEq>(value: T) -> Option<T> {
    (value != T::default()).then_some(value)
}

/// Gathers messages into runs of about [`CHUNK_BYTES`].
pub(super) fn chunks<T: Message>(mut messages: impl Iterator<Item = T>) -> impl Iterator<Item = Vec<T>> {
    std::iter::from_fn(move || {
        let (mut chunk, mut bytes) = (Vec::new(), 0);
        while bytes < CHUNK_BYTES
            && let Some(message) = messages.next()
        {
            bytes += message.encoded_len() + 4;
            chunk.push(message);
        }
        (!chunk.is_empty()).then_some(chunk)
    })
}

pub(super) fn epc(hex: &str) -> Result<Epc, Status> {
    hex.parse().map_err(|cause| Status::invalid_argument(format!("{} is not an EPC: {cause}", quote(hex))))
}

pub(super) fn listed_tag(list: &Inventory, tag: usize) -> v1::ListedTag {
    v1::ListedTag { epc: list.epcs()[tag].to_string(), values: list.values(tag).map(String::from).collect() }
}

pub(super) fn add_tags(list: &mut Inventory, tags: Vec<v1::ListedTag>) -> Result<(), Status> {
    for tag in tags {
        if tag.values.len() > list.columns().len() {
            return Err(Status::invalid_argument(format!(
                "tag {} has more values than there are columns",
                quote(&tag.epc)
            )));
        }
        list.push_row(epc(&tag.epc)?, tag.values.iter().map(String::as_str));
    }
    Ok(())
}

pub(super) fn add_audited(report: &mut Report, tag: &v1::AuditedTag) -> Result<(), Status> {
    report.push(Entry {
        epc: epc(&tag.epc)?,
        verdict: verdict(tag.verdict).ok_or_else(|| Status::internal("a verdict is unknown; upgrade this client"))?,
        reader: optional(&*tag.reader),
        zone: optional(&*tag.zone),
        last_seen: Timestamp::from_ms(tag.last_seen_ms),
        missing_since: Timestamp::from_ms(tag.missing_since_ms),
        values: &tag.values,
    });
    Ok(())
}

/// Converts both ways between two structs with the same plain fields.
macro_rules! same_fields {
    ($ours:ident, $theirs:ident: $($field:ident),+) => {
        impl From<$ours> for v1::$theirs {
            fn from(it: $ours) -> Self {
                Self { $($field: it.$field),+ }
            }
        }
        impl From<v1::$theirs> for $ours {
            fn from(it: v1::$theirs) -> Self {
                Self { $($field: it.$field),+ }
            }
        }
    };
}

same_fields!(Counts, Counts: listed, present, missing, unverified, unexpected);
same_fields!(Air, Air: ms, payload_ms, reader_bits, tag_bits, slots, rounds);
same_fields!(AirUse, AirUse: kind, ms);
same_fields!(Llrp, Llrp: readers, measured_ms, scans, suspects, called, answered);
same_fields!(Progress, Progress: pass, batches_done, batches, rounds, present, listed);
same_fields!(Imported, ImportResult: added, removed, updated, unchanged, listed, dry_run);

pub(super) fn import_options(list: &Inventory, options: ImportOptions) -> v1::ImportOptions {
    let ImportOptions { mode, dry_run, allow_empty } = options;
    let (tag_count, columns) = (list.len() as u64, list.columns().to_vec());
    v1::ImportOptions { mode: to_wire(&MODES, mode), tag_count, columns, dry_run, allow_empty }
}

impl TryFrom<&v1::ImportOptions> for ImportOptions {
    type Error = Status;

    fn try_from(it: &v1::ImportOptions) -> Result<Self, Status> {
        let mode =
            from_wire(&MODES, it.mode).ok_or_else(|| Status::invalid_argument("the import's mode is unknown"))?;
        Ok(Self { mode, dry_run: it.dry_run, allow_empty: it.allow_empty })
    }
}

impl From<Audit> for v1::Audit {
    fn from(Audit { run, summary }: Audit) -> Self {
        let names = |ids: Vec<_>| ids.iter().map(ToString::to_string).collect();
        let failure = |it: FailedReader| v1::FailedReader { reader: it.reader.to_string(), reason: it.reason };
        let batch = |BatchSummary { pass, readers, candidates, found, air_ms, measured_ms }| v1::Batch {
            measured_ms,
            pass,
            readers: names(readers),
            candidates,
            found,
            air_ms,
        };
        Self {
            id: run.id,
            state: to_wire(&STATES, run.state),
            started_ms: run.started.ms(),
            ended_ms: ms(run.ended),
            error: run.error.unwrap_or_default(),
            progress: run.progress.map(Into::into),
            facility: summary.facility,
            protocol: summary.protocol,
            complete: summary.complete,
            failures: summary.failures.into_iter().map(failure).collect(),
            disabled_readers: names(summary.disabled_readers),
            warnings: summary.warnings,
            caveat: summary.caveat.unwrap_or_default(),
            counts: Some(summary.counts.into()),
            air: Some(summary.air.into()),
            llrp: summary.llrp.map(Into::into),
            air_uses: summary.air_uses.into_iter().map(Into::into).collect(),
            batches: summary.batches.into_iter().map(batch).collect(),
        }
    }
}

impl From<v1::Audit> for Audit {
    fn from(it: v1::Audit) -> Self {
        let ids = |names: Vec<String>| names.iter().map(|name| name.as_str().into()).collect();
        let failure = |it: v1::FailedReader| FailedReader { reader: it.reader.as_str().into(), reason: it.reason };
        let batch = |v1::Batch { pass, readers, candidates, found, air_ms, measured_ms }| BatchSummary {
            measured_ms,
            pass,
            readers: ids(readers),
            candidates,
            found,
            air_ms,
        };
        let run = Run {
            id: it.id,
            state: from_wire(&STATES, it.state).unwrap_or(State::Failed),
            started: Timestamp::from_ms(it.started_ms).unwrap_or_else(Timestamp::now),
            ended: Timestamp::from_ms(it.ended_ms),
            error: optional(it.error),
            progress: it.progress.map(Into::into),
        };
        let summary = Summary {
            facility: it.facility,
            protocol: it.protocol,
            complete: it.complete,
            failed_readers: it.failures.iter().map(|failure| failure.reader.as_str().into()).collect(),
            failures: it.failures.into_iter().map(failure).collect(),
            disabled_readers: ids(it.disabled_readers),
            warnings: it.warnings,
            caveat: optional(it.caveat),
            counts: it.counts.unwrap_or_default().into(),
            air: it.air.unwrap_or_default().into(),
            llrp: it.llrp.map(Into::into),
            air_uses: it.air_uses.into_iter().map(Into::into).collect(),
            batches: it.batches.into_iter().map(batch).collect(),
        };
        Self { run, summary }
    }
}

impl From<TagLine<'_>> for v1::AuditedTag {
    fn from(tag: TagLine<'_>) -> Self {
        Self {
            epc: tag.epc.to_string(),
            identity: gs1::identity(tag.epc).unwrap_or_default(),
            verdict: verdict_code(tag.verdict),
            reader: tag.reader.unwrap_or_default().into(),
            zone: tag.zone.unwrap_or_default().into(),
            last_seen_ms: ms(tag.last_seen),
            missing_since_ms: ms(tag.missing_since),
            values: tag.values().map(String::from).collect(),
        }
    }
}

impl From<TagHistory> for v1::TagHistory {
    fn from(it: TagHistory) -> Self {
        let (columns, values) = it.fields.into_iter().unzip();
        let tag = v1::AuditedTag {
            epc: it.epc.to_string(),
            identity: gs1::identity(&it.epc).unwrap_or_default(),
            verdict: it.verdict.map_or(0, verdict_code),
            reader: it.reader.unwrap_or_default(),
            zone: it.zone.unwrap_or_default(),
            last_seen_ms: ms(it.last_seen),
            missing_since_ms: ms(it.missing_since),
            values,
        };
        let change = |it: TagChange| v1::TagChange {
            audit: it.audit,
            at_ms: ms(it.at),
            verdict: verdict_code(it.verdict),
            reader: it.reader.unwrap_or_default(),
        };
        Self { tag: Some(tag), listed: it.listed, columns, changes: it.changes.into_iter().map(change).collect() }
    }
}

impl TryFrom<v1::TagHistory> for TagHistory {
    type Error = Status;

    fn try_from(it: v1::TagHistory) -> Result<Self, Status> {
        let tag = it.tag.unwrap_or_default();
        let change = |it: v1::TagChange| {
            let (at, verdict) = (Timestamp::from_ms(it.at_ms), verdict(it.verdict)?);
            Some(TagChange { audit: it.audit, at, verdict, reader: optional(it.reader) })
        };
        Ok(Self {
            epc: epc(&tag.epc)?,
            listed: it.listed,
            fields: it.columns.into_iter().zip(tag.values).collect(),
            verdict: verdict(tag.verdict),
            reader: optional(tag.reader),
            zone: optional(tag.zone),
            last_seen: Timestamp::from_ms(tag.last_seen_ms),
            missing_since: Timestamp::from_ms(tag.missing_since_ms),
            changes: it.changes.into_iter().filter_map(change).collect(),
        })
    }
}

impl From<ReaderStatus> for v1::ReaderStatus {
    fn from(it: ReaderStatus) -> Self {
        let ReaderStatus { online, enabled, agent_connected, transmitting, .. } = it;
        let [zone, model, firmware, error] = [it.zone, it.model, it.firmware, it.error].map(Option::unwrap_or_default);
        Self { id: it.id.to_string(), online, enabled, agent_connected, transmitting, zone, model, firmware, error }
    }
}

impl From<v1::ReaderStatus> for ReaderStatus {
    fn from(it: v1::ReaderStatus) -> Self {
        let v1::ReaderStatus { online, enabled, agent_connected, transmitting, .. } = it;
        let [zone, model, firmware, error] = [it.zone, it.model, it.firmware, it.error].map(optional);
        Self { id: it.id.as_str().into(), online, enabled, agent_connected, transmitting, zone, model, firmware, error }
    }
}

impl From<Event> for v1::Event {
    fn from(it: Event) -> Self {
        let [epc, identity, reader, zone, from_reader, problem] =
            [it.epc, it.identity, it.reader, it.zone, it.from_reader, it.problem].map(Option::unwrap_or_default);
        let (columns, values) =
            it.fields.into_iter().map(|(name, value)| (name, value.as_str().unwrap_or("").into())).unzip();
        Self {
            id: it.id,
            uid: it.uid,
            r#type: it.kind.name().into(),
            at_ms: it.at.ms(),
            audit: it.audit.unwrap_or(0),
            complete: it.complete.unwrap_or(false),
            counts: it.counts.map(Into::into),
            epc,
            identity,
            reader,
            zone,
            from_reader,
            problem,
            columns,
            values,
        }
    }
}

/// An event, unless it is of a kind that this release does not know.
pub(super) fn event(it: v1::Event) -> Option<Event> {
    let (kind, at) = (Kind::ALL.into_iter().find(|kind| kind.name() == it.r#type)?, Timestamp::from_ms(it.at_ms)?);
    let [epc, identity, reader, zone, from_reader, problem] =
        [it.epc, it.identity, it.reader, it.zone, it.from_reader, it.problem].map(optional);
    let fields = it.columns.into_iter().zip(it.values.into_iter().map(Into::into)).collect();
    Some(Event {
        id: it.id,
        uid: it.uid,
        kind,
        at,
        audit: optional(it.audit),
        complete: it.counts.map(|_| it.complete),
        counts: it.counts.map(Into::into),
        epc,
        identity,
        reader,
        zone,
        from_reader,
        problem,
        fields,
    })
}
