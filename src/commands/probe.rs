//! `rollcall probe`.

use rollcall_agent::llrp;

use crate::failure::Failure;
use crate::progress::Status;
use crate::settings::{Driven, Settings};
use crate::{args, logging, print};

pub async fn run(args: &args::Probe, settings: &Settings) -> Result<(), Failure> {
    let url = if args.address.contains("://") { args.address.clone() } else { format!("llrp://{}", args.address) };
    let reader = Driven::default();
    let address = settings.llrp_address(&url, &reader)?;
    let status = Status::new("listening, as an audit would");
    let probe =
        llrp::probe_for(&address, &settings.llrp(&reader), settings.promise()).await.map_err(Failure::failed)?;
    drop(status);
    if let Some(share) = probe.low_share {
        let percent = 100.0 * share;
        logging::warn_all([format!(
            "tags answer in only about {percent:.0}% of hops; check power, cables and interference"
        )]);
    }
    for antenna in probe.by_antenna.iter().filter(|antenna| antenna.tags == 0) {
        logging::warn_all([format!("antenna {} heard no tag at all; check the cabling", antenna.port)]);
    }
    if !probe.finished {
        logging::warn_all([
            "its time ran out before it had listened as long as the promise needs; raise `llrp.turn_time`",
        ]);
    }
    print::probe(&probe, args.output.format)
}
