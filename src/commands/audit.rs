//! `rollcall audit`.

use rollcall_coordinator::grpc::Client;
use rollcall_coordinator::report::{Filter, Report, State, Verdict};

use super::check_zones;
use crate::args::{Audit, AuditDiff, AuditFormat, AuditOutput, AuditRun, Format};
use crate::failure::{Ending, Failure};
use crate::print::{self, Target};
use crate::progress::Status;

pub async fn run(command: Audit, mut client: Client) -> Result<Ending, Failure> {
    match command {
        Audit::Run(args) => return start(&args, client).await,
        Audit::Show { id, output, .. } => {
            let target = prepare(&mut client, &output).await?;
            return show(client, id.0, &output, &target).await;
        }
        Audit::Diff(args) => diff(&args, client).await?,
        Audit::List { limit, query } => print::audits(&client.audits(limit).await?, query.output.format)?,
        Audit::Cancel { id, query } => print::audit_state(&client.cancel_audit(id).await?, query.output.format)?,
    }
    Ok(Ending::Done)
}

async fn known_zones(client: &mut Client, wanted: &[String]) -> Result<(), Failure> {
    let readers = if wanted.is_empty() { Vec::new() } else { client.readers().await? };
    check_zones(wanted, readers.iter().flat_map(|reader| &reader.zones).map(String::as_str))
}

async fn prepare(client: &mut Client, output: &AuditOutput) -> Result<Target, Failure> {
    known_zones(client, &output.zone).await?;
    Target::optional(output.report.as_deref(), None)?;
    Target::new(output.output.as_deref(), output.format == AuditFormat::Xlsx, None)
}

async fn start(args: &AuditRun, mut client: Client) -> Result<Ending, Failure> {
    let (target, status) = (prepare(&mut client, &args.output).await?, Status::new("waiting for the coordinator"));
    let audit = client.start_zone_audit(args.protocol, args.thorough, &args.only_zone).await?;
    if args.no_wait {
        drop(status);
        let format = match args.output.format {
            AuditFormat::Json => Format::Json,
            AuditFormat::Csv => Format::Csv,
            _ => Format::Table,
        };
        return print::audit_state(&audit, format).map(|()| Ending::Done);
    }
    let id = audit.run.id;
    let watched = client.watch_audit(id, |audit| audit.run.progress.iter().for_each(|it| status.audit(it))).await;
    watched
        .map_err(|error| Failure::failed(format!("{error}. `rollcall audit list` will say how audit {id} ended")))?;
    drop(status);
    show(client, Some(id), &args.output, &target).await
}

/// The result of an audit that finished. Any other's empty lists would read as "nothing is missing".
async fn finished(client: &mut Client, id: Option<u64>, verdicts: &[Verdict]) -> Result<Report, Failure> {
    let report = client.report(id, verdicts).await?;
    if let Some(run) = report.run.as_ref().filter(|run| run.state != State::Finished) {
        let cause = run.error.as_ref().map(|error| format!(": {error}")).unwrap_or_default();
        return Err(Failure::failed(format!(
            "audit {} has no verdicts; its state is {}{cause}",
            run.id,
            run.state.name()
        )));
    }
    Ok(report)
}

async fn show(mut client: Client, id: Option<u64>, output: &AuditOutput, target: &Target) -> Result<Ending, Failure> {
    let report = finished(&mut client, id, &output.filter().verdicts).await?;
    if let Some((file, run)) = Target::optional(output.report.as_deref(), None)?.zip(report.run.as_ref()) {
        let page = client.report_page(run.id).await?;
        file.write(|out| out.write_all(&page))?;
    }
    print::audit(&report, None, output, target)
}

async fn diff(args: &AuditDiff, mut client: Client) -> Result<(), Failure> {
    known_zones(&mut client, &args.zone).await?;
    let later = finished(&mut client, args.to.0, &Verdict::ALL).await?;
    let from = match args.from {
        Some(from) => from.0,
        None => {
            let before = client.finished_before(later.run.as_ref().map_or(0, |run| run.id)).await?;
            Some(before.ok_or_else(|| Failure::bad_input("only one audit has finished; run another"))?)
        }
    };
    let (earlier, mut filter) = (finished(&mut client, from, &Verdict::ALL).await?, Filter::default());
    filter.zones.clone_from(&args.zone);
    let mut changes = later.differences_from(&earlier);
    changes
        .retain(|it| [&it.before, &it.after].into_iter().flatten().any(|side| filter.takes_zone(side.zone.as_deref())));
    print::differences([&earlier, &later], &changes, args.query.output.format)
}
