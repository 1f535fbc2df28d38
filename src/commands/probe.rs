//! `rollcall probe`.

use rollcall_agent::llrp::{self, Address};

use crate::failure::Failure;
use crate::progress::Status;
use crate::settings::{Driven, Settings};
use crate::{args, logging, print};

pub async fn run(args: &args::Probe, settings: &Settings) -> Result<(), Failure> {
    let url = if args.address.contains("://") { args.address.clone() } else { format!("llrp://{}", args.address) };
    let (address, status) = (url.parse::<Address>().map_err(Failure::bad_input)?, Status::new("scanning"));
    let probe = llrp::probe(&address, &settings.llrp(&Driven::default())).await.map_err(Failure::failed)?;
    drop(status);
    logging::warn_all((!probe.finished).then_some("it was still finding new tags at the end; raise `llrp.turn_time`"));
    print::probe(&probe, args.output.format)
}
