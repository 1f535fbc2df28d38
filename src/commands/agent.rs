//! `rollcall agent`.

use std::sync::Arc;

use rollcall_agent::{Agent, GrpcDial, GrpcRadio};
use rollcall_proto::transport;

use crate::failure::Failure;
use crate::settings::Settings;
use crate::{args, signals};

pub async fn run(args: &args::Agent, settings: &Settings) -> Result<(), Failure> {
    let (Some(reader), Some(radio)) = (&settings.reader, &settings.radio) else {
        return Err(Failure::bad_input("an agent needs a reader and its radio; give --reader ID and --radio URL"));
    };
    let radio = Arc::new(GrpcRadio::new(transport::dial(radio, &settings.radio_credentials()?)?, reader));
    let coordinator = GrpcDial::new(transport::dial(&settings.coordinator, &settings.coordinator_credentials()?)?);
    let stop = signals::stop_on_signal()?;
    if args.until_stdin_closes {
        signals::stop_with_stdin(stop.clone());
    }
    let agent = Agent::new(reader, radio).with_patience(settings.radio_timeout);
    agent.run(coordinator, stop).await.map_err(Failure::bad_input)
}
