//! Tags that commodity readers hear only now and then.

use std::time::Duration;

use rollcall_coordinator::inventory::Mode;
use rollcall_coordinator::report::{Reason, Verdict};

use super::yard::{Post, Yard};

#[tokio::test(start_paused = true)]
async fn a_tag_that_has_shown_itself_hard_to_read_is_missing_only_once_the_listening_adds_up() {
    let post = Post::at("a", 0.0).with_llrp(|reader, settings| {
        reader.weak = 0.2;
        reader.weakest = 0.008;
        // Little time to listen any longer than the promise does.
        settings.turn_time = Duration::from_secs(45);
    });
    // The reference tag is not one of the weak ones.
    let mut yard = Yard::new(vec![post.with_reference(super::epc(901))], 0);
    yard.place(0..200, 1.0, 1.0);
    yard.import(Mode::Replace, 0..200).await;
    let mut false_missing = Vec::new();
    for _ in 0..16 {
        false_missing.push(yard.audit().await.counts()[1]);
        yard.stop().await;
    }
    // No promise covers these tags, so they are missed until each has shown what it is.
    let (early, late) = false_missing.split_at(8);
    assert!(4 * late.iter().sum::<u64>() < early.iter().sum(), "{false_missing:?}");

    yard.take_away(0..200);
    let doubted = yard.audit().await;
    let [(Reason::HardToRead, _, 15..=45)] = doubted.doubts(Verdict::Unverified)[..] else {
        panic!("{:?}", doubted.doubts(Verdict::Unverified))
    };
    for _ in 0..30 {
        yard.audit().await;
    }
    let settled = yard.audit().await;
    assert_eq!(settled.counts(), [0, 200, 0, 0], "{:?}", settled.report.summary.doubts);
}

#[tokio::test(start_paused = true)]
async fn a_tag_that_a_neighbour_hears_by_luck_still_depends_on_its_own_reader() {
    let posts = [("a", 0.0), ("b", 7.0)].map(|(id, x)| Post::at(id, x).with_llrp(|_, _| ()));
    let mut yard = Yard::new(posts.into(), 0);
    yard.place(0..100, 1.01, 0.0);
    yard.place(100..200, 9.0, 0.0);
    yard.import(Mode::Replace, 0..200).await;
    yard.audit().await;
    yard.posts[0].up = false;
    assert!(yard.audit().await.counts()[0] > 150);

    yard.take_away([0, 1, 2, 3, 100]);
    yard.stop().await;
    let told = yard.audit().await;
    assert_eq!(told.counts()[1], 1);
    assert!(matches!(told.doubts(Verdict::Unverified)[..], [(Reason::ReaderOut, "a was out", 4..)]));
    yard.posts[0].up = true;
    assert_eq!(yard.audit().await.counts(), [195, 5, 0, 0]);
}
