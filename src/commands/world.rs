//! `rollcall world`.

use std::net::SocketAddr;
use std::sync::Arc;

use rollcall_coordinator::access::{Certificate, Port, PortError};
use rollcall_coordinator::facility::Facility;
use rollcall_coordinator::inventory::read_placements;
use rollcall_simulator::{LlrpReader, World, serve_world};
use tokio::net::TcpListener;
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tracing::{error, info};

use crate::failure::Failure;
use crate::settings::Settings;
use crate::{args, logging, print, signals};

pub async fn run(args: &args::World, settings: &Settings) -> Result<(), Failure> {
    if let Some(flag) = args.gen2.first_given().filter(|_| args.llrp.is_none()) {
        return Err(Failure::bad_input(format!("{flag} is for LLRP readers; add --llrp 127.0.0.1:5084")));
    }
    let facility = Facility::load(&args.facility)?;
    let placements = read_placements(&args.world)?;
    logging::warn_all(&placements.warnings);
    let tags = placements.tags.len();
    let world = World::new(&facility, placements.tags, settings.channel(args.paced))?;
    world.set_flaws(settings.flaws());
    let security = settings.world_security()?;
    let port = Port::bind(args.listen, &security).await?;
    let stop = signals::stop_on_signal()?;
    tokio::spawn(follow_certificate(port.certificate(), signals::hangups()?));
    let _readers = match args.llrp {
        Some(first) if !first.ip().is_loopback() && !security.insecure => {
            let remedy = "use 127.0.0.1, or give --insecure to let anyone on the network in";
            return Err(Failure::bad_input(format!(
                "refusing to serve LLRP on {first}, since it has no TLS or tokens; {remedy}"
            )));
        }
        Some(first) => serve_llrp(&world, &facility, first, args).await?,
        None => JoinSet::new(),
    };
    info!(tags, "serving the world on {}", port.url("grpc"));
    stop.run_until_cancelled(serve_world(world.clone(), port, security.gate)).await;
    info!(overlaps = world.overlaps(), "stopped");
    Ok(())
}

/// Takes up a renewed certificate on each SIGHUP. The facility and the tags stay as they were at the start.
async fn follow_certificate(certificate: Option<Certificate>, mut hangups: mpsc::Receiver<()>) {
    while hangups.recv().await.is_some() {
        match certificate.as_ref().map_or(Ok(None), Certificate::reload) {
            Ok(Some(change)) => info!("reloaded: {change}"),
            Ok(None) => info!("reloaded: nothing changed; a world reloads only its certificate"),
            Err(cause) => error!("not reloaded, so the certificate stays as it was: {cause}"),
        }
    }
}

/// Gives each reader a port, counting on from `first` unless that is 0, and prints the settings of an agent for them.
async fn serve_llrp(
    world: &Arc<World>,
    facility: &Facility,
    first: SocketAddr,
    args: &args::World,
) -> Result<JoinSet<()>, Failure> {
    let mut options = args.gen2.options();
    options.miss_rate = args.miss_rate;
    options.state_aware |= args.state_aware;
    let mut readers = JoinSet::new();
    let mut listing = String::new();
    for (number, id) in (0..).zip(facility.readers().iter().map(|reader| reader.id.as_str())) {
        let port = first.port().checked_add(if first.port() == 0 { 0 } else { number });
        let port =
            port.ok_or_else(|| Failure::bad_input("--llrp leaves too few ports for the readers; start lower"))?;
        let address = SocketAddr::new(first.ip(), port);
        let listener = TcpListener::bind(address).await.map_err(|error| PortError::Bind(address, error))?;
        let radio = format!("llrp://{}", listener.local_addr()?);
        info!("reader {id} is at {radio}");
        listing += &format!("[[readers]]\nid = {}\nradio = \"{radio}\"\n\n", serde_json::Value::from(id));
        readers.extend(LlrpReader::new(world, id, options).map(|reader| reader.listen(listener)));
    }
    print::line(format_args!("{}", listing.trim_end()))?;
    Ok(readers)
}
