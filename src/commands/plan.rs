//! `rollcall plan`.

use std::path::{Path, PathBuf};

use rollcall_coordinator::facility::Facility;
use rollcall_coordinator::plan::{Advice, Plan};
use rollcall_coordinator::view;

use crate::failure::Failure;
use crate::{args, logging, print};

pub fn run(args: &args::Plan) -> Result<(), Failure> {
    let facility = Facility::load(&args.facility)?;
    let plan = Plan::new(&facility);
    logging::warn_all(plan.warnings());
    let folder = args.facility.parent().unwrap_or(Path::new(""));
    let drawings = facility.floors().iter().filter_map(|floor| Some(folder.join(&floor.drawing.as_ref()?.file)));
    let inputs: Vec<_> = drawings.chain([args.facility.clone()]).collect();
    let page = print::Target::optional(args.report.as_deref(), inputs.iter().map(PathBuf::as_path))?;
    let advice = Advice::new(&facility, &plan);
    if let Some(page) = page {
        page.write(|out| out.write_all(view::advised_plan_report(&facility, &plan, &advice).as_bytes()))?;
    }
    print::to_stdout(|out| print::plan(out, &facility, &plan, &advice, args.format))
}
