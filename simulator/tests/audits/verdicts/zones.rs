//! Antennas in different zones, audits of some zones alone, and readers that are renamed.

use std::collections::BTreeSet;
use std::ops::Range;

use rollcall_coordinator::events::Kind;
use rollcall_coordinator::inventory::Mode;
use rollcall_coordinator::protocol::Protocol;
use rollcall_coordinator::report::{Reason, Report, Verdict};

use super::yard::{Post, Yard, epc};
use super::{commodity, tracking};

fn zones(report: &Report, tags: Range<usize>) -> Vec<&str> {
    let zones: BTreeSet<_> = tags.map(|tag| report.find(&epc(tag)).unwrap().zone.unwrap_or("")).collect();
    zones.into_iter().collect()
}

/// One reader, with `tags` tags in each of two rooms.
async fn two_rooms(apart: f64, tags: usize, has_references: bool) -> Yard {
    let reference = |number| has_references.then(|| epc(number));
    let post = commodity(Post::at("a", 0.0)).with_antenna(0.0, "Store", reference(900));
    let mut yard = Yard::new(vec![post.with_antenna(apart, "Ward", reference(901))], 0);
    yard.place(0..tags, -1.0, 1.0);
    yard.place(100..100 + tags, apart + 1.0, 1.0);
    yard.import(Mode::Replace, (0..tags).chain(100..100 + tags)).await;
    yard
}

#[tokio::test(start_paused = true)]
async fn each_tag_gets_its_room_and_a_dead_antenna_leaves_only_its_own_unverified() {
    for (tags, has_references) in [(40, false), (3, true)] {
        let mut yard = two_rooms(30.0, tags, has_references).await;
        yard.audit().await;
        yard.stop().await;
        let stored = yard.server().await.report(1).await.unwrap();
        assert_eq!([zones(&stored, 0..tags), zones(&stored, 100..100 + tags)], [["Store"], ["Ward"]]);

        yard.posts[0].dead = 0b10;
        yard.take_away([0]);
        let told = yard.audit().await;
        assert_eq!(told.counts(), [tags as u64 - 1, 1, tags as u64, 0]);
        assert_eq!(
            told.doubts(Verdict::Unverified),
            [(Reason::AntennaSilent, "antenna 2 of a heard no tag at all", tags)]
        );
        assert_eq!([zones(&told.report, 0..1), zones(&told.report, 100..100 + tags)], [["Store"], ["Ward"]]);
        assert_eq!((told.events[0].kind, told.events[0].zone.as_deref()), (Kind::AntennaSilent, Some("Ward")));
    }
}

#[tokio::test(start_paused = true)]
async fn an_antennas_reference_tag_tells_an_empty_room_from_a_dead_antenna() {
    let mut yard = two_rooms(30.0, 40, true).await;
    yard.audit().await;
    yard.take_away(100..140);
    assert_eq!(yard.audit().await.counts(), [40, 40, 0, 0]);
}

#[tokio::test(start_paused = true)]
async fn tags_between_two_antennas_keep_their_zone_and_one_that_moves_changes_it() {
    let mut yard = two_rooms(8.0, 40, false).await;
    yard.place(200..300, 4.0, 0.0);
    yard.import(Mode::Add, 200..300).await;
    let first = yard.audit().await.report;
    for _ in 0..8 {
        let told = yard.audit().await;
        assert!(told.kinds().is_empty() && told.report.differences_from(&first).is_empty(), "{:?}", told.events);
    }
    yard.place([0], 9.0, 1.0);
    let told = yard.audit().await;
    assert_eq!((told.kinds(), zones(&told.report, 0..1)), (vec![Kind::Moved], vec!["Ward"]));
}

/// Tags 0 to 49 lie in Store, 50 to 59 where Ward's reader is nearer but Store's reaches too, 60 to 99 in Ward, and 100 to
/// 149 in Dock, far away.
async fn three_zones(kind: fn(Post) -> Post) -> Yard {
    let posts = [("ward", 8.0, "Ward"), ("store", 0.0, "Store"), ("dock", 60.0, "Dock")];
    let mut yard = Yard::new(posts.map(|(id, x, zone)| kind(Post::at(id, x)).in_zone(zone)).into(), 0);
    yard.place(0..50, -1.0, 0.0);
    yard.place(50..60, 5.0, 0.0);
    yard.place(60..100, 9.0, 0.0);
    yard.place(100..150, 61.0, 0.0);
    yard.import(Mode::Replace, 0..150).await;
    yard
}

