//! One module for each command, or family of them.

mod agent;
mod audit;
mod backup;
mod init;
mod inventory;
mod plan;
mod probe;
mod serve;
mod simulate;
mod token;
mod world;

use rollcall_coordinator::grpc::Client;
use rollcall_coordinator::input::quote;

use crate::args::Command;
use crate::failure::{Ending, Failure};
use crate::print;
use crate::settings::Settings;

pub async fn run(command: Command, settings: Settings) -> Result<Ending, Failure> {
    match command {
        Command::Simulate(args) => return simulate::run(&args, &settings).await,
        Command::Audit(command) => return audit::run(command, client(&settings)?).await,
        Command::Plan(args) => plan::run(&args)?,
        Command::Probe(args) => probe::run(&args, &settings).await?,
        Command::Init(args) => init::run(&args)?,
        Command::Serve(_) => serve::run(&settings).await?,
        Command::Agent(args) => agent::run(&args, &settings).await?,
        Command::World(args) => world::run(&args, &settings).await?,
        Command::Inventory(command) => inventory::run(command, &settings).await?,
        Command::Token(command) => token::run(command, &settings.token_file()?)?,
        Command::Backup(args) => backup::take(&args.file, client(&settings)?).await?,
        Command::Restore(args) => backup::restore(&args.file, &settings.data)?,
        Command::Readers(query) => print::readers(&client(&settings)?.readers().await?, query.output.format)?,
        Command::Tag(args) => {
            let refuse = |cause| Failure::bad_input(format!("{} is not an EPC: {cause}", quote(&args.epc)));
            print::tag(&client(&settings)?.tag(&args.epc.parse().map_err(refuse)?).await?, args.query.output.format)?;
        }
    }
    Ok(Ending::Done)
}

fn client(settings: &Settings) -> Result<Client, Failure> {
    Ok(Client::new(&settings.coordinator, &settings.coordinator_credentials()?)?)
}
