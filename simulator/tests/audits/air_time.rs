//! The ceilings on the air time of `sieve` and `auto`, headers included.

use rollcall_coordinator::protocol::Protocol::{self, Auto, Inventory, Sieve};
use rollcall_simulator::{Channel, Layout, Stock};

use crate::{clean_grid, exact_audit, grid, request};

async fn assert_under(side: u32, tags: usize, rate: f64, seeds: u64, ceilings: [(Protocol, f64); 2]) {
    let mut sums = [0.0; 2];
    for seed in 0..seeds {
        let site = clean_grid(side, tags, rate, seed);
        for (sum, (protocol, _)) in sums.iter_mut().zip(ceilings) {
            *sum += exact_audit(&site, request(&site, protocol, seed)).await.air().ms;
        }
    }
    for (sum, (protocol, ceiling)) in sums.into_iter().zip(ceilings) {
        let mean = sum / seeds as f64;
        assert!(mean <= ceiling, "{protocol} took {mean} ms for {tags} tags at rate {rate}; the ceiling is {ceiling}");
    }
}

#[tokio::test]
async fn one_reader_beats_the_paper_at_every_missing_rate() {
    for (rate, sieve, auto) in [(0.1, 740.0, 900.0), (0.5, 740.0, 1050.0), (0.9, 330.0, 400.0), (0.99, 100.0, 150.0)] {
        assert_under(1, 10_000, rate, 10, [(Sieve, sieve), (Auto, auto)]).await;
    }
}

#[tokio::test]
async fn thirty_six_readers_audit_a_hundred_thousand_tags_in_seconds() {
    assert_under(6, 100_000, 0.02, 10, [(Sieve, 4300.0), (Auto, 5000.0)]).await;
}

#[tokio::test]
#[ignore = "takes a minute in a debug build"]
async fn four_hundred_readers_audit_a_million_tags_in_seconds() {
    assert_under(20, 1_000_000, 0.02, 3, [(Sieve, 6000.0), (Auto, 7000.0)]).await;
}

/// Reading IDs costs the same for each tag of a batch's fullest reader, so it measures how full those are.
#[tokio::test]
async fn shelves_cost_only_what_their_fullest_readers_do() {
    for seed in 0..2 {
        let shelves = Stock { missing_rate: 0.02, layout: Layout::Shelves, seed, ..Stock::default() };
        let (even, heaped) = (clean_grid(6, 100_000, 0.02, seed), grid(6, 100_000, shelves, Channel::default()));
        let ms = async |site, protocol| exact_audit(site, request(site, protocol, seed)).await.air().ms;
        let fuller = ms(&heaped, Inventory).await / ms(&even, Inventory).await;
        assert!(fuller > 1.2, "{fuller}");
        assert!(ms(&heaped, Sieve).await <= 4300.0 * fuller && ms(&heaped, Auto).await <= 5000.0 * fuller);
    }
}
