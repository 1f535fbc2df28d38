//! What the service says of how well its readers hear.

use rollcall_coordinator::facility::{Antenna, Point};
use rollcall_coordinator::hub::{ReaderHealth, ReaderStatus};
use rollcall_coordinator::inventory::{ImportOptions, Inventory, Mode, Placement};
use rollcall_coordinator::protocol::Protocol;

use super::pair;
use super::yard::{Post, Yard, epc};

async fn health(yard: &mut Yard, reader: usize) -> ReaderHealth {
    yard.server().await.readers().remove(reader).health.unwrap()
}

async fn overlap_warning(yard: &mut Yard) -> Option<String> {
    ReaderStatus::overlap_warning(&yard.server().await.readers())
}

fn commodity(post: Post) -> Post {
    post.with_llrp(|_, _| ())
}

/// Puts second tags with the EPCs of tags 0 to 2 at `b`. The floor has them as tags 900 to 902.
fn copy_three_tags(yard: &mut Yard) {
    for tag in 0..3 {
        let at = Point { x: 41.0, y: 1.0, z: 0.0 };
        yard.floor.insert(epc(900 + tag), Placement { epc: epc(tag), at, plain: false });
    }
}

#[tokio::test(start_paused = true)]
async fn health_outlasts_a_restart_an_absence_and_a_new_name() {
    let mut yard = pair(|post| post, commodity).await;
    let tracking = health(&mut yard, 0).await;
    assert_eq!(tracking.reception.tags, Some(100));
    assert!(tracking.reception.read_rate > Some(0.0));
    assert_eq!((tracking.reception.signal_dbm, tracking.reception.hard_to_read), (None, None));
    assert_eq!(tracking.antennas, []);
    let first = health(&mut yard, 1).await;
    assert_eq!((first.audit, first.finished, first.reception.tags), (1, true, Some(100)));
    assert!((-80..-20).contains(&first.reception.signal_dbm.unwrap()), "{first:?}");

    yard.take_away(0..10);
    yard.posts[1].up = false;
    yard.audit().await;
    yard.posts[1].reader.id = "dock".into();
    yard.posts[1].reader.formerly = vec!["b".into()];
    assert_eq!(health(&mut yard, 1).await, first);
    let second = health(&mut yard, 0).await;
    assert_eq!((second.audit, second.reception.tags), (2, Some(90)));

    yard.audit().await;
    yard.posts[1].reader.formerly.clear();
    assert_eq!(health(&mut yard, 1).await, first);
}

#[tokio::test(start_paused = true)]
async fn a_dead_antenna_is_shown_as_silent_beside_one_that_hears() {
    let mut post = Post::at("a", 0.0).with_llrp(|reader, _| reader.antennas = 2);
    for (port, x, zone) in [(1, 1.0, "East"), (2, -1.0, "West")] {
        let mut antenna = Antenna::of(&post.reader, port);
        antenna.position = Some(Point { x, y: 0.0, z: 0.0 });
        antenna.zone = Some(zone.into());
        post.reader.antennas.push(antenna);
    }
    let mut yard = Yard::new(vec![post], 0);
    yard.place(0..60, 5.5, 0.0);
    yard.place(60..100, -5.5, 0.0);
    yard.import(Mode::Replace, 0..100).await;
    let figures = |health: ReaderHealth| -> Vec<_> {
        let antennas = health.antennas.into_iter();
        antennas.map(|antenna| (antenna.zone.unwrap(), antenna.reception.tags, antenna.reception.silent)).collect()
    };
    yard.audit().await;
    assert_eq!(yard.server().await.readers()[0].zones, ["East", "West"]);
    let sound = health(&mut yard, 0).await;
    assert_eq!(figures(sound), [("East".into(), Some(60), false), ("West".into(), Some(40), false)]);

    yard.posts[0].dead = 0b10;
    yard.audit().await;
    let halved = health(&mut yard, 0).await;
    assert!(!halved.reception.silent);
    assert_eq!(halved.antennas[1].reception.doubt.as_deref(), Some("antenna 2 of a heard no tag at all"));
    assert_eq!(halved.antennas[1].reception.signal_dbm, None);
    assert_eq!(figures(halved), [("East".into(), Some(60), false), ("West".into(), Some(0), true)]);
}

