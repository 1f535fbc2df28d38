//! What readers do in the field that costs reads: each must give no false `missing`, or say why it may.

use std::time::Duration;

use rollcall_agent::llrp::wire::numbers::message::*;
use rollcall_agent::llrp::wire::numbers::param::*;
use rollcall_agent::llrp::wire::{Frame, Out};
use rollcall_agent::llrp::{Settings, probe};
use rollcall_simulator::LlrpOptions;

use super::habits::configuration;
use super::rig::{Fate, Rig};
use super::{floor, warns};

const MODELS: [fn() -> LlrpOptions; 2] = [LlrpOptions::default, LlrpOptions::zebra];

/// Two audits of one reader of each model, which must be complete, right and free of warnings.
async fn is_exact(tags: usize, habits: impl Fn(&mut LlrpOptions)) {
    for (seed, model) in (0..4).zip(MODELS.iter().cycle()) {
        let rig = Rig::new(floor(1, tags, seed), |reader| {
            *reader = model();
            habits(reader);
        });
        let mut rig = rig.start(|_| ()).await;
        for _ in 0..2 {
            assert_eq!(rig.complete_audit().await.warnings, [""; 0], "seed {seed}");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn each_of_32_antennas_gets_its_time() {
    is_exact(2000, |reader| reader.antennas = 32).await;
    let mut settings = Settings::default();
    settings.turn_time = Duration::from_secs(5);
    let rig = Rig::new(floor(1, 5000, 0), |reader| {
        reader.antennas = 32;
        reader.search_modes = false;
    });
    let cut_short = probe(&rig.lines[0], &settings).await.unwrap();
    assert!(!cut_short.finished && cut_short.by_antenna.iter().all(|antenna| antenna.millis > 0));
}

#[tokio::test(start_paused = true)]
async fn reports_that_come_late_still_count() {
    is_exact(900, |reader| reader.report_delay = Duration::from_millis(400)).await;
    let mut rig = Rig::new(floor(1, 100, 0), |_| ()).start(|_| ()).await;
    rig.complete_audit().await;
    rig.lines[0].reader.change(|reader| reader.report_delay = Duration::from_secs(5));
    assert!(rig.failure().await.contains("late"));
}

#[tokio::test(start_paused = true)]
async fn another_programs_filter_is_overridden() {
    is_exact(900, |reader| reader.left_filter = Some(0xE280)).await;
}

#[tokio::test(start_paused = true)]
async fn another_programs_power_sensitivity_or_mode_is_named_unless_a_setting_decides() {
    type Case = (fn(&mut LlrpOptions), fn(&mut Settings), &'static str);
    let cases: [Case; 3] = [
        (|reader| reader.left_power_dbm = Some(27.5), |settings| settings.power_dbm = Some(30.0), "power at 27.5 dBm"),
        (|reader| reader.left_power_dbm = Some(12.0), |settings| settings.power_dbm = Some(30.0), "power at 12 dBm"),
        (
            |reader| reader.left_sensitivity_dbm = Some(-55.0),
            |settings| settings.sensitivity_db = Some(0.0),
            "dB short of its best",
        ),
    ];
    for (left, remedy, named) in cases {
        let outcome = Rig::new(floor(1, 500, 0), left).start(|_| ()).await.unchecked_audit().await;
        let said = warns(&outcome, named) || outcome.counts().missing == 0;
        assert!(said, "{named}: {:?} {:?}", outcome.warnings, outcome.failed);
        assert_eq!(Rig::new(floor(1, 500, 0), left).start(remedy).await.complete_audit().await.warnings, [""; 0]);
    }
    is_exact(500, |reader| reader.left_mode = Some(204)).await;
    let unknown = Rig::new(floor(1, 10, 0), |_| ()).start(|settings| settings.rf_mode = Some(7)).await;
    assert!(unknown.problem().contains("1002"));
}

#[tokio::test(start_paused = true)]
async fn a_setting_overrules_the_detection_of_antennas_and_one_that_is_plugged_in_later_is_taken_up() {
    let mistaken = |reader: &mut LlrpOptions| {
        reader.antennas = 2;
        reader.undetected = 0b10;
    };
    let named = Rig::new(floor(1, 500, 0), mistaken).start(|settings| settings.antennas = vec![1, 2]).await;
    assert!(named.problem().contains("antenna_detection = false"));
    let mut overruled = Rig::new(floor(1, 500, 0), mistaken).start(|settings| settings.antenna_detection = false).await;
    overruled.complete_audit().await;

    let mut rig = Rig::new(floor(1, 500, 0), mistaken).start(|_| ()).await;
    assert!(rig.unchecked_audit().await.caveat.unwrap().contains("no antenna was unplugged"));
    rig.lines[0].reader.change(|reader| reader.undetected = 0);
    rig.complete_audit().await;
}

#[tokio::test(start_paused = true)]
async fn an_antenna_that_hears_nothing_is_named() {
    let rig = Rig::new(floor(1, 500, 0), |reader| {
        reader.antennas = 4;
        reader.dead = 0b100;
    });
    assert!(warns(&rig.start(|_| ()).await.unchecked_audit().await, "antenna 3 heard no tag at all"));
}

#[tokio::test(start_paused = true)]
async fn a_reader_that_does_not_hop_keeps_its_channel_when_its_power_is_set() {
    let rig = Rig::new(floor(1, 100, 0), |reader| reader.hops = false);
    let rig = rig.start(|settings| settings.power_dbm = Some(29.0)).await;
    rig.unchecked_audit().await;
    let channel = |request: &Frame| configuration(request).one(RF_TRANSMITTER).unwrap().bytes(4).unwrap()[3];
    let channels: Vec<_> = rig.lines[0].sent(ADD_ROSPEC).iter().map(channel).collect();
    assert!(!channels.is_empty() && channels.iter().all(|&channel| channel == 3));
}

#[tokio::test(start_paused = true)]
async fn a_reader_that_refuses_its_makers_extension_has_its_repeats_counted() {
    let rig = Rig::new(floor(1, 300, 0), |_| ());
    rig.lines[0].meddle(|frame| match frame.kind {
        CUSTOM_MESSAGE => {
            let status = Out::new().param(LLRP_STATUS, Out::new().u16(109).text("no"));
            Fate::Instead(vec![Frame::new(ERROR_MESSAGE, frame.id, status)])
        }
        _ => Fate::Pass,
    });
    let outcome = rig.start(|_| ()).await.complete_audit().await;
    assert!(outcome.counts().missing == 6 && outcome.caveat.unwrap().contains("counts of repeats"));
}

#[tokio::test(start_paused = true)]
async fn a_reader_that_ignores_sessions_and_stays_on_each_of_8_antennas_earns_a_missing_or_says_why_not() {
    let slow = |reader: &mut LlrpOptions| {
        reader.ignores_sessions = true;
        reader.antennas = 8;
        reader.fixed_stay = true;
        reader.longest_stay = Duration::from_millis(250);
    };
    for seed in 0..5 {
        let outcome = Rig::new(floor(1, 100, seed), slow).start(|_| ()).await.complete_audit().await;
        assert!(outcome.counts().missing == 2 && outcome.caveat.unwrap().contains("counts of repeats"));
    }
    assert!(Rig::new(floor(1, 2000, 0), slow).start(|_| ()).await.failure().await.contains("again and again"));
}

#[tokio::test(start_paused = true)]
async fn a_reader_that_stays_on_quiet_antennas_too_is_exact() {
    is_exact(1000, |reader| {
        reader.antennas = 8;
        reader.fixed_stay = true;
        reader.longest_stay = Duration::from_millis(250);
    })
    .await;
}
