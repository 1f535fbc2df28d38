//! Why readers take turns, and how a radio keeps to its lease.

use std::time::Duration;

use rollcall_agent::{Radio, RadioError};
use rollcall_common::{Timing, encode};
use rollcall_coordinator::facility::{Facility, Reader};
use rollcall_coordinator::protocol::Protocol;
use rollcall_proto::v1::{Lease, Round};
use rollcall_simulator::{Channel, Scenario, Site, Stock, WorldRadio};

use crate::{audit, exact_audit, grid, request};

fn pair(distance: f64) -> Facility {
    Facility::new("pair", vec![Reader::at("a", 0.0, 0.0, 6.0, 9.0), Reader::at("b", distance, 0.0, 6.0, 9.0)]).unwrap()
}

#[tokio::test(start_paused = true)]
async fn interfering_readers_run_together_lose_tags() {
    let list = Scenario::made_up_list(1000).unwrap();
    let paced = Channel { pace: Some(Timing::default()), ..Channel::default() };
    let site = Scenario::within_reach(pair(8.0), list, &Stock::default()).unwrap().build(paced).unwrap();
    assert_eq!(exact_audit(&site, request(&site, Protocol::Ssmti, 0)).await.counts().present, 1000);

    // A coordinator that believes them far apart puts them in one batch.
    let misplanned = Site { facility: pair(100.0), ..site };
    let (outcome, truth) = audit(&misplanned, request(&misplanned, Protocol::Ssmti, 0)).await;
    assert_eq!((outcome.summary(&misplanned.facility).batches.len(), truth.overlaps), (1, 1));
    assert!(truth.false_missing > 400, "{truth:?}");
}

async fn lease(radio: &WorldRadio, turn: u64) -> Lease {
    Lease { turn, asked: Some(radio.clock().await.unwrap()), millis: 1000 }
}

#[tokio::test(start_paused = true)]
async fn a_field_ends_with_its_lease_and_a_renewal_cannot_reopen_it() {
    let site = grid(1, 10, Stock::default(), Channel::default());
    let radio = site.world.radio(site.facility.readers()[0].id.as_str()).unwrap();
    let bits = encode::open(1, 1).into_bits();
    let round =
        Round { turn: 5, number: 0, command_bits: bits.len() as u32, command: bits.into_bytes().into(), scan: None };
    assert_eq!(radio.transmit(round.clone()).await, Err(RadioError::NoLease));

    let late = lease(&radio, 5).await;
    radio.open(late, 0).await.unwrap();
    assert!(radio.transmit(round.clone()).await.is_ok());
    assert_eq!(radio.transmit(Round { turn: 4, ..round.clone() }).await, Err(RadioError::NoLease));
    assert!(matches!(radio.transmit(Round { command_bits: 95, ..round.clone() }).await, Err(RadioError::BadRound(_))));

    tokio::time::sleep(Duration::from_secs(1)).await;
    assert_eq!(radio.transmit(round).await, Err(RadioError::NoLease));
    assert_eq!(radio.open(late, 0).await, Err(RadioError::NoLease));
    assert_eq!(radio.renew(lease(&radio, 5).await).await, Err(RadioError::NoLease));
}

#[tokio::test(start_paused = true)]
async fn a_paced_audit_takes_its_air_time_and_outlasts_many_leases() {
    let paced = Channel { pace: Some(Timing::default()), ..Channel::default() };
    let (site, start) = (grid(1, 19_000, Stock::default(), paced), tokio::time::Instant::now());
    let air_ms = exact_audit(&site, request(&site, Protocol::Inventory, 0)).await.air().ms;
    let took_ms = start.elapsed().as_secs_f64() * 1000.0;
    assert!(air_ms > 100_000.0 && (air_ms..air_ms * 1.01).contains(&took_ms), "{took_ms} ms for {air_ms} ms of air");
}
