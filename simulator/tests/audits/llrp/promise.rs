//! The promise: what keeps it, what is said when it cannot be kept, and when listening goes beyond it.

use std::time::Duration;

use rollcall_agent::llrp::wire::numbers::message::RO_ACCESS_REPORT;
use rollcall_common::Promise;
use rollcall_coordinator::audit::Finding;
use rollcall_simulator::{Channel, LlrpOptions, Scenario, Stock};

use super::rig::{Fate, Rig};
use super::{floor, seconds, warns};
use crate::clean_grid;

#[tokio::test(start_paused = true)]
async fn tags_as_weak_as_a_loose_promise_names_are_missed_no_more_often_than_it_says() {
    let mut missed = 0;
    for seed in 0..10 {
        let mut rig = Rig::new(floor(1, 400, seed), |reader| reader.weak = 0.5).start(|_| ()).await;
        rig.request.promise = Promise::new(0.1, 10).unwrap();
        let outcome = rig.unchecked_audit().await;
        assert_eq!((outcome.llrp.unwrap().promise_share, outcome.llrp.unwrap().promise_one_in), (0.1, 10));
        missed += rig.site.check(&outcome).false_missing;
    }
    assert!(missed <= 2000 / 10, "{missed}");
}

#[tokio::test(start_paused = true)]
async fn a_reader_that_cannot_keep_it_leaves_its_unheard_tags_unverified() {
    let mut rig =
        Rig::new(floor(1, 2000, 0), |_| ()).start(|settings| settings.turn_time = Duration::from_secs(15)).await;
    let outcome = rig.audit().await;
    assert!(outcome.failed[&0].contains("its time ran out after") && outcome.failed[&0].contains("llrp.turn_time"));
    assert!(outcome.counts().missing == 0 && outcome.counts().unverified >= 40);
}

#[tokio::test(start_paused = true)]
async fn listening_stops_early_when_nothing_is_left_to_look_for() {
    let mut rig = Rig::new(clean_grid(1, 400, 0.0, 0), |reader| reader.weak = 0.0).start(|_| ()).await;
    assert!(seconds(&rig.complete_audit().await) < 6.0);
}

#[tokio::test(start_paused = true)]
async fn a_site_whose_tags_are_weaker_than_assumed_is_listened_to_for_longer() {
    let mut missed = 0;
    let mut extended = 0;
    for seed in 0..10 {
        let weaker = Rig::new(floor(2, 2000, seed), |reader| {
            reader.weak = 0.1;
            reader.weakest = 0.03;
        });
        let rig = weaker.start(|_| ()).await;
        let outcome = rig.unchecked_audit().await;
        missed += rig.site.check(&outcome).false_missing;
        extended += usize::from(outcome.llrp.unwrap().extended > 0);
    }
    // No promise covers these 2,000 weak tags, and the promise's 88 spans alone would miss about 28 of them.
    println!("{missed} missed, and {extended} of 10 audits extended");
    assert!(missed <= 4 && extended >= 8);
}

#[tokio::test(start_paused = true)]
async fn tags_too_weak_for_any_time_are_warned_of() {
    let hopeless = Rig::new(floor(1, 2000, 0), |reader| {
        reader.weak = 0.2;
        reader.weakest = 0.002;
    });
    let outcome = hopeless.start(|_| ()).await.unchecked_audit().await;
    assert!(warns(&outcome, "too weak for the time allowed"), "{:?} {:?}", outcome.warnings, outcome.llrp);
}

#[tokio::test(start_paused = true)]
async fn a_weak_tag_that_the_last_audit_left_at_b_is_heard_though_no_other_is_stale() {
    for seed in 0..10 {
        let scenario = Scenario::on_grid(1, 1, 2, &Stock { seed, ..Stock::default() }).unwrap();
        let rig = Rig::new(scenario.build(Channel { seed, ..Channel::default() }).unwrap(), |reader| {
            reader.weak = 1.0;
            reader.persistence = Duration::from_secs(3600);
        });
        let mut rig = rig.start(|settings| settings.session = 2).await;
        for _ in 0..3 {
            assert_eq!(rig.complete_audit().await.counts().present, 2, "seed {seed}");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn with_four_reads_in_five_lost_in_the_air_no_tag_is_missing_wrongly_and_the_cause_is_named() {
    for seed in 0..10 {
        let rig = Rig::new(floor(1, 1000, seed), |reader| {
            *reader = if seed % 2 == 0 { LlrpOptions::zebra() } else { LlrpOptions::default() };
            reader.antennas = if seed < 5 { 4 } else { 1 };
            reader.miss_rate = 0.8;
        });
        assert!(warns(&rig.start(|_| ()).await.audit().await, "are being lost"), "seed {seed}");
    }
}

#[tokio::test(start_paused = true)]
async fn with_four_reports_in_five_lost_no_tag_is_missing_wrongly_and_the_cause_is_named() {
    let mut rig = Rig::new(floor(1, 200, 0), |_| ()).start(|_| ()).await;
    let mut rng = fastrand::Rng::with_seed(0);
    rig.lines[0].meddle(move |frame| match frame.kind == RO_ACCESS_REPORT && rng.f64() < 0.8 {
        true => Fate::Instead(Vec::new()),
        false => Fate::Pass,
    });
    let outcome = rig.audit().await;
    assert!(warns(&outcome, "being lost"), "{:?} {:?}", outcome.warnings, outcome.failed);
}

#[tokio::test(start_paused = true)]
async fn a_tag_belongs_to_the_reader_that_hears_it_well_and_stays_there() {
    let mut rig = Rig::new(floor(2, 2000, 0), |_| ()).start(|_| ()).await;
    let first = rig.complete_audit().await;
    let second = rig.complete_audit().await;
    let moved = first.findings.iter().zip(&second.findings).filter(|(before, after)| before != after);
    assert!(moved.count() <= 10);

    rig.agents[3].abort();
    let partial = rig.audit().await;
    assert!(partial.findings.contains(&Finding::Unverified) && partial.warnings.is_empty(), "{:?}", partial.warnings);
}
