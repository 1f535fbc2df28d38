//! The service's smaller results: audits, tokens and tags.

use rollcall_coordinator::access::Grant;
use rollcall_coordinator::gs1;
use rollcall_coordinator::report::{Audit, Reason, State, TagHistory, Verdict};
use rollcall_coordinator::time::Timestamp;
use serde_json::json;

use super::table::{Table, plain};
use super::{either, line, to_stdout};
use crate::args::Format;
use crate::failure::Failure;

/// A time as people read it in a table, and as programs do in CSV.
pub(super) fn when(time: Option<Timestamp>, format: Format) -> String {
    time.map(|time| if format == Format::Table { time.plain() } else { time.to_string() }).unwrap_or_default()
}

fn audit_table(audits: &[Audit], format: Format) -> Table {
    let verdicts = [Verdict::Present, Verdict::Missing, Verdict::Unverified, Verdict::Unexpected];
    let mut table = Table::new(["id", "started", "result", "protocol"].into_iter().chain(verdicts.map(Verdict::name)));
    for audit @ Audit { run, summary, .. } in audits {
        let counts = verdicts.map(|verdict| match run.state {
            State::Finished => summary.counts.of(verdict).to_string(),
            _ => String::new(),
        });
        let about =
            [run.id.to_string(), when(Some(run.started), format), audit.result().into(), summary.method().into()];
        table.row(about.into_iter().chain(counts));
    }
    table
}

pub fn audits(audits: &[Audit], format: Format) -> Result<(), Failure> {
    if audits.is_empty() && format == Format::Table {
        return line(format_args!("No audit yet. Start one with `rollcall audit run`."));
    }
    either(format, &audits, &audit_table(audits, format))
}

pub fn audit_state(audit: &Audit, format: Format) -> Result<(), Failure> {
    either(format, audit, &audit_table(std::slice::from_ref(audit), format))
}

pub fn tokens(grants: &[Grant], format: Format) -> Result<(), Failure> {
    let mut table = Table::new(["name", "role", "readers"]);
    grants.iter().for_each(|it| table.row([&it.name, it.role.name(), &it.readers.join(", ")]));
    let json = grants.iter().map(|it| json!({"name": it.name, "role": it.role, "readers": it.readers}));
    either(format, &json.collect::<Vec<_>>(), &table)
}

pub fn tag(tag: &TagHistory, format: Format) -> Result<(), Failure> {
    let mut changes = Table::new(["from audit", "at", "verdict", "reader", "reason"]);
    for it in &tag.changes {
        changes.row([
            it.audit.to_string().as_str(),
            &when(it.at, format),
            it.verdict.name(),
            it.reader.as_deref().unwrap_or(""),
            it.reason.map_or("", Reason::name),
        ]);
    }
    if format != Format::Table {
        return either(format, tag, &changes);
    }
    let facts = [
        ("Identity", gs1::identity(&tag.epc).unwrap_or_default()),
        ("Listed", if tag.listed { "yes" } else { "no" }.into()),
        ("Verdict", tag.verdict.map_or("none in the latest audit", Verdict::name).into()),
        ("Doubt", tag.doubt.as_ref().map(ToString::to_string).unwrap_or_default()),
        ("Last heard", when(tag.last_seen, format)),
        ("By reader", tag.reader.clone().unwrap_or_default()),
        ("In zone", tag.zone.clone().unwrap_or_default()),
        ("Missing since", when(tag.missing_since, format)),
    ];
    to_stdout(|out| {
        writeln!(out, "{}", tag.epc)?;
        let fields = tag.fields.iter().map(|(name, value)| (name.as_str(), value.clone()));
        for (name, value) in fields.chain(facts).filter(|(_, value)| !value.is_empty()) {
            writeln!(out, "  {:14} {}", plain(name), plain(&value))?;
        }
        if tag.changes.is_empty() { Ok(()) } else { writeln!(out).and_then(|()| changes.write(out)) }
    })
}
