//! `rollcall agent`.

mod fleet;
mod roster;

use tracing::{error, info};

use crate::failure::Failure;
use crate::settings::Settings;
use crate::{args, signals};
use fleet::Fleet;
use roster::Roster;

/// A reader that the coordinator refuses does not stop the others. The command fails once it has none left.
pub async fn run(args: &args::Agent, settings: &Settings) -> Result<(), Failure> {
    let mut hangups = signals::hangups()?;
    let roster = Roster::of(settings)?;
    let stop = signals::stop_on_signal()?;
    if args.until_stdin_closes {
        signals::stop_with_stdin(stop.clone());
    }
    let mut fleet = Fleet::start(roster, stop.clone());
    if let Some(file) = args.heartbeat.clone() {
        tokio::spawn(super::health::beat(file, fleet.links()));
    }
    loop {
        tokio::select! {
            // A refusal is noted first, so that a SIGHUP after it tries that reader again.
            biased;
            ended = fleet.next_ended() => {
                let Some(ended) = ended? else { return Ok(()) };
                match ended.result {
                    Err(refusal) if fleet.is_idle() => return Err(Failure::bad_input(refusal)),
                    _ => ended.log(),
                }
            }
            Some(()) = hangups.recv(), if !stop.is_cancelled() => {
                match settings.reread().and_then(|settings| Roster::of(&settings)) {
                    Ok(roster) => {
                        let changes = fleet.follow(roster).await?;
                        info!("reloaded: {changes}");
                    }
                    Err(cause) => error!("not reloaded, so the readers stay as they were: {cause}"),
                }
            }
        }
    }
}
