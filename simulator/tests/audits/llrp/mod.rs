//! Audits through LLRP, on virtual time.

mod habits;
mod rig;

use std::time::Duration;

use rollcall_agent::llrp::wire::numbers::message::*;
use rollcall_coordinator::audit::Finding;
use rollcall_coordinator::protocol::Protocol;
use rollcall_simulator::{Channel, Scenario, Stock};

use crate::{clean_grid, grid};
use rig::{Fate, Rig};

#[tokio::test(start_paused = true)]
async fn nine_readers_that_miss_a_fifth_of_each_scan_call_no_tag_missing_wrongly_and_agree() {
    for seed in 0..10 {
        let stock = Stock { missing_rate: 0.02, seed, ..Stock::default() };
        let site = grid(3, 5000, stock, Channel { seed, ..Channel::default() });
        let mut rig = Rig::new(site, 0.2, false).start(|_| ()).await;
        let (first, second) = (rig.complete_audit().await, rig.complete_audit().await);
        let missing = |findings: &[Finding]| findings.iter().map(|it| *it == Finding::Missing).collect::<Vec<_>>();
        assert_eq!((missing(&first.findings), first.counts().missing), (missing(&second.findings), 100));
        let llrp = first.llrp.unwrap();
        assert_eq!(
            (llrp.readers, llrp.called, llrp.suspects - llrp.answered, first.air().ms),
            (9, llrp.suspects, 100, 0.0)
        );
        println!("seed {seed}: {llrp:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn calls_find_the_tags_that_scans_missed_and_a_spent_budget_is_said() {
    let hasty = |budget| move |it: &mut rollcall_agent::llrp::Settings| (it.quiet_scans, it.call_budget) = (1, budget);
    let mut answered = 0;
    for seed in 0..15 {
        let site = grid(2, 300, Stock::default(), Channel { seed, ..Channel::default() });
        let mut rig = Rig::new(site, 0.2, false).start(hasty(Duration::from_secs(10))).await;
        answered += rig.complete_audit().await.llrp.unwrap().answered;
    }
    assert!(answered > 0);
    let mut rig = Rig::new(clean_grid(1, 100, 0.5, 0), 0.0, false).start(hasty(Duration::from_millis(500))).await;
    let outcome = rig.complete_audit().await;
    assert_eq!((outcome.llrp.unwrap().called, outcome.llrp.unwrap().suspects), (20, 50));
    assert!(outcome.warnings[0].starts_with("30 of the 50 missing tags were not called"));
}

#[tokio::test(start_paused = true)]
async fn a_reader_whose_time_ends_while_it_finds_new_tags_has_not_finished() {
    let rig = Rig::new(clean_grid(1, 2000, 0.02, 0), 0.7, false);
    let mut rig = rig.start(|it| it.turn_time = Duration::from_secs(5)).await;
    assert!(rig.failure().await.contains("still finding new tags"));
}

#[tokio::test(start_paused = true)]
async fn a_reader_that_hangs_up_or_goes_silent_at_any_message_gives_a_partial_audit_and_then_a_complete_one() {
    for (silent, after) in [false, true].into_iter().flat_map(|silent| (0..45).map(move |after| (silent, after))) {
        let mut rig = Rig::new(clean_grid(2, 60, 0.1, 0), 0.0, false).start(|_| ()).await;
        let mut count = 0;
        rig.lines[0].meddle(move |frame| {
            count += usize::from(frame.kind != RO_ACCESS_REPORT);
            if count <= 2 * after {
                Fate::Pass
            } else if silent {
                Fate::Instead(Vec::new())
            } else {
                Fate::Hangup
            }
        });
        rig.failure().await;
        rig.recovers().await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_reader_stops_within_its_lease_when_its_agent_dies() {
    let rig = Rig::new(clean_grid(2, 60, 0.1, 0), 0.0, false);
    let mut rig = rig.start(|it| it.scan_time = Duration::from_secs(10)).await;
    rig.complete_audit().await;
    let agent = rig.agents[0].abort_handle();
    rig.lines[0].meddle(move |frame| match frame.kind == response_to(START_ROSPEC) {
        true => (agent.abort(), Fate::Hangup).1,
        false => Fate::Pass,
    });
    // The rig checks that the neighbours' turns overlap nothing.
    rig.failure().await;
}

#[tokio::test(start_paused = true)]
async fn a_mixed_facility_with_plain_and_programmable_tags_is_exact() {
    for (seed, &protocol) in (0..20).zip(Protocol::ALL.iter().cycle()) {
        let unlisted = if matches!(protocol, Protocol::Auto | Protocol::Inventory) { 0.05 } else { 0.0 };
        let mut scenario =
            Scenario::on_grid(3, 3, 900, &Stock { missing_rate: 0.1, unlisted, seed, ..Stock::default() }).unwrap();
        scenario.tags.iter_mut().step_by(3).for_each(|tag| tag.plain = true);
        let rig = Rig::new(scenario.build(Channel::default()).unwrap(), 0.0, false);
        let mut rig =
            rig.start_mixed(|reader| (reader + seed as usize).is_multiple_of(2 + seed as usize % 3), |_| ()).await;
        (rig.request.protocol, rig.request.seed) = (protocol, seed);
        let outcome = rig.complete_audit().await;
        let counts = outcome.counts();
        assert_eq!(
            (counts.missing, counts.unexpected, outcome.warnings.len()),
            (90, (900.0 * unlisted) as u64, 0),
            "{protocol}"
        );
        assert!(outcome.air().ms > 0.0 && outcome.llrp.unwrap().measured_ms > 4000.0);
    }
}
