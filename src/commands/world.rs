//! `rollcall world`.

use rollcall_coordinator::access::Port;
use rollcall_coordinator::facility::Facility;
use rollcall_coordinator::inventory::read_placements;
use rollcall_simulator::{World, serve_world};
use tracing::info;

use crate::failure::Failure;
use crate::settings::Settings;
use crate::{args, logging, signals};

pub async fn run(args: &args::World, settings: &Settings) -> Result<(), Failure> {
    let (facility, placements) = (Facility::load(&args.facility)?, read_placements(&args.world)?);
    logging::warn_all(&placements.warnings);
    let tags = placements.tags.len();
    let world = World::new(&facility, placements.tags, settings.channel(args.paced))?;
    let security = settings.world_security()?;
    let (port, stop) = (Port::bind(args.listen, &security).await?, signals::stop_on_signal()?);
    info!(tags, "serving the world on {}", port.url("grpc"));
    stop.run_until_cancelled(serve_world(world.clone(), port, security.gate)).await;
    info!(overlaps = world.overlaps(), "stopped");
    Ok(())
}
