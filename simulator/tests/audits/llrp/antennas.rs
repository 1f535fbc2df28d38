//! Readers that list their antennas.

use std::time::Duration;

use rollcall_agent::Radio;
use rollcall_coordinator::audit::Outcome;
use rollcall_coordinator::facility::{Facility, Point};
use rollcall_coordinator::inventory::Placement;
use rollcall_coordinator::protocol::Protocol;
use rollcall_proto::v1::Lease;
use rollcall_simulator::{Channel, Scenario, Site, Stock};

use super::{Rig, seconds, warns};
use crate::{exact_audit, request};

/// A reader in a cupboard at 100 m, far from its antennas. They are at ports 2 and 5, and the second is `apart` metres east.
fn rooms(apart: f64, second_zone: &str) -> String {
    format!(
        "[[reader]]\nid = 'r'\nx = 100\ny = 0\nread_range = 5\ninterference_range = 8\n\
         [[reader.antenna]]\nport = 2\nx = 0\ny = 0\nzone = 'West'\n\
         [[reader.antenna]]\nport = 5\nx = {apart}\ny = 0\nzone = '{second_zone}'\nread_range = 4\n"
    )
}

fn scenario(facility: &str, tags: usize) -> Scenario {
    let facility = Facility::parse("facility.toml", facility).unwrap();
    Scenario::within_reach(facility, Scenario::made_up_list(tags).unwrap(), &Stock::default()).unwrap()
}

/// Three tags in the west room, two in the east, one just beyond the east antenna's range and one in the cupboard.
fn seven_tags() -> Site {
    let mut scenario = scenario(&rooms(30.0, "East"), 7);
    for (tag, x) in scenario.tags.iter_mut().zip([-4.9, 0.0, 4.9, 26.1, 33.9, 34.1, 100.0]) {
        tag.at = Point { x, y: 0.0, z: 0.0 };
    }
    scenario.build(Channel::default()).unwrap()
}

#[tokio::test(start_paused = true)]
async fn a_programmable_radio_reaches_what_its_antennas_do() {
    let site = seven_tags();
    let counts = exact_audit(&site, request(&site, Protocol::Auto, 1)).await.counts();
    assert_eq!([counts.present, counts.missing], [5, 2]);
}

#[tokio::test(start_paused = true)]
async fn a_gen2_reader_has_its_antennas_at_the_listed_ports_and_loses_them_by_port() {
    let rig = Rig::new(seven_tags(), |habits| {
        habits.antennas = 8;
        habits.weak = 0.0;
    });
    let mut rig = rig.start(|_| ()).await;
    let outcome = rig.audit().await;
    assert_eq!(outcome.counts().present, 5);
    assert!(!warns(&outcome, "heard no tag"), "{:?}", outcome.warnings);

    rig.lines[0].reader.change(|habits| habits.dead = 1 << 4);
    let outcome = rig.unchecked_audit().await;
    assert_eq!(outcome.counts().present, 3);
    assert!(warns(&outcome, "antenna 5 heard no tag"), "{:?}", outcome.warnings);
}

#[test]
fn made_up_and_moved_tags_lie_within_reach_of_the_antennas() {
    let site = scenario(&rooms(30.0, "East"), 200).build(Channel::default()).unwrap();
    for seed in 0..2 {
        let tags = site.world.placements();
        let near = |x, range| {
            let is_near = |tag: &&Placement| tag.at.distance(Point { x, y: 0.0, z: 0.0 }) <= range;
            tags.iter().filter(is_near).count()
        };
        assert_eq!(near(0.0, 5.0) + near(30.0, 4.0), 200);
        assert!((70..130).contains(&near(0.0, 5.0)));
        site.move_tags(1.0, seed);
    }
}

#[tokio::test(start_paused = true)]
async fn overlaps_are_counted_between_antennas() {
    for (x, overlaps) in [(40, 1), (101, 0)] {
        let other = format!("[[reader]]\nid = 'other'\nx = {x}\ny = 0\nread_range = 5\ninterference_range = 8\n");
        let world = scenario(&(rooms(30.0, "East") + &other), 1).build(Channel::default()).unwrap().world;
        for reader in ["r", "other"] {
            let radio = world.radio(reader).unwrap();
            let lease = Lease { turn: 1, asked: Some(radio.clock().await.unwrap()), millis: 1000 };
            radio.open(lease, 0).await.unwrap();
        }
        assert_eq!(world.overlaps(), overlaps, "at {x} m");
    }
}

/// An audit of 200 tags, some of them gone, with at most `turn_time` for the reader.
async fn audit_rooms(apart: f64, second_zone: &str, turn_time: Duration) -> Outcome {
    let mut scenario = scenario(&rooms(apart, second_zone), 200);
    scenario.tags.truncate(195);
    let rig = Rig::new(scenario.build(Channel::default()).unwrap(), |_| ());
    rig.start(|settings| settings.turn_time = turn_time).await.complete_audit().await
}

#[tokio::test(start_paused = true)]
async fn only_antennas_that_overlap_across_zones_take_looks_and_those_change_no_other_figure() {
    let ample = Duration::from_secs(600);
    assert_eq!(audit_rooms(9.5, "East", ample).await.llrp, audit_rooms(9.5, "West", ample).await.llrp);

    let one_zone = audit_rooms(6.0, "West", ample).await;
    let two_zones = audit_rooms(6.0, "East", ample).await;
    let extra = seconds(&two_zones) - seconds(&one_zone);
    assert!((3.0..12.0).contains(&extra), "{extra}");
    let figures = |outcome: &Outcome| outcome.llrp.map(|llrp| [llrp.scans, llrp.slow_tags, llrp.extended]);
    assert_eq!(figures(&two_zones), figures(&one_zone));
    assert_eq!(two_zones.warnings, one_zone.warnings);
    assert_eq!(two_zones.caveat, one_zone.caveat);

    let hurried = audit_rooms(6.0, "East", Duration::from_secs_f64(seconds(&one_zone) + 0.5)).await;
    assert!(seconds(&hurried) < seconds(&one_zone) + 2.0, "{}", seconds(&hurried));
}
