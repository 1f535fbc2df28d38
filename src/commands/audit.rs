//! `rollcall audit`.

use rollcall_coordinator::grpc::Client;
use rollcall_coordinator::report::State;

use crate::args::{Audit, AuditOutput, AuditRun};
use crate::failure::{Ending, Failure};
use crate::print;
use crate::progress::Status;

pub async fn run(command: Audit, mut client: Client) -> Result<Ending, Failure> {
    match command {
        Audit::Run(args) => return start(&args, client).await,
        Audit::Show { id, output, .. } => return show(client, id.0, &output).await,
        Audit::List { limit, query } => print::audits(&client.audits(limit).await?, query.output.format)?,
        Audit::Cancel { id, query } => print::audit_state(&client.cancel_audit(id).await?, query.output.format)?,
    }
    Ok(Ending::Done)
}

async fn start(args: &AuditRun, mut client: Client) -> Result<Ending, Failure> {
    let status = Status::new("waiting for the coordinator");
    let audit = client.start_audit(args.protocol, args.thorough).await?;
    if args.no_wait {
        drop(status);
        return print::audit_state(&audit, args.output.format).map(|()| Ending::Done);
    }
    client.watch_audit(audit.run.id, |audit| audit.run.progress.iter().for_each(|it| status.audit(it))).await?;
    drop(status);
    show(client, Some(audit.run.id), &args.output).await
}

async fn show(mut client: Client, id: Option<u64>, output: &AuditOutput) -> Result<Ending, Failure> {
    let report = client.report(id, &output.filter().verdicts).await?;
    // Printing such an audit's empty lists would read as "nothing is missing".
    if let Some(run) = report.run.as_ref().filter(|run| run.state != State::Finished) {
        let cause = run.error.as_ref().map(|error| format!(": {error}")).unwrap_or_default();
        return Err(Failure::failed(format!(
            "audit {} has no verdicts; its state is {}{cause}",
            run.id,
            run.state.name()
        )));
    }
    print::audit(&report, None, output)
}
