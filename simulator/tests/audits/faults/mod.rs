//! Seeded schedules of faults, on virtual time. Interfering readers never transmit together, no tag that has not moved
//! is called missing, and once the faults end an audit is complete and exact.
//!
//! `ROLLCALL_FAULT_SEED=17 cargo test faults` replays one schedule, and then fails, since it has not run the others.
//! `.ci/mutants` shows that these tests fail without the guards that they are about.

mod seats;
mod wire;

use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;
use rollcall_common::Timing;
use rollcall_coordinator::audit::{self, Finding, Outcome};
use rollcall_coordinator::hub::{Hub, Patience};
use rollcall_coordinator::protocol::Protocol;
use rollcall_simulator::{Channel, Scenario, Site, Stock};
use tokio::time::sleep;

use crate::request;
use wire::{Fault, Wire};

const SCHEDULES: u64 = 1000;

/// Runs one schedule, and gives the audit that the faults hit.
async fn schedule(protocol: Protocol, seed: u64) -> Outcome {
    let mut rng = Rng::with_seed(seed);
    let stock = Stock { missing_rate: 0.15, seed, ..Stock::default() };
    let scenario = Scenario::on_grid(rng.u32(2..=3), rng.u32(1..=2), rng.usize(20..120), &stock).unwrap();
    // Slow air in some schedules, so that turns outlast their first lease.
    let mut timing = Timing::default();
    timing.segment = timing.segment * rng.choice([1, 1, 100]).unwrap();
    let site = scenario.build(Channel { pace: Some(timing), ..Channel::default() }).unwrap();
    let new_hub = || Arc::new(Hub::new(site.facility.clone(), Patience::default()));
    let mut hub = new_hub();
    let wires: Vec<_> =
        site.facility.readers().iter().map(|it| Wire::start(&site, it.id.as_str(), &hub, rng.u64(..))).collect();
    let mut request = request(&site, protocol, seed);
    request.timing = timing;

    let clean = audit::run(&hub, request.clone()).await;
    check(&site, &clean, seed, true);
    if rng.bool() {
        let last_reader =
            |finding: &Finding| if let Finding::Present { reader } = *finding { Some(reader) } else { None };
        request.last_readers = clean.findings.iter().map(last_reader).collect();
    }

    // The same audit again has about as many messages, so a fault can be aimed at any one of them.
    let messages: Vec<_> = wires.iter().map(|wire| wire.messages()).collect();
    for _ in 0..rng.usize(1..=3) {
        let reader = rng.usize(..wires.len());
        wires[reader].plan(messages[reader] + rng.u64(..messages[reader]), Fault::random(&mut rng));
    }
    if rng.u8(..6) == 0 {
        // The coordinator dies in mid-audit, and its agents may not hear of it.
        let _ = tokio::time::timeout(
            Duration::from_secs_f64(clean.air().ms / 1000.0 * rng.f64()),
            audit::run(&hub, request.clone()),
        )
        .await;
        hub = new_hub();
        wires.iter().for_each(|wire| wire.lose_coordinator(&hub, rng.bool()));
    }
    let hit = audit::run(&hub, request.clone()).await;
    check(&site, &hit, seed, false);

    wires.iter().for_each(|wire| wire.heal());
    sleep(wire::LONGEST_FAULT * 3).await;
    check(&site, &audit::run(&hub, request).await, seed, true);
    hit
}

fn check(site: &Site, outcome: &Outcome, seed: u64, whole: bool) {
    let (truth, summary) = (site.check(outcome), outcome.summary(&site.facility));
    let replay = format!("replay with ROLLCALL_FAULT_SEED={seed}");
    assert_eq!(truth.overlaps, 0, "interfering readers transmitted together; {replay}");
    assert_eq!(truth.false_missing, 0, "an unmoved tag was called missing; {replay}");
    assert_eq!((truth.false_present, summary.counts.unexpected), (0, 0), "a tag was made up; {replay}");
    assert_eq!(summary.complete, summary.failed_readers.is_empty(), "{replay}");
    assert!(summary.complete || !whole, "no recovery: {:?}; {replay}", summary.failures);
}

fn on_virtual_time(schedule: impl Future<Output = Outcome>) -> Outcome {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().start_paused(true).build().unwrap();
    runtime.block_on(schedule)
}

fn run(protocol: Protocol, seed: u64) -> Outcome {
    on_virtual_time(schedule(protocol, seed))
}

fn survives(protocol: Protocol) {
    survives_all(|seed| run(protocol, seed));
}

fn survives_all(run: impl Fn(u64) -> Outcome) {
    if let Ok(seed) = std::env::var("ROLLCALL_FAULT_SEED") {
        println!("{:#?}", run(seed.parse().expect("ROLLCALL_FAULT_SEED is a number")).failed);
        panic!("schedule {seed} passed, but no other was run; unset ROLLCALL_FAULT_SEED to run all {SCHEDULES}");
    }
    let partial = (0..SCHEDULES).filter(|&seed| !run(seed).failed.is_empty()).count() as u64;
    assert!((SCHEDULES / 4..SCHEDULES * 9 / 10).contains(&partial), "{partial} audits were partial");
}

#[test]
fn auto_survives_faults() {
    survives(Protocol::Auto);
}

#[test]
fn sieve_survives_faults() {
    survives(Protocol::Sieve);
}

#[test]
fn ssmti_survives_faults() {
    survives(Protocol::Ssmti);
}

#[test]
fn ismti_survives_faults() {
    survives(Protocol::Ismti);
}

#[test]
fn inventory_survives_faults() {
    survives(Protocol::Inventory);
}

#[test]
fn a_schedule_of_faults_replays() {
    for seed in 0..100 {
        let [first, again] = [(); 2].map(|()| run(Protocol::Auto, seed)).map(|it| (it.air(), it.failed, it.findings));
        assert_eq!(first, again, "seed {seed}");
    }
}
