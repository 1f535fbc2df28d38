//! Audits through LLRP, on virtual time.

mod antennas;
mod field;
mod floors;
mod habits;
mod promise;
mod released;
mod rig;

use std::time::Duration;

use rollcall_agent::llrp::wire::numbers::message::*;
use rollcall_coordinator::audit::Outcome;
use rollcall_coordinator::protocol::Protocol;
use rollcall_simulator::{Channel, Scenario, Site, Stock};

use crate::{clean_grid, grid};
use rig::{Fate, Rig};

/// A floor on which 2% of the tags are gone.
fn floor(side: u32, tags: usize, seed: u64) -> Site {
    grid(side, tags, Stock { missing_rate: 0.02, seed, ..Stock::default() }, Channel { seed, ..Channel::default() })
}

fn seconds(outcome: &Outcome) -> f64 {
    outcome.llrp.unwrap().measured_ms / 1000.0
}

fn warns(outcome: &Outcome, phrase: &str) -> bool {
    outcome.warnings.iter().any(|warning| warning.contains(phrase))
}

#[tokio::test(start_paused = true)]
async fn a_reader_that_hangs_up_or_goes_silent_at_any_message_gives_a_partial_audit_and_then_a_complete_one() {
    for (silent, after) in [false, true].into_iter().flat_map(|silent| (0..45).map(move |after| (silent, after))) {
        let mut rig = Rig::new(clean_grid(2, 60, 0.1, 0), |_| ()).start(|_| ()).await;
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
    let rig = Rig::new(clean_grid(2, 60, 0.1, 0), |_| ());
    let mut rig = rig.start(|settings| settings.scan_time = Duration::from_secs(10)).await;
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
        let rig = Rig::new(scenario.build(Channel::default()).unwrap(), |_| ());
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
