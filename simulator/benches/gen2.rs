//! How long audits of commodity readers take, and how much faster than that they are simulated.
//!
//! `cargo bench --bench gen2` gives the figures of docs/results.md. With `-- large` it adds a million tags.

use std::time::Instant;

use rollcall_agent::llrp::Settings;
use rollcall_coordinator::audit::Request;
use rollcall_simulator::{Channel, Cluster, LlrpOptions, Scenario, Stock};

fn main() {
    let large = std::env::args().any(|arg| arg == "large").then_some((20, 1_000_000));
    for (side, tags) in [(1, 1000), (2, 10_000), (3, 22_500), (6, 100_000)].into_iter().chain(large) {
        audit(side, tags);
    }
}

#[tokio::main(flavor = "current_thread", start_paused = true)]
async fn audit(side: u32, tags: usize) {
    let start = Instant::now();
    let stock = Stock { missing_rate: 0.02, ..Stock::default() };
    let site = Scenario::on_grid(side, side, tags, &stock).unwrap().build(Channel::default()).unwrap();
    let cluster = Cluster::start_gen2(site.facility.clone(), &site.world, LlrpOptions::default(), &Settings::default());
    let outcome = cluster.unwrap().audit(Request::new(site.inventory.clone())).await;
    let wall = start.elapsed().as_secs_f64();
    let simulated = outcome.llrp.unwrap().measured_ms / 1000.0;
    println!(
        "{:3} readers {tags:7} tags: {simulated:.0} s simulated in {wall:.2} s, {:.0} times as fast; {} false missing, \
         {} readers failed",
        side * side,
        simulated / wall,
        site.check(&outcome).false_missing,
        outcome.failed.len(),
    );
}
