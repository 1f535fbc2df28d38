//! `rollcall plan`.

use rollcall_coordinator::facility::Facility;
use rollcall_coordinator::plan::Plan;
use rollcall_coordinator::view;

use crate::failure::Failure;
use crate::{args, logging, print};

pub fn run(args: &args::Plan) -> Result<(), Failure> {
    let facility = Facility::load(&args.facility)?;
    let plan = Plan::new(&facility);
    logging::warn_all(plan.warnings());
    if let Some(page) = print::Target::optional(args.report.as_deref(), [args.facility.as_path()])? {
        page.write(|out| out.write_all(view::plan_report(&facility, &plan).as_bytes()))?;
    }
    print::to_stdout(|out| print::plan(out, &facility, &plan, args.format))
}
