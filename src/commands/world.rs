//! `rollcall world`.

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
    let (listener, stop) = (super::listen(args.listen).await?, signals::stop_on_signal()?);
    info!(tags, "serving the world on grpc://{}", listener.local_addr()?);
    stop.run_until_cancelled(serve_world(world.clone(), listener)).await.transpose().map_err(Failure::failed)?;
    info!(overlaps = world.overlaps(), "stopped");
    Ok(())
}
