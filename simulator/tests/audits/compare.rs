//! The baselines and the studies.

use rollcall_common::Timing;
use rollcall_simulator::compare::{self, Contender, Metric, Row, Setting, Study};

fn run(settings: &[Setting], seed: u64) -> Vec<Row> {
    compare::run(settings, Timing::default(), seed, |_, _| ()).unwrap()
}

fn setting(protocol: &str, tags: usize, missing_rate: f64, runs: u32) -> Setting {
    let mut it = Setting::default();
    (it.protocol, it.tags, it.missing_rate, it.runs) = (protocol.parse().unwrap(), tags, missing_rate, runs);
    it
}

fn study(name: &str, runs: u32) -> Study {
    Study::all(setting("auto", 10_000, 0.1, runs)).into_iter().find(|study| study.name == name).unwrap()
}

#[test]
fn the_baselines_are_within_5_percent_of_the_paper() {
    let paper = [
        ("edfsa", 0.1, 58.75),
        ("mqt", 0.1, 37.61),
        ("iip", 0.1, 8.66),
        ("sfmti", 0.1, 4.73),
        ("pcmti", 0.1, 3.05),
        ("cr-mti", 0.1, 1.51),
        ("cls", 0.9, 3.05),
    ];
    for (row, (name, _, seconds)) in run(&paper.map(|it| setting(it.0, 10_000, it.1, 20)), 0).iter().zip(paper) {
        let ours = row.get(Metric::PayloadMs).mean / 1000.0;
        assert!((ours / seconds - 1.0).abs() < 0.05, "{name}: {ours}");
    }
}

#[test]
fn every_protocol_is_exact_on_an_ideal_channel() {
    let mut rng = fastrand::Rng::with_seed(8);
    let edges = [0, 1, 2, 3, 34, 35, 96, 97].into_iter().flat_map(|tags| [0.0, 0.5, 1.0].map(|rate| (tags, rate)));
    let cases: Vec<_> = edges.chain((0..25).map(|_| (rng.usize(..1500), rng.f64()))).collect();
    let settings =
        Contender::all().flat_map(|it| cases.iter().map(move |&(tags, rate)| setting(it.name(), tags, rate, 3)));
    for row in run(&settings.collect::<Vec<_>>(), 1) {
        assert_eq!([Metric::Wrong, Metric::Unverified].map(|it| row.get(it).mean), [0.0; 2], "{:?}", row.setting);
    }
}

#[test]
fn a_baseline_ends_on_a_dirty_channel_and_its_verdicts_come_from_replies() {
    for baseline in Contender::all().filter(|it| matches!(it, Contender::Baseline(_))) {
        let [mut deaf, mut crowded] = [setting(baseline.name(), 500, 0.9, 3); 2];
        (deaf.loss, crowded.unlisted, crowded.capture) = (1.0, 1.0, 0.2);
        let rows = run(&[deaf, crowded], 2);
        assert_eq!(rows[0].get(Metric::FalseMissing).mean, 50.0, "{baseline:?}");
        assert_eq!(
            rows[1].get(Metric::FalsePresent).mean == 0.0,
            ["edfsa", "mqt"].contains(&baseline.name()),
            "{baseline:?}"
        );
    }
}

#[test]
fn the_sweeps_find_ssmtis_best_load_and_string_length() {
    for (name, best) in [("ssmti-load", 1.25..=1.75), ("string-length", 96.0..=96.0)] {
        let mut study = study(name, 5);
        study.settings.retain(|it| it.protocol.name() == "ssmti");
        let rows = run(&study.settings, 0);
        let quickest =
            rows.iter().min_by(|a, b| a.get(Metric::PayloadMs).mean.total_cmp(&b.get(Metric::PayloadMs).mean));
        assert!(best.contains(&study.x(&quickest.unwrap().setting)), "{name}");
    }
}

#[test]
fn no_baseline_beats_auto_when_almost_nothing_is_there() {
    for rate in [0.994, 0.999] {
        let rows = run(&["auto", "edfsa", "mqt", "cls"].map(|name| setting(name, 10_000, rate, 20)), 0);
        let times: Vec<_> = rows.iter().map(|row| row.get(Metric::AirMs).mean).collect();
        assert!(times[1..].iter().all(|&other| times[0] < other), "{rate}: {times:?}");
    }
}
