//! `rollcall agent`.

use std::sync::Arc;

use rollcall_agent::llrp::LlrpRadio;
use rollcall_agent::{Agent, GrpcDial, GrpcRadio, Radio};
use rollcall_proto::transport;
use tokio::task::JoinSet;
use tracing::error;

use crate::failure::Failure;
use crate::settings::{Driven, Settings};
use crate::{args, signals};

/// A reader that the coordinator refuses does not stop the others. The command fails once it has none left.
pub async fn run(args: &args::Agent, settings: &Settings) -> Result<(), Failure> {
    let agent =
        |reader: &Driven| Ok(Agent::new(&reader.id, radio(reader, settings)?).with_patience(settings.radio_timeout));
    let agents = settings.driven()?.iter().map(agent).collect::<Result<Vec<_>, Failure>>()?;
    let coordinator = GrpcDial::new(transport::dial(&settings.coordinator, &settings.coordinator_credentials()?)?);
    let stop = signals::stop_on_signal()?;
    if args.until_stdin_closes {
        signals::stop_with_stdin(stop.clone());
    }
    if let Some(file) = args.heartbeat.clone() {
        tokio::spawn(super::health::beat(file, agents.iter().map(Agent::linked).collect()));
    }
    let mut running: JoinSet<_> =
        agents.into_iter().map(|agent| agent.run(coordinator.clone(), stop.clone())).collect();
    while let Some(ended) = running.join_next().await {
        match ended.map_err(Failure::failed)? {
            Err(refusal) if running.is_empty() => return Err(Failure::bad_input(refusal)),
            Err(refusal) => error!("{refusal}"),
            Ok(()) => {}
        }
    }
    Ok(())
}

fn radio(reader: &Driven, settings: &Settings) -> Result<Arc<dyn Radio>, Failure> {
    match reader.radio.split_once("://") {
        Some(("llrp" | "llrps", _)) => {
            let address = settings.llrp_address(&reader.radio, reader)?;
            Ok(Arc::new(LlrpRadio::start(address, settings.llrp(reader))))
        }
        Some(("grpc" | "grpcs" | "http" | "https", _)) => {
            Ok(Arc::new(GrpcRadio::new(transport::dial(&reader.radio, &settings.radio_credentials()?)?, &reader.id)))
        }
        _ => Err(Failure::bad_input(format!(
            "cannot use the radio {:?}: write it as llrp://HOST[:PORT] or grpc://HOST:PORT, or llrps:// or grpcs:// for TLS",
            reader.radio
        ))),
    }
}