#[tokio::test(start_paused = true)]
async fn an_audit_of_one_zone_uses_its_readers_and_leaves_the_rest_as_it_was() {
    for kind in [tracking, commodity] {
        let mut yard = three_zones(kind).await;
        yard.audit().await;
        yard.take_away([0, 100]);
        let whole = yard.audit().await.report;
        yard.take_away([1, 101]);
        yard.place([102], -1.0, 0.0);
        yard.posts[2].up = false;
        for _ in 0..3 {
            std::thread::sleep(std::time::Duration::from_millis(2));
            let told = yard.audit_zones(&["Store"]).await;
            let summary = &told.report.summary;
            assert!(summary.complete && summary.batches.iter().all(|batch| batch.readers == ["store".into()]));
            assert_eq!(told.counts(), [147, 2, 1, 0]);
            assert!(told.events.iter().all(|event| event.epc.is_none() || event.epc == Some(epc(102).to_string())));
            yard.stop().await;

            let stored = yard.server().await.report(told.report.run.as_ref().unwrap().id).await.unwrap();
            for report in [&told.report, &stored] {
                let tag = |number| report.find(&epc(number)).unwrap();
                assert_eq!(tag(1).doubt.unwrap().reason, Reason::NotInZone);
                assert_eq!((tag(102).zone, tag(2).last_seen), (Some("Store"), report.run.as_ref().unwrap().ended));
                for kept in [0, 55, 70, 100, 101] {
                    let [now, before] = [tag(kept), whole.find(&epc(kept)).unwrap()];
                    assert_eq!(
                        (now.verdict, now.zone, now.missing_since),
                        (before.verdict, before.zone, before.missing_since)
                    );
                    assert!(now.last_seen == before.last_seen || now.zone == Some("Store"), "{kept}");
                }
            }
        }
        yard.posts[2].up = true;
        std::thread::sleep(std::time::Duration::from_millis(2));
        let told = yard.audit().await;
        assert_eq!(told.counts(), [146, 4, 0, 0]);
        yard.stop().await;
        let last = yard.server().await.report(6).await.unwrap();
        assert!(last.with_verdict(Verdict::Present).all(|tag| tag.last_seen == last.run.as_ref().unwrap().ended));
        let of_zone = yard.server().await.report(4).await.unwrap();
        let times = [2, 70].map(|tag| of_zone.find(&epc(tag)).unwrap().last_seen);
        assert_eq!(times, [&of_zone, &whole].map(|report| report.run.as_ref().unwrap().ended));
    }
}

#[tokio::test(start_paused = true)]
async fn a_first_audit_of_one_zone_calls_nothing_missing() {
    let mut yard = three_zones(tracking).await;
    let told = yard.audit_zones(&["Dock"]).await;
    assert!(told.counts() == [50, 0, 100, 0] && told.report.summary.complete && told.kinds().is_empty());
    assert_eq!(told.doubts(Verdict::Unverified), [(Reason::OutsideAudit, "outside the zones that were audited", 100)]);
    let refusal = yard.server().await.audit_zones(vec!["Dok".into()]).await.unwrap_err().to_string();
    assert!(refusal.contains("did you mean `Dock`"), "{refusal}");
}

#[tokio::test(start_paused = true)]
async fn a_renamed_readers_history_follows_it_even_once_formerly_is_dropped() {
    let mut yard = three_zones(tracking).await;
    yard.audit().await;
    yard.take_away([100]);
    yard.audit().await;
    yard.posts[2].radio_id = Some("dock".into());
    yard.posts[2].reader.id = "bay".into();
    for (formerly, kinds) in [(vec!["dock".into()], vec![Kind::Missing]), (vec![], vec![]), (vec![], vec![])] {
        yard.posts[2].reader.formerly = formerly;
        let told = yard.audit().await;
        assert_eq!((told.counts(), told.kinds()), ([149, 1, 0, 0], kinds));
        assert_eq!(told.report.find(&epc(100)).unwrap().reader, Some("bay"));
        assert!(told.report.summary.air_uses.iter().all(|used| used.kind != "seat"));
    }
}

#[tokio::test(start_paused = true)]
async fn a_tag_at_an_unknown_antenna_is_in_doubt_in_an_audit_of_any_of_its_readers_zones() {
    let post = Post::at("a", 0.0).with_antenna(0.0, "Tool", None).with_antenna(30.0, "Paint", None);
    let mut yard = Yard::new(vec![post], 0);
    yard.place(0..20, 1.0, 0.0);
    yard.place(20..40, 31.0, 0.0);
    yard.import(Mode::Replace, 0..40).await;
    yard.audit().await;
    yard.take_away(20..23);
    assert_eq!(yard.audit_zones(&["Paint"]).await.counts(), [37, 0, 3, 0]);
}

#[tokio::test(start_paused = true)]
async fn a_new_order_of_readers_moves_no_tag_and_a_later_move_is_still_told() {
    let mut yard = three_zones(tracking).await;
    yard.options.protocol = Protocol::Inventory;
    yard.audit().await;
    yard.posts.swap(0, 1);
    for _ in 0..4 {
        let told = yard.audit().await;
        assert_eq!((told.kinds(), zones(&told.report, 50..60)), (vec![], vec!["Store"]));
    }
    yard.place([60], -1.0, 0.0);
    let mut kinds = Vec::new();
    for _ in 0..3 {
        kinds.extend(yard.audit().await.kinds());
    }
    assert_eq!(kinds, [Kind::Moved]);
}
