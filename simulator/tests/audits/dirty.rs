//! Lost replies, capture and unlisted tags.

use rollcall_coordinator::protocol::Protocol::{Auto, Inventory, Ismti, Sieve, Ssmti};
use rollcall_simulator::{Channel, Site, Stock};

use crate::{audit, exact_audit, grid, request};

fn dirty(side: u32, tags: usize, (unlisted, loss, capture): (f64, f64, f64), seed: u64) -> Site {
    let stock = Stock { missing_rate: 0.02, unlisted, seed, ..Stock::default() };
    grid(side, tags, stock, Channel { loss, capture, seed, pace: None })
}

/// `auto`'s air time as a share of `inventory`'s, in an audit that must be exact and find every unlisted tag.
async fn share_of_inventory(site: &Site, seed: u64) -> f64 {
    let outcome = exact_audit(site, request(site, Auto, seed)).await;
    let truth = site.check(&outcome);
    assert_eq!(truth.unlisted_found, truth.unlisted);
    outcome.air().ms / exact_audit(site, request(site, Inventory, seed)).await.air().ms
}

#[tokio::test]
async fn auto_is_exact_in_a_dirty_building_in_a_quarter_of_the_time_of_reading_ids() {
    for (seed, dirt) in (0..).zip([(0.05, 0.01, 0.01), (0.05, 0.0, 0.0), (0.0, 0.01, 0.0), (0.0, 0.0, 0.01)]) {
        let share = share_of_inventory(&dirty(6, 100_000, dirt, seed), seed).await;
        assert!(share <= 0.25, "{dirt:?}: {share}");
    }
}

#[tokio::test]
async fn auto_ends_and_stays_exact_in_a_filthy_one() {
    for dirt in [(0.0, 0.2, 0.0), (1.0, 0.0, 0.0), (1.0, 0.2, 0.5)] {
        let share = share_of_inventory(&dirty(4, 20_000, dirt, 1), 1).await;
        assert!(share <= 2.0, "{dirt:?}: {share}");
    }
}

#[tokio::test]
async fn auto_listens_longer_the_more_is_lost() {
    for seed in 0..20 {
        let site = dirty(2, 400, (0.1, 0.8, 0.0), seed);
        exact_audit(&site, request(&site, Auto, seed)).await;
    }
}

#[tokio::test]
async fn a_lone_stranger_is_found_in_a_small_field_or_by_a_thorough_audit() {
    for (side, tags, thorough) in [(1, 1, false), (1, 50, false), (1, 300, false), (3, 1500, false), (2, 8000, true)] {
        for seed in 0..15 {
            let site = dirty(side, tags, (1.0 / tags as f64, 0.0, 0.0), seed);
            let mut request = request(&site, Auto, seed);
            request.tuning.thorough = thorough;
            let outcome = exact_audit(&site, request).await;
            assert_eq!((outcome.unexpected.len(), outcome.caveat), (1, None), "{tags} tags, seed {seed}");
        }
    }
}

#[tokio::test]
async fn late_evidence_repeats_the_pass_and_what_was_taken_on_trust_is_said() {
    let (mut repeated, mut trusted) = (0, 0);
    for seed in 0..12 {
        let site = dirty(2, 8000, (0.00025, 0.0, 0.0), seed);
        let (outcome, truth) = audit(&site, request(&site, Auto, seed)).await;
        if outcome.caveat.is_some() {
            trusted += 1;
            continue;
        }
        repeated += outcome.summary(&site.facility).batches.last().unwrap().pass;
        assert_eq!((truth.wrong(), truth.unlisted_found), (0, 2), "seed {seed}");
    }
    assert!(repeated > 0 && trusted < 6, "{repeated} repeated, {trusted} on trust");
}

#[tokio::test]
async fn strangers_that_are_known_are_reported_again_at_the_cost_of_a_clean_audit() {
    let site = dirty(3, 20_000, (0.05, 0.0, 0.0), 2);
    let first = exact_audit(&site, request(&site, Auto, 2)).await;
    let mut again = request(&site, Auto, 3);
    again.strangers = first.unexpected.iter().map(|(epc, _)| epc.clone()).collect();
    again.strangers.extend(["DEAD".parse().unwrap(), site.inventory.epcs()[0].clone()]);
    let second = exact_audit(&site, again).await;
    assert_eq!((first.unexpected.len(), &second.unexpected), (1000, &first.unexpected));
    assert!(second.air().ms < 0.4 * first.air().ms);
}

#[tokio::test]
async fn a_protocol_that_assumes_a_clean_channel_warns_on_proof_of_a_dirty_one() {
    let (unlisted, loss, capture) = ((0.05, 0.0, 0.0), (0.0, 0.05, 0.0), (0.0, 0.0, 0.1));
    let sieve_and_ismti = [unlisted, loss, capture].into_iter().flat_map(|dirt| [(Sieve, 4, dirt), (Ismti, 4, dirt)]);
    for (protocol, side, dirt) in
        sieve_and_ismti.chain([(Sieve, 1, unlisted), (Ssmti, 4, unlisted), (Ssmti, 1, capture)])
    {
        let site = dirty(side, 10_000, dirt, 0);
        let warnings = audit(&site, request(&site, protocol, 0)).await.0.warnings;
        assert!(warnings.len() == 1 && warnings[0].contains("may be wrong"), "{protocol}, {dirt:?}");
    }
}
