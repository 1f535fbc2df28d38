//! `rollcall inventory`.

use std::sync::Arc;

use rollcall_coordinator::inventory::{self, ImportOptions, Mode};

use super::client;
use crate::args::{Import, Inventory};
use crate::failure::Failure;
use crate::progress::Status;
use crate::settings::Settings;
use crate::{logging, print};

pub async fn run(command: Inventory, settings: &Settings) -> Result<(), Failure> {
    match command {
        Inventory::Import(args) => import(&args, settings).await,
        Inventory::Export { output, .. } => print::inventory(&client(settings)?.inventory().await?, &output),
        Inventory::Check { file, list, output } => {
            let list = inventory::read(&file, &list.options())?;
            logging::warn_all(&list.warnings);
            print::checked(&list, &file, &output)
        }
    }
}

async fn import(args: &Import, settings: &Settings) -> Result<(), Failure> {
    let (mut client, status) = (client(settings)?, Status::new("reading the list"));
    // Whether an empty list will do is for the coordinator to say.
    let mut reading = args.list.options();
    reading.allow_empty = true;
    let list = inventory::read(&args.file, &reading)?;

    status.say("importing");
    let mode = match (args.add, args.remove) {
        (true, _) => Mode::Add,
        (_, true) => Mode::Remove,
        _ => Mode::Replace,
    };
    let options = ImportOptions { mode, dry_run: args.dry_run, allow_empty: args.allow_empty };
    let imported = client.import(Arc::new(list.inventory), options).await;
    drop(status);
    logging::warn_all(list.warnings);
    print::imported(&imported?, args.query.output.format)
}
