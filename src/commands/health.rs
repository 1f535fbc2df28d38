//! `rollcall health`, and the heartbeat by which an agent, which opens no port, shows its own.

use std::path::{Path, PathBuf};
use std::time::Duration;

use tokio::sync::watch;
use tracing::warn;

use super::client;
use crate::failure::Failure;
use crate::settings::Settings;
use crate::{args, print};

const BEAT: Duration = Duration::from_secs(1);
const PATIENCE: Duration = Duration::from_secs(4);

pub async fn run(args: &args::Health, settings: &Settings) -> Result<(), Failure> {
    match &args.heartbeat {
        Some(file) if is_fresh(file) => {}
        Some(_) => {
            return Err(Failure::failed(
                "the agent is not running, or one of its readers has no link to the coordinator",
            ));
        }
        None => {
            let answer = tokio::time::timeout(PATIENCE, client(settings)?.check_health()).await;
            answer.map_err(|_| Failure::failed("the coordinator does not answer"))??;
        }
    }
    print::line(format_args!("ok"))
}

fn is_fresh(file: &Path) -> bool {
    file.metadata().and_then(|it| it.modified()).is_ok_and(|written| written.elapsed().unwrap_or_default() < PATIENCE)
}

/// For each of an agent's readers, whether it is linked to the coordinator.
pub type Links = Vec<watch::Receiver<bool>>;

/// Touches `file` for as long as every reader is linked. What the file holds is left as it is.
pub async fn beat(file: PathBuf, links: watch::Receiver<Links>) {
    loop {
        let touch = || {
            std::fs::File::options().create(true).append(true).open(&file)?.set_modified(std::time::SystemTime::now())
        };
        let all_linked = links.borrow().iter().all(|linked| *linked.borrow());
        if all_linked && let Err(error) = touch() {
            return warn!("cannot write the heartbeat {}: {error}", file.display());
        }
        tokio::time::sleep(BEAT).await;
    }
}
