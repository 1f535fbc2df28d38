//! One module for each command.

mod agent;
mod plan;
mod simulate;
mod world;

use std::net::SocketAddr;

use tokio::net::TcpListener;

use crate::args::Command;
use crate::failure::{Ending, Failure};
use crate::settings::Settings;

pub async fn run(command: Command, settings: Settings) -> Result<Ending, Failure> {
    match command {
        Command::Plan(args) => plan::run(&args)?,
        Command::Simulate(args) => return simulate::run(&args, &settings).await,
        Command::Agent(args) => agent::run(&args, &settings).await?,
        Command::World(args) => world::run(&args, &settings).await?,
    }
    Ok(Ending::Done)
}

async fn listen(address: SocketAddr) -> Result<TcpListener, Failure> {
    TcpListener::bind(address).await.map_err(|error| {
        Failure::failed(format!("cannot listen on {address}: {error}; stop what uses it, or choose another address"))
    })
}
