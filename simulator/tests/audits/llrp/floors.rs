//! The simulated reader's rates, and how long audits of the standard floor take against the yardstick.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use rollcall_agent::llrp::wire::numbers::message::RO_ACCESS_REPORT;
use rollcall_agent::llrp::wire::numbers::param::TAG_REPORT_DATA;
use rollcall_agent::llrp::{Settings, probe};
use rollcall_coordinator::facility::{Facility, Reader};
use rollcall_coordinator::plan::Plan;
use rollcall_simulator::{Channel, LlrpOptions, Scenario, Stock};

use super::rig::{Fate, Rig};
use super::{floor, seconds};

#[tokio::test(start_paused = true)]
async fn the_simulated_reader_is_within_12_percent_of_each_published_rate() {
    for (mode, published) in [(204, 525.0), (227, 353.0), (245, 281.0), (246, 233.0), (288, 138.0), (290, 76.0)] {
        let rig = Rig::new(floor(1, 10_000, 0), |_| ());
        let reads = Arc::new(AtomicUsize::new(0));
        let counter = reads.clone();
        rig.lines[0].meddle(move |frame| {
            if frame.kind == RO_ACCESS_REPORT {
                counter.fetch_add(frame.fields().params().unwrap().all(TAG_REPORT_DATA).count(), Ordering::Relaxed);
            }
            Fate::Pass
        });
        let mut settings = Settings::default();
        settings.rf_mode = Some(mode);
        settings.session = 0;
        settings.scan_time = Duration::from_secs(60);
        // One ROSpec, which is cut short.
        tokio::time::timeout(Duration::from_secs(10), probe(&rig.lines[0], &settings)).await.unwrap_err();
        let rate = reads.load(Ordering::Relaxed) as f64 / 10.0;
        println!("mode {mode}: {rate} tags a second, {:+.1}%", 100.0 * (rate / published - 1.0));
        assert!((rate / published - 1.0).abs() <= 0.12, "mode {mode}: {rate}");
    }
}

/// Antennas on a ring of 1 m reach a metre further than one at its centre.
fn standard_floor(side: u32, tags: usize, antennas: u16, seed: u64) -> Scenario {
    let stock = Stock { missing_rate: 0.02, seed, ..Stock::default() };
    let mut scenario = Scenario::on_grid(side, side, tags, &stock).unwrap();
    let widen = |reader: &Reader| {
        let mut reader = reader.clone();
        reader.read_range += f64::from(antennas > 1);
        reader
    };
    scenario.facility = Facility::new("standard", scenario.facility.readers().iter().map(widen).collect()).unwrap();
    scenario
}

/// For each batch, 18 s and the time in which its fullest reader reads each tag once, at 400 a second.
fn yardstick(scenario: &Scenario) -> f64 {
    let in_reach = |&reader: &usize| {
        let reader = &scenario.facility.readers()[reader];
        scenario.tags.iter().filter(|tag| tag.at.distance(reader.position.unwrap()) <= reader.read_range).count()
    };
    let plan = Plan::new(&scenario.facility);
    plan.batches().iter().map(|batch| 18.0 + batch.iter().map(in_reach).max().unwrap() as f64 / 400.0).sum()
}

/// Every count of antennas meets every floor.
async fn audit_standard_floors(model: LlrpOptions) {
    let mut ratios = Vec::new();
    for seed in 0..20 {
        let antennas = [1, 2, 4, 8, 16][seed as usize % 5];
        let (side, tags) = [(1, 300), (1, 5000), (2, 2000), (2, 10_000)][seed as usize % 4];
        let scenario = standard_floor(side, tags, antennas, seed);
        let yardstick = yardstick(&scenario);
        let site = scenario.build(Channel { seed, ..Channel::default() }).unwrap();
        let rig = Rig::new(site, |reader| {
            *reader = model;
            reader.antennas = antennas;
        });
        let mut rig = rig.start(|_| ()).await;
        let audits = [rig.complete_audit().await, rig.complete_audit().await];
        for outcome in &audits {
            assert_eq!((outcome.counts().missing as usize, &outcome.warnings[..]), (tags / 50, &[][..]), "seed {seed}");
        }
        let [first, second] = audits.map(|outcome| seconds(&outcome) / yardstick);
        println!(
            "seed {seed}: {} readers, {antennas} antennas, {tags} tags: {first:.2}, then {second:.2}",
            side * side
        );
        ratios.push((first, second));
    }
    assert!(ratios.iter().all(|&(first, second)| first <= 1.3 && second <= 2.3), "{ratios:.2?}");
}

#[tokio::test(start_paused = true)]
async fn the_standard_floor_is_exact_and_in_time_with_readers_like_impinjs() {
    audit_standard_floors(LlrpOptions::default()).await;
}

#[tokio::test(start_paused = true)]
async fn the_standard_floor_is_exact_and_in_time_with_readers_like_zebras() {
    audit_standard_floors(LlrpOptions::zebra()).await;
}
