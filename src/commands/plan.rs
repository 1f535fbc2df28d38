//! `rollcall plan`.

use rollcall_coordinator::facility::Facility;
use rollcall_coordinator::plan::Plan;

use crate::failure::Failure;
use crate::{args, logging, print};

pub fn run(args: &args::Plan) -> Result<(), Failure> {
    let facility = Facility::load(&args.facility)?;
    let plan = Plan::new(&facility);
    logging::warn_all(plan.warnings());
    print::to_stdout(|out| print::plan(out, &facility, &plan, args.format))
}
