//! The air times and error counts of repeat audits in `docs/results.md`. Every machine gives the same ones.

use std::time::Duration;

use rollcall_coordinator::audit::{Request, Series};
use rollcall_simulator::{Channel, Cluster, Flaws, Scenario, Stock, Truth, Wiring};

#[derive(Clone, Copy, Default)]
struct Case {
    moved: f64,
    unlisted: f64,
    channel: Channel,
    flaws: Flaws,
}

/// Three audits. 2% of the tags are gone before the first, or else go after it, which leaves their seats to be called.
async fn run(side: u32, tags: usize, case: Case, gone_at_first: bool, seed: u64) -> Vec<(f64, Truth)> {
    let stock = |missing_rate| Stock { missing_rate, unlisted: case.unlisted, seed, ..Stock::default() };
    let scenario = Scenario::on_grid(side, side, tags, &stock(if gone_at_first { 0.02 } else { 0.0 })).unwrap();
    let site = scenario.build(Channel { seed, ..case.channel }).unwrap();
    site.world.set_flaws(case.flaws);
    let cluster = Cluster::start(site.facility.clone(), site.world.clone(), Wiring::Memory).await.unwrap();
    let mut series = Series::default();
    let mut audits = Vec::new();
    for audit in 0..3 {
        let mut request = Request::new(site.inventory.clone());
        request.seed = seed * 3 + audit;
        if audit == 1 && !gone_at_first {
            let mut tags = site.world.placements();
            let mut rng = fastrand::Rng::with_seed(seed);
            tags.retain(|_| rng.f64() >= 0.02);
            site.world.rearrange(tags);
        }
        if audit > 0 {
            site.move_tags(case.moved, request.seed);
        }
        let outcome = series.run(cluster.hub(), request).await;
        assert_eq!((outcome.failed.len(), outcome.counts().unverified), (0, 0));
        audits.push((outcome.air().ms / 1000.0, site.check(&outcome)));
    }
    cluster.stop().await;
    audits
}

async fn measure(label: &str, side: u32, tags: usize, case: Case, gone_at_first: bool, seeds: u64) {
    let mut seconds = [0.0; 3];
    let mut wrong = [0; 3];
    let mut unfound = [0; 3];
    for seed in 0..seeds {
        for (audit, (time, truth)) in run(side, tags, case, gone_at_first, seed).await.into_iter().enumerate() {
            seconds[audit] += time / seeds as f64;
            wrong[audit] += truth.wrong() + truth.invented;
            unfound[audit] += truth.unlisted - truth.unlisted_found;
        }
    }
    println!("  {label:28} {seconds:6.3?} s, wrong {wrong:?}, unlisted not found {unfound:?}");
}

fn flawed(change: impl Fn(&mut Flaws)) -> Case {
    let mut case = Case::default();
    change(&mut case.flaws);
    case
}

#[tokio::main]
async fn main() {
    let wanted = |part: &str| std::env::args().skip(1).all(|arg| arg.starts_with('-') || arg == part);
    let clean = Case::default();
    let lossy = Case { channel: Channel { loss: 0.01, ..Channel::default() }, ..clean };
    let mut everything = Case { unlisted: 0.05, channel: Channel { capture: 0.01, ..lossy.channel }, ..clean };
    everything.flaws.command_loss = 0.01;
    everything.flaws.noise = 0.001;
    let cases = [
        ("nothing moved", clean),
        ("0.1% moved", Case { moved: 0.001, ..clean }),
        ("1% moved", Case { moved: 0.01, ..clean }),
        ("1% loss", lossy),
        ("registers last 2 s", flawed(|flaws| flaws.tag_memory = Some(Duration::from_secs(2)))),
        ("all five", everything),
        ("1% capture", Case { channel: Channel { capture: 0.01, ..Channel::default() }, ..clean }),
        ("1% of commands missed", flawed(|flaws| flaws.command_loss = 0.01)),
        ("noise of 0.001", flawed(|flaws| flaws.noise = 0.001)),
        ("5% unlisted", Case { unlisted: 0.05, ..clean }),
        ("all five, 1% moved", Case { moved: 0.01, ..everything }),
        ("registers last 100 ms", flawed(|flaws| flaws.tag_memory = Some(Duration::from_millis(100)))),
        ("half take no seat", flawed(|flaws| flaws.seatless = 0.5)),
        ("none takes a seat", flawed(|flaws| flaws.seatless = 1.0)),
    ];
    for (part, side, tags, seeds) in [("small", 1, 10_000, 10), ("medium", 6, 100_000, 10), ("large", 20, 1_000_000, 3)]
    {
        if wanted(part) {
            println!("{} readers, {tags} tags, {seeds} seeds: the first three audits", side * side);
            measure("gone before the first", side, tags, clean, true, seeds).await;
            for (label, case) in cases.into_iter().take(if part == "large" { 6 } else { usize::MAX }) {
                measure(label, side, tags, case, false, seeds).await;
            }
        }
    }
}
