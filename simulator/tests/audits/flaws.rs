//! Tags that miss commands, and receivers that hear noise. The tags follow the first release's commands alone.

use rollcall_coordinator::protocol::Protocol::{self, Auto, Inventory, Sieve};
use rollcall_simulator::{Channel, Flaws, Site, Stock};

use crate::{audit, grid, request};

#[derive(Debug, Clone, Copy)]
struct Dirt {
    command_loss: f64,
    noise: f64,
    loss_and_capture: f64,
    unlisted: f64,
}

const CLEAN: Dirt = Dirt { command_loss: 0.0, noise: 0.0, loss_and_capture: 0.0, unlisted: 0.0 };
const DEAF: Dirt = Dirt { command_loss: 0.01, ..CLEAN };
const NOISY: Dirt = Dirt { noise: 0.001, ..CLEAN };
const EVERYTHING: Dirt = Dirt { command_loss: 0.01, noise: 0.001, loss_and_capture: 0.01, unlisted: 0.05 };

fn site(side: u32, tags: usize, missing_rate: f64, dirt: Dirt, seed: u64) -> Site {
    let stock = Stock { missing_rate, unlisted: dirt.unlisted, seed, ..Stock::default() };
    let channel = Channel { loss: dirt.loss_and_capture, capture: dirt.loss_and_capture, seed, pace: None };
    let site = grid(side, tags, stock, channel);
    let mut flaws = Flaws::default();
    flaws.command_loss = dirt.command_loss;
    flaws.noise = dirt.noise;
    site.world.set_flaws(flaws);
    site
}

/// The wrong verdicts in so many complete audits, and their mean air time in seconds.
async fn measure(protocol: Protocol, seeds: u64, site: impl Fn(u64) -> Site) -> (u64, f64) {
    let mut wrong = 0;
    let mut ms = 0.0;
    for seed in 0..seeds {
        let site = site(seed);
        let (outcome, truth) = audit(&site, request(&site, protocol, seed)).await;
        assert!(outcome.failed.is_empty() && truth.invented == 0, "seed {seed}: {:?}", outcome.failed);
        wrong += truth.wrong();
        ms += outcome.air().ms;
    }
    (wrong, ms / 1000.0 / seeds as f64)
}

#[tokio::test]
async fn at_most_one_verdict_in_10_000_is_wrong_and_auto_is_quicker_than_reading_ids() {
    for dirt in [DEAF, Dirt { command_loss: 0.001, ..CLEAN }, NOISY, EVERYTHING] {
        let large = |seed| site(4, 40_000, 0.02, dirt, seed);
        let (wrong, seconds) = measure(Auto, 3, large).await;
        let (wrong_by_id, seconds_by_id) = measure(Inventory, 1, large).await;
        println!("{dirt:?}: auto {wrong} wrong in {seconds:.1} s, inventory {wrong_by_id} in {seconds_by_id:.1} s");
        assert!(wrong <= 12 && wrong_by_id <= 4 && seconds < seconds_by_id, "{dirt:?}");
    }
}

#[tokio::test]
async fn a_result_says_when_tags_missed_commands() {
    for (dirt, says_so) in [(DEAF, true), (CLEAN, false)] {
        let site = site(1, 3000, 0.1, dirt, 0);
        let caveat = audit(&site, request(&site, Auto, 0)).await.0.caveat.unwrap_or_default();
        assert_eq!(caveat.contains("missed several commands"), says_so, "{caveat}");
    }
}

/// A small field has few tags to show a flaw by.
#[tokio::test]
async fn the_same_holds_in_small_fields() {
    for (tags, seeds) in [(5, 400), (100, 300), (1000, 40)] {
        for (protocol, dirt) in [(Auto, DEAF), (Auto, EVERYTHING), (Inventory, EVERYTHING)] {
            let (wrong, _) = measure(protocol, seeds, |seed| site(1, tags, 0.1, dirt, seed)).await;
            println!("{protocol}, {tags} tags, {dirt:?}: {wrong} wrong");
            assert!(wrong <= tags as u64 * seeds / 10_000, "{protocol}, {tags} tags, {dirt:?}: {wrong}");
        }
    }
}

#[tokio::test]
async fn noise_stands_in_for_a_missing_tag_only_under_a_caveat_and_never_in_a_thorough_audit() {
    let mut wrong = 0;
    for seed in 0..60 {
        let site = site(1, 3000, 0.1, NOISY, seed);
        let (outcome, truth) = audit(&site, request(&site, Auto, seed)).await;
        assert!(truth.wrong() == 0 || outcome.caveat.is_some_and(|caveat| caveat.contains("noise")), "seed {seed}");
        wrong += truth.wrong();
        let mut thorough = request(&site, Auto, seed);
        thorough.tuning.thorough = true;
        assert_eq!(audit(&site, thorough).await.1.wrong(), 0, "seed {seed}");
    }
    println!("{wrong} wrong");
    assert!(wrong <= 60 * 3000 / 10_000, "{wrong}");
}

#[tokio::test]
async fn ten_times_as_much_of_each_still_ends_with_few_wrong_verdicts() {
    let harsh = Dirt { command_loss: 0.1, noise: 0.01, ..EVERYTHING };
    for protocol in [Auto, Inventory] {
        let (wrong, seconds) = measure(protocol, 3, |seed| site(2, 8000, 0.02, harsh, seed)).await;
        println!("{protocol}: {wrong} wrong in {seconds:.1} s");
        assert!(wrong <= 24, "{protocol}: {wrong}");
    }
}

#[tokio::test]
async fn a_protocol_that_assumes_none_of_this_goes_wrong_and_says_what_it_assumes() {
    for dirt in [DEAF, Dirt { noise: 0.01, ..CLEAN }] {
        let site = site(1, 10_000, 0.1, dirt, 0);
        let (outcome, truth) = audit(&site, request(&site, Sieve, 0)).await;
        assert!(
            truth.wrong() > 0 && outcome.caveat.unwrap().contains("no command or reply is lost, there is no noise")
        );
    }
}

#[tokio::test]
async fn loud_noise_soon_fails_the_reader_and_makes_nothing_missing() {
    let site = site(1, 50, 0.1, Dirt { noise: 0.2, ..CLEAN }, 0);
    let (outcome, truth) = audit(&site, request(&site, Auto, 0)).await;
    assert!(outcome.failed[&0].contains("noise") && truth.wrong() == 0 && outcome.air().slots < 100_000);
}
