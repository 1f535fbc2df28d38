//! Times the planning of 4,096 readers in several layouts. An optimised build fails if one takes 2 s.

use std::process::ExitCode;
use std::time::{Duration, Instant};

use rollcall_coordinator::facility::{Facility, Reader};
use rollcall_coordinator::input::InputError;
use rollcall_coordinator::plan::Plan;

const READERS: usize = 4096;
const TARGET: Duration = Duration::from_secs(2);

fn main() -> Result<ExitCode, InputError> {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut grid = Facility::grid(64, 64)?.readers().to_vec();
    rng.shuffle(&mut grid);
    let mut scattered = |side: f64| -> Vec<Reader> {
        (0..READERS).map(|n| Reader::at(&format!("r{n}"), side * rng.f64(), side * rng.f64(), 6.0, 9.0)).collect()
    };
    let layouts = [
        ("shuffled grid", grid),
        ("random, 512 m square", scattered(512.0)),
        ("dense, 128 m square", scattered(128.0)),
        ("crowded, 32 m square", scattered(32.0)),
        ("all on one spot", scattered(0.0)),
    ];

    println!("{:<22}{:>10}{:>9}{:>13}{:>9}", "layout", "edges", "batches", "lower bound", "ms");
    let mut slowest = Duration::ZERO;
    for (name, readers) in layouts {
        let start = Instant::now();
        let plan = Plan::new(&Facility::new(name, readers)?);
        let took = start.elapsed();
        slowest = slowest.max(took);
        let (edges, batches, bound) = (plan.edges().len(), plan.batches().len(), plan.clique().len());
        println!("{name:<22}{edges:>10}{batches:>9}{bound:>13}{:>9}", took.as_millis());
    }
    if slowest >= TARGET && !cfg!(debug_assertions) {
        eprintln!("the slowest plan took {slowest:.2?}, and the target is {TARGET:?}");
        return Ok(ExitCode::FAILURE);
    }
    Ok(ExitCode::SUCCESS)
}
