//! Results and lists as rows, for a spreadsheet.

use std::borrow::Cow;
use std::io::{self, Write};

use super::csv::CsvWriter;
use super::xlsx::XlsxWriter;
use crate::gs1;
use crate::inventory::{Inventory, epc_cell};
use crate::report::{Filter, Report, Verdict};
use crate::time::Timestamp;

type Sink<'a> = &'a mut dyn FnMut(&[&str]) -> io::Result<()>;

/// Headings for a list's columns that stand beside `ours`. One whose name is taken gets `list_` before it.
pub fn list_headings(ours: &[&str], list: &[String]) -> Vec<String> {
    let mut names: Vec<String> = ours.iter().map(|&name| name.into()).collect();
    for mut name in list.iter().cloned() {
        while names.iter().any(|taken| taken.eq_ignore_ascii_case(&name)) {
            name.insert_str(0, "list_");
        }
        names.push(name);
    }
    names.split_off(ours.len())
}

fn report_rows(report: &Report, filter: &Filter, sink: Sink<'_>) -> io::Result<()> {
    // The column of doubts comes last, and only when there are any, so that no other column ever moves.
    let has_doubts = !report.summary.doubts.is_empty();
    let ours = ["epc", "verdict", "reader", "zone", "last_seen", "missing_since", "identity"];
    let theirs = list_headings(&[&ours[..], &["doubt"]].concat(), report.columns());
    let headings = ours.into_iter().chain(theirs.iter().map(String::as_str)).chain(has_doubts.then_some("doubt"));
    sink(&headings.collect::<Vec<_>>())?;
    for tag in report.tags(filter) {
        let time = |time: Option<Timestamp>| time.map(|time| time.to_string()).unwrap_or_default();
        let (epc, seen, since) = (epc_cell(tag.epc), time(tag.last_seen), time(tag.missing_since));
        let identity = gs1::identity(tag.epc).unwrap_or_default();
        let ours =
            [&epc, tag.verdict.name(), tag.reader.unwrap_or(""), tag.zone.unwrap_or(""), &seen, &since, &identity];
        let doubt = has_doubts.then(|| tag.doubt.map_or("", |doubt| &doubt.text));
        sink(&ours.into_iter().chain(tag.cells(report.columns().len())).chain(doubt).collect::<Vec<_>>())?;
    }
    Ok(())
}

fn inventory_rows(inventory: &Inventory, sink: Sink<'_>) -> io::Result<()> {
    let theirs = list_headings(&["epc"], inventory.columns());
    sink(&["epc"].into_iter().chain(theirs.iter().map(String::as_str)).collect::<Vec<_>>())?;
    let mut tags = inventory.epcs().iter().enumerate();
    tags.try_for_each(|(tag, epc)| {
        sink(&[&*epc_cell(epc)].into_iter().chain(inventory.values(tag)).collect::<Vec<_>>())
    })
}

/// Writes a row of CSV for each of a report's tags that passes a filter.
pub fn write_csv(report: &Report, filter: &Filter, out: impl Write) -> io::Result<()> {
    let mut csv = CsvWriter::new(out, report.is_ascii())?;
    report_rows(report, filter, &mut |row| csv.row(row.iter().copied()))?;
    csv.finish()
}

/// Writes a list as CSV.
pub fn write_inventory_csv(inventory: &Inventory, out: impl Write) -> io::Result<()> {
    let mut csv = CsvWriter::new(out, inventory.is_ascii())?;
    inventory_rows(inventory, &mut |row| csv.row(row.iter().copied()))?;
    csv.finish()
}

/// Writes the same rows as [`write_csv`] to a workbook, with a second sheet about the audit.
pub fn write_xlsx(report: &Report, filter: &Filter, out: impl Write) -> io::Result<()> {
    let (mut xlsx, summary) = (XlsxWriter::default(), &report.summary);
    xlsx.begin(if summary.complete { "Tags" } else { "Tags (PARTIAL audit)" })?;
    report_rows(report, filter, &mut |row| xlsx.row(row))?;
    xlsx.begin("Audit")?;
    let mut fact = |name: &str, value: Cow<'_, str>| xlsx.row(&[name, &value]);
    fact("Facility", summary.facility.as_str().into())?;
    fact("Result", if summary.complete { "complete" } else { "PARTIAL" }.into())?;
    report
        .run
        .iter()
        .try_for_each(|run| fact("Audit", format!("{}, started {}", run.id, run.started.plain()).into()))?;
    Verdict::ALL
        .into_iter()
        .try_for_each(|verdict| fact(verdict.name(), summary.counts.of(verdict).to_string().into()))?;
    summary.gaps().try_for_each(|gap| fact("Not done", gap.into()))?;
    summary.doubts_in_words().try_for_each(|doubt| fact("Doubt", doubt.into()))?;
    summary.warnings.iter().try_for_each(|warning| fact("Warning", warning.into()))?;
    summary.caveat.iter().try_for_each(|caveat| fact("Assumes", caveat.into()))?;
    xlsx.finish(out)
}

/// Writes a list as a workbook.
pub fn write_inventory_xlsx(inventory: &Inventory, out: impl Write) -> io::Result<()> {
    let mut xlsx = XlsxWriter::default();
    xlsx.begin("Tags")?;
    inventory_rows(inventory, &mut |row| xlsx.row(row))?;
    xlsx.finish(out)
}
