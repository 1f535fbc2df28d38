//! Faults while seats are given out and called.

use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;
use rollcall_common::Timing;
use rollcall_coordinator::audit::{Outcome, Series};
use rollcall_coordinator::hub::{Hub, Patience};
use rollcall_coordinator::protocol::Protocol;
use rollcall_simulator::{Channel, Scenario, Stock};
use tokio::time::{sleep, timeout};

use super::wire::{Fault, LONGEST_FAULT, Wire};
use super::{check, on_virtual_time, survives_all};
use crate::request;

/// Each audit has other tags on the floor, each always in its own place. So a seat that is given twice soon has the
/// wrong tag answer for it. Gives the last audit that faults hit.
async fn schedule(seed: u64) -> Outcome {
    let mut rng = Rng::with_seed(seed);
    let stock = Stock { seed, ..Stock::default() };
    let scenario = Scenario::on_grid(rng.u32(2..=3), 1, rng.usize(40..160), &stock).unwrap();
    let all_tags = scenario.tags.clone();
    let site = scenario.build(Channel { pace: Some(Timing::default()), ..Channel::default() }).unwrap();
    let restock = |rng: &mut Rng| site.world.rearrange(all_tags.iter().filter(|_| rng.u8(..5) < 3).cloned().collect());
    let new_hub = || Arc::new(Hub::new(site.facility.clone(), Patience::default()));
    let mut hub = new_hub();
    let start = |id: &str| Wire::start(&site, id, &hub, seed);
    let wires: Vec<_> = site.facility.readers().iter().map(|reader| start(reader.id.as_str())).collect();
    let request = |rng: &mut Rng| request(&site, Protocol::Auto, rng.u64(..));
    let mut series = Series::default();

    restock(&mut rng);
    let first = series.run(&hub, request(&mut rng)).await;
    check(&site, &first, seed, true);
    let messages: Vec<_> = wires.iter().map(Wire::messages).collect();
    let backup = series.backup();

    restock(&mut rng);
    if rng.u8(..3) == 0 {
        // The audit is cancelled, or the coordinator dies.
        let patience = Duration::from_secs_f64(first.air().ms / 2000.0 * rng.f64());
        let _ = timeout(patience, series.run(&hub, request(&mut rng))).await;
        if rng.bool() {
            series = series.backup();
            hub = new_hub();
            for wire in &wires {
                wire.lose_coordinator(&hub, true);
            }
        }
        restock(&mut rng);
    }
    for _ in 0..rng.usize(1..=3) {
        let reader = rng.usize(..wires.len());
        wires[reader].plan(wires[reader].messages() + 1 + rng.u64(..messages[reader] * 3 / 2), Fault::random(&mut rng));
    }
    let hit = series.run(&hub, request(&mut rng)).await;
    check(&site, &hit, seed, false);

    for wire in &wires {
        wire.heal();
    }
    sleep(LONGEST_FAULT * 3).await;
    if rng.u8(..4) == 0 {
        series = backup;
    }
    for _ in 0..2 {
        restock(&mut rng);
        check(&site, &series.run(&hub, request(&mut rng)).await, seed, true);
    }
    hit
}

#[test]
fn seats_survive_faults() {
    survives_all(|seed| on_virtual_time(schedule(seed)));
}