#[tokio::test(start_paused = true)]
async fn the_slowest_tags_are_named() {
    let post = Post::at("a", 0.0).with_llrp(|reader, _| {
        reader.weak = 0.2;
        reader.weakest = 0.05;
    });
    let mut yard = Yard::new(vec![post], 0);
    yard.place(0..200, 1.0, 1.0);
    let mut list = Inventory::with_columns(vec!["sku".into(), "name".into()]);
    for tag in 0..200 {
        list.push(epc(tag), &["X", &format!("Item {}", epc(tag))]);
    }
    let options = ImportOptions { mode: Mode::Replace, allow_empty: false, dry_run: false };
    yard.server().await.import(list, options).await.unwrap();
    yard.audit().await;

    let health = health(&mut yard, 0).await;
    assert!((6..=60).contains(&health.reception.hard_to_read.unwrap()), "{health:?}");
    assert_eq!(health.antennas[0].reception.hard_to_read, health.reception.hard_to_read);
    assert_eq!(health.hardest.len(), 5);
    assert!(health.hardest.is_sorted_by(|worse, better| worse.wait_ms >= better.wait_ms));
    for tag in health.hardest {
        assert_eq!(tag.name, Some(format!("Item {}", tag.epc)));
        assert!(tag.wait_ms > 1000 && tag.ports == [1], "{tag:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn tags_that_two_readers_of_a_batch_hear_are_warned_of_until_that_is_mended() {
    let mut yard = pair(commodity, commodity).await;
    assert_eq!(overlap_warning(&mut yard).await, None);
    copy_three_tags(&mut yard);
    let warnings = yard.audit().await.report.summary.warnings.clone();
    let warning = overlap_warning(&mut yard).await.unwrap();
    assert!(warning.contains("a and b both heard 3 tags") && warning.contains("one EPC"), "{warning}");
    assert!(warnings.contains(&warning), "{warnings:?}");

    yard.posts[0].reader.interferes_with.push("b".into());
    assert_eq!(overlap_warning(&mut yard).await, None);
    yard.posts[0].reader.interferes_with.clear();
    assert_eq!(overlap_warning(&mut yard).await, Some(warning));

    yard.take_away(900..903);
    assert_eq!(yard.audit().await.report.summary.warnings, [""; 0]);
    assert_eq!(overlap_warning(&mut yard).await, None);
}

#[tokio::test(start_paused = true)]
async fn ranges_that_the_facility_understates_are_warned_of() {
    let mut posts = [("a", 0.0), ("b", 12.0)].map(|(id, x)| commodity(Post::at(id, x)));
    for post in &mut posts {
        post.reader.interference_range = 6.0;
    }
    let mut yard = Yard::new(posts.into(), 0);
    for post in &mut yard.posts {
        post.reader.read_range = 2.0;
    }
    // At the rim of both fields, a tag is in reach of each reader and drowned by neither.
    yard.place(0..20, 6.0, 0.0);
    yard.import(Mode::Replace, 0..21).await;
    let warnings = yard.audit().await.report.summary.warnings.join("\n");
    assert!(warnings.contains("a and b both heard") && warnings.contains("understates their ranges"), "{warnings}");
}

#[tokio::test(start_paused = true)]
async fn seats_do_not_hide_an_overlap_and_an_audit_without_them_settles_it() {
    let mut yard = Yard::new(vec![Post::at("a", 0.0), Post::at("b", 40.0)], 0);
    yard.place(0..100, 1.0, 1.0);
    yard.place(100..200, 41.0, 1.0);
    copy_three_tags(&mut yard);
    yard.import(Mode::Replace, 0..200).await;
    for audit in 1..=4 {
        yard.audit().await;
        let warning = overlap_warning(&mut yard).await.unwrap_or_default();
        assert!(warning.contains("a and b both heard"), "audit {audit}: {warning}");
    }

    yard.take_away(900..903);
    yard.stop().await;
    yard.options.protocol = Protocol::Inventory;
    yard.audit().await;
    assert_eq!(overlap_warning(&mut yard).await, None);
}

#[tokio::test(start_paused = true)]
async fn stray_tags_that_pass_for_listed_ones_are_no_overlap() {
    for protocol in [Protocol::Auto, Protocol::Ssmti] {
        let mut yard = Yard::new(vec![Post::at("a", 0.0), Post::at("b", 40.0)], 0);
        yard.options.protocol = protocol;
        yard.place(0..300, 1.0, 1.0);
        yard.place(300..900, 41.0, 1.0);
        yard.import(Mode::Replace, 0..400).await;
        yard.audit().await;
        assert_eq!(overlap_warning(&mut yard).await, None, "{protocol}");
    }
}
