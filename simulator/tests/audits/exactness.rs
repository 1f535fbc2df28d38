//! On an ideal channel every protocol is right about every tag.

use std::collections::BTreeSet;
use std::sync::Arc;

use fastrand::Rng;
use rollcall_common::Epc;
use rollcall_coordinator::audit::Finding;
use rollcall_coordinator::facility::{Facility, Point, Reader};
use rollcall_coordinator::inventory::{Inventory, Placement};
use rollcall_coordinator::protocol::Protocol;
use rollcall_simulator::{Channel, Cluster, Scenario, Stock, Wiring};

use crate::{clean_grid, exact_audit, grid, request};

/// Overlapping readers of unequal range, some with no tags, and tags of mixed lengths, some out of all reach.
fn random_scenario(rng: &mut Rng, plain_share: f64) -> Scenario {
    let readers = (0..rng.usize(1..9)).map(|n| {
        let range = 2.0 + 8.0 * rng.f64();
        Reader::at(&format!("r{n}"), 40.0 * rng.f64(), 25.0 * rng.f64(), range, range * (1.0 + rng.f64()))
    });
    let facility = Facility::new("random", readers.collect()).unwrap().with_plain_tags(plain_share > 0.0);
    let count = rng.choice([0, 1, 2, 96, 97, 300, 1500]).unwrap();
    let (words, mixed) = (rng.usize(1..=31), rng.bool());
    let inventory = Inventory::from_epcs((0..count).map(|serial: u16| {
        let words = if mixed { rng.usize(1..=31) } else { words };
        Epc::from_bytes(&[&vec![0x30; 2 * words - 2][..], &serial.to_be_bytes()].concat()).unwrap()
    }));
    let missing_rate = rng.choice([0.0, 0.02, 0.5, 0.95, 1.0]).unwrap();
    let mut tags = Vec::new();
    for epc in inventory.epcs() {
        if rng.f64() >= missing_rate {
            let at = Point { x: 30.0 * rng.f64(), y: 25.0 * rng.f64(), z: 0.0 };
            tags.push(Placement { epc: epc.clone(), at, plain: rng.f64() < plain_share });
        }
    }
    Scenario { facility, inventory: Arc::new(inventory), tags }
}

#[tokio::test]
async fn random_layouts_give_exact_verdicts_and_a_reader_in_reach() {
    for seed in 0..250 {
        let scenario = random_scenario(&mut Rng::with_seed(seed), if seed % 5 == 0 { 0.3 } else { 0.0 });
        let site = scenario.clone().build(Channel::default()).unwrap();
        // Worked out from the geometry alone, so that the world's own index of reach is on trial too.
        let mut in_reach = vec![BTreeSet::new(); site.inventory.len()];
        for tag in &scenario.tags {
            let reaches = |(_, it): &(u16, &Reader)| it.position.unwrap().distance(tag.at) <= it.read_range;
            let readers = (0..).zip(site.facility.readers()).filter(reaches).map(|(index, _)| index);
            in_reach[site.inventory.position(&tag.epc).unwrap()].extend(readers);
        }
        for &protocol in Protocol::ALL {
            let outcome = exact_audit(&site, request(&site, protocol, seed)).await;
            assert_eq!(outcome.findings.len(), in_reach.len());
            for (finding, readers) in outcome.findings.iter().zip(&in_reach) {
                match finding {
                    Finding::Present { reader } => assert!(readers.contains(reader), "{protocol}, seed {seed}"),
                    _ => assert!(readers.is_empty(), "{protocol}, seed {seed}"),
                }
            }
        }
    }
}

#[tokio::test]
async fn lists_at_the_edges_of_a_string_are_exact_with_none_or_all_missing() {
    for &protocol in Protocol::ALL {
        for (tags, seed) in
            [0, 1, 2, 95, 96, 97, 192, 193].into_iter().flat_map(|tags| (0..5).map(move |it| (tags, it)))
        {
            for (rate, missing) in [(0.0, 0), (1.0, tags as u64)] {
                let site = clean_grid(1, tags, rate, seed);
                assert_eq!(exact_audit(&site, request(&site, protocol, seed)).await.counts().missing, missing);
            }
        }
    }
}

#[tokio::test]
async fn each_batch_looks_only_for_what_earlier_ones_did_not_find() {
    let site = clean_grid(3, 5000, 0.1, 1);
    for &protocol in Protocol::ALL {
        let batches = exact_audit(&site, request(&site, protocol, 1)).await.summary(&site.facility).batches;
        assert_eq!((batches.len(), batches[0].candidates), (4, 5000));
        assert!(batches.windows(2).all(|it| it[0].found > 0 && it[1].candidates == it[0].candidates - it[0].found));
        assert_eq!(batches[3].candidates - batches[3].found, 500);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_seed_gives_one_audit_over_channels_or_grpc_and_again_on_the_same_world() {
    let stock = Stock { missing_rate: 0.1, unlisted: 0.05, seed: 3, ..Stock::default() };
    let site = grid(4, 4000, stock, Channel { loss: 0.02, capture: 0.02, seed: 3, pace: None });
    for &protocol in Protocol::ALL {
        let mut audits = Vec::new();
        for wiring in [Wiring::Memory, Wiring::Grpc] {
            let cluster = Cluster::start(site.facility.clone(), site.world.clone(), wiring).await.unwrap();
            for _ in 0..2 {
                let outcome = cluster.audit(request(&site, protocol, 3)).await;
                audits.push((outcome.summary(&site.facility), outcome.findings, outcome.unexpected));
            }
            cluster.stop().await;
        }
        assert!(audits[0].0.counts.present > 3000);
        assert!(audits.iter().all(|audit| *audit == audits[0]), "{protocol}");
    }
}
