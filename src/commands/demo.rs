//! `rollcall demo`.

use std::time::Duration;

use rollcall_coordinator::access::{Port, PortError, Security};
use rollcall_coordinator::facility::Facility;
use rollcall_coordinator::grpc::Client;
use rollcall_coordinator::inventory::{self, ReadOptions};
use rollcall_coordinator::service::{Options, Server};
use rollcall_proto::transport::Credentials;

use crate::failure::Failure;
use crate::settings::Settings;
use crate::{print, signals};

pub async fn run(settings: &Settings) -> Result<(), Failure> {
    let facility = Facility::parse("the example", include_str!("../../examples/warehouse/facility.toml"))?;
    let list = inventory::parse(
        "the example",
        include_bytes!("../../examples/warehouse/inventory.csv").into(),
        &ReadOptions::default(),
    )?;
    let tags =
        inventory::parse_placements("the example", include_bytes!("../../examples/warehouse/world.csv").into())?.tags;

    let (stop, mut security) = (signals::stop_on_signal()?, Security::default());
    signals::stop_on_hangup(stop.clone())?;
    security.insecure = settings.insecure;
    let bind = async |address| match Port::bind(address, &security).await {
        Err(PortError::Bind(..)) => Ok(Port::local().await?),
        bound => bound.map_err(Failure::from),
    };
    let (grpc, web, data) =
        (bind(settings.listen).await?, bind(settings.http).await?, tempfile::TempDir::with_prefix("rollcall-demo-")?);
    let mut options = Options::new(data.path().into());
    (options.patience.earlier_leases, options.retention) = (Duration::ZERO, Duration::from_secs(3600));
    let (server, coordinator) = (Server::open(facility, options).await?, grpc.url("http"));
    print::line(format_args!(
        "The dashboard is at {}\n\nIt shows a simulated warehouse, where items leave, move and return between audits.\n\
         Commands work too: rollcall audit show --coordinator {coordinator}\nCtrl-C stops it, and leaves no files.",
        web.url("http")
    ))?;
    let busy = rollcall_simulator::demonstrate(
        server.hub().clone(),
        Client::new(&coordinator, &Credentials::default())?,
        list.inventory,
        tags,
    );
    let busy = async { (stop.run_until_cancelled(busy).await, stop.cancel()).0 };
    let (ended, ()) = tokio::join!(biased; busy, server.run(grpc, web, security.gate.clone(), stop.clone()));
    Ok(ended.unwrap_or(Ok(()))?)
}
