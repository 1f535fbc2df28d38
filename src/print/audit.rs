//! An audit's result.

use std::io::{self, Write};

use rollcall_coordinator::export::{self, Json};
use rollcall_coordinator::gs1;
use rollcall_coordinator::report::{Filter, Llrp, Report, Verdict};
use rollcall_simulator::Truth;
use serde::Serialize;

use super::table::{Table, plain};
use super::{Target, counted, duration, grouped, json};
use crate::args::{AuditFormat, AuditOutput};
use crate::failure::{Ending, Failure};
use crate::logging;

/// A table lists this many tags of each verdict, unless more are asked for.
const ROWS: usize = 50;

#[derive(Serialize)]
struct WithTruth<'a> {
    #[serde(flatten)]
    report: Json<'a>,
    #[serde(flatten)]
    simulated: Option<&'a Simulated>,
}

/// What only a simulation knows of an audit.
#[derive(Serialize)]
pub struct Simulated {
    pub truth: Truth,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub earlier_air_ms: Vec<f64>,
}

/// Prints a report, with how it compares with the simulated world if there is one.
pub fn audit(
    report: &Report,
    simulated: Option<&Simulated>,
    output: &AuditOutput,
    target: &Target,
) -> Result<Ending, Failure> {
    let (summary, filter) = (&report.summary, output.filter());
    logging::warn_all(summary.warnings.iter().map(|warning| plain(warning)));
    if output.format != AuditFormat::Table {
        logging::warn_all(summary.scope_in_words().map(|scope| plain(&scope)));
        logging::warn_all(summary.gaps().map(|gap| format!("partial audit: {}", plain(&gap))));
        logging::warn_all(summary.doubts_in_words().map(|doubt| plain(&doubt)));
    }
    let (everywhere, by_zone) = (Filter::new(&filter.verdicts), !filter.zones.is_empty());
    if let hidden @ 1.. = report.tags(&everywhere).filter(|tag| by_zone && tag.reader.is_none()).count() {
        logging::warn_all([format!(
            "--zone leaves out {} that no reader has ever heard",
            counted(hidden, "tag", "tags")
        )]);
    }
    let printed = target.write(|out| match output.format {
        AuditFormat::Json => json(out, &WithTruth { report: Json::new(report, &filter), simulated }),
        AuditFormat::Csv => export::write_csv(report, &filter, out),
        AuditFormat::Xlsx => export::write_xlsx(report, &filter, out),
        AuditFormat::Epcis => export::write_epcis(report, &filter, out),
        AuditFormat::Table => {
            let rows = if output.in_full() { usize::MAX } else { ROWS };
            filter.verdicts.iter().try_for_each(|&verdict| tags(out, report, &filter, verdict, rows))?;
            overview(out, report)?;
            simulated.map_or(Ok(()), |simulated| marks(out, simulated))
        }
    });
    match printed {
        Ok(()) | Err(Failure::OutputClosed) => Ok(if summary.complete { Ending::Done } else { Ending::Partial }),
        Err(failure) => Err(failure),
    }
}

fn tags(out: &mut dyn Write, report: &Report, filter: &Filter, verdict: Verdict, rows: usize) -> io::Result<()> {
    let tags: Vec<_> = report.tags(filter).filter(|tag| tag.verdict == verdict).collect();
    if tags.is_empty() {
        return Ok(());
    }
    let heard = if matches!(verdict, Verdict::Present | Verdict::Unexpected) { "heard by" } else { "last heard by" };
    let title = format!("{verdict} EPC");
    let mut table =
        Table::around_list(&[&title, "identity"], report.columns(), &[heard, "zone", "missing since", "doubt"]);
    for tag in tags.iter().take(rows) {
        let since = tag.missing_since.map(|since| since.plain()).unwrap_or_default();
        let doubt = tag.doubt.map_or("", |doubt| &doubt.text);
        let past = [tag.reader.unwrap_or(""), tag.zone.unwrap_or(""), &since, doubt];
        let identity = gs1::identity(tag.epc).unwrap_or_default();
        table.row(
            [&*tag.epc.to_string(), identity.trim_start_matches("urn:epc:id:")]
                .into_iter()
                .chain(tag.cells(report.columns().len()))
                .chain(past),
        );
    }
    table.write(out)?;
    if tags.len() > rows {
        writeln!(out, "... and {} more; --verdict {verdict} lists them all", grouped((tags.len() - rows) as u64))?;
    }
    writeln!(out)
}

