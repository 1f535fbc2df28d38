//! Whole audits of simulated worlds. Every test is seeded, and asserts computed air time rather than wall time.

mod air_time;
mod compare;
mod dirty;
mod exactness;
mod faults;
mod flaws;
mod llrp;
mod paper;
mod scheduling;
mod seats;
mod verdicts;

use rollcall_coordinator::audit::{Outcome, Request};
use rollcall_coordinator::protocol::Protocol;
use rollcall_simulator::{Channel, Cluster, Scenario, Site, Stock, Truth, Wiring};

fn grid(side: u32, tags: usize, stock: Stock, channel: Channel) -> Site {
    Scenario::on_grid(side, side, tags, &stock).unwrap().build(channel).unwrap()
}

fn clean_grid(side: u32, tags: usize, missing_rate: f64, seed: u64) -> Site {
    grid(side, tags, Stock { missing_rate, seed, ..Stock::default() }, Channel::default())
}

fn request(site: &Site, protocol: Protocol, seed: u64) -> Request {
    let mut request = Request::new(site.inventory.clone());
    (request.protocol, request.seed) = (protocol, seed);
    request
}

async fn audit(site: &Site, request: Request) -> (Outcome, Truth) {
    let cluster = Cluster::start(site.facility.clone(), site.world.clone(), Wiring::Memory).await.unwrap();
    let outcome = cluster.audit(request).await;
    cluster.stop().await;
    let truth = site.check(&outcome);
    (outcome, truth)
}

/// An audit that must be complete and right.
async fn exact_audit(site: &Site, request: Request) -> Outcome {
    let label = format!("{} with seed {}", request.protocol, request.seed);
    let (outcome, truth) = audit(site, request).await;
    assert!(outcome.failed.is_empty(), "{label}: {:?}", outcome.failed);
    assert_eq!((truth.wrong(), truth.invented, truth.overlaps), (0, 0, 0), "{label}: {truth:?}");
    assert_eq!(outcome.counts().unverified, 0, "{label}");
    assert_eq!(outcome.warnings, [""; 0], "{label}");
    outcome
}