/// The totals come last, where they stay on the screen.
fn overview(out: &mut dyn Write, Report { run, summary, .. }: &Report) -> io::Result<()> {
    let (counts, state) = (summary.counts, if summary.complete { "complete" } else { "PARTIAL" });
    writeln!(out, "{}: {state} audit by {}", plain(&summary.facility), plain(summary.method()))?;
    run.iter().try_for_each(|run| writeln!(out, "  Audit     {}, started {}", run.id, run.started.plain()))?;
    if let Some(scope) = summary.scope_in_words() {
        writeln!(out, "  Zones     {}", plain(&scope))?;
    }
    let tally = [
        (counts.present, Verdict::Present),
        (counts.missing, Verdict::Missing),
        (counts.unverified, Verdict::Unverified),
        (counts.unexpected, Verdict::Unexpected),
    ];
    let tally = tally.map(|(count, verdict)| format!("{} {verdict}", grouped(count)));
    writeln!(out, "  Listed    {}: {}", grouped(counts.listed), tally[..3].join(", "))?;
    if counts.unexpected > 0 {
        writeln!(out, "  Unlisted  {}", tally[3])?;
    }
    let passes = summary.batches.last().map_or(1, |batch| batch.pass as usize + 1);
    let passes = if passes > 1 { format!(" over {passes} passes") } else { String::new() };
    let turns =
        if summary.air_uses.iter().any(|used| used.kind == "roll") { ", counting rolls and sweeps" } else { "" };
    let batches = counted(summary.batches.len(), "batch", "batches") + turns;
    if summary.air.rounds > 0 {
        writeln!(out, "  Air time  {} by the air model, in {batches}{passes}", duration(summary.air.ms))?;
    }
    if let Some(llrp) = summary.llrp {
        let clock = if run.is_some() { "by the clock" } else { "of simulated time" };
        let readers = counted(llrp.readers as usize, "reader", "readers");
        writeln!(out, "  LLRP      {} {clock}: {readers} read IDs in {batches}{passes}", duration(llrp.measured_ms))?;
        listening(out, &llrp)?;
    }
    summary.caveat.iter().try_for_each(|caveat| writeln!(out, "  Assumes   {}", plain(caveat)))?;
    summary.doubts_in_words().try_for_each(|doubt| writeln!(out, "  Doubt     {}", plain(&doubt)))?;
    summary.gaps().try_for_each(|gap| writeln!(out, "  Not done  {}", plain(&gap)))
}

fn listening(out: &mut dyn Write, llrp: &Llrp) -> io::Result<()> {
    if let Some(promise) = llrp.promise() {
        writeln!(out, "  Promise   {promise}")?;
    }
    if llrp.slow_tags > 0 || llrp.extended > 0 {
        let slow = counted(llrp.slow_tags as usize, "tag", "tags");
        let longer = match llrp.extended {
            0 => String::new(),
            readers => format!("; {} listened longer", counted(readers as usize, "reader", "readers")),
        };
        writeln!(out, "  Weak      {slow} took over a second to answer{longer}")?;
    }
    if llrp.suspects > 0 {
        let [called, suspects, answered] = [llrp.called, llrp.suspects, llrp.answered].map(grouped);
        writeln!(out, "  Called    {called} of {suspects} unheard tags by Select, and {answered} answered")?;
    }
    Ok(())
}

fn marks(out: &mut dyn Write, Simulated { truth, earlier_air_ms }: &Simulated) -> io::Result<()> {
    if let Some((&first, repeats)) = earlier_air_ms.split_first().filter(|&(&first, _)| first > 0.0) {
        let rest = match repeats.len() {
            0 => String::new(),
            count => {
                let mean = repeats.iter().sum::<f64>() / count as f64;
                format!(", and {} on average for {}", duration(mean), counted(count, "repeat", "repeats"))
            }
        };
        writeln!(out, "  Earlier   {} for the first audit{rest}", duration(first))?;
    } else if !earlier_air_ms.is_empty() {
        writeln!(out, "  Earlier   {} ran before this one", counted(earlier_air_ms.len(), "audit", "audits"))?;
    }
    let verdicts = match truth.wrong() {
        0 => "no wrong verdict".to_owned(),
        _ => format!("WRONG: {} false missing, {} false present", truth.false_missing, truth.false_present),
    };
    let unlisted = match truth.unlisted {
        0 => String::new(),
        all => format!("; {} of {} unlisted tags found", grouped(truth.unlisted_found), grouped(all)),
    };
    writeln!(out, "  Checked   against the simulated world: {verdicts}{unlisted}")
}
