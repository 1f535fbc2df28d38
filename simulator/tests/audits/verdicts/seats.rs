//! Seats in the service, and in its store.

use rollcall_coordinator::inventory::Mode;

use super::yard::{Post, Told, Yard, epc};

fn uses(told: &Told, kind: &str) -> bool {
    told.report.summary.air_uses.iter().any(|used| used.kind == kind)
}

/// Tags 0 to 299 lie where only `a` reaches, 300 to 399 where `b` does too, and 400 to 599 at `b`.
async fn seated() -> Yard {
    let mut yard = Yard::new(vec![Post::at("a", 0.0), Post::at("b", 8.0)], 0);
    yard.place(0..300, -1.0, 0.0);
    yard.place(300..400, 4.0, 0.0);
    yard.place(400..600, 9.0, 0.0);
    yard.import(Mode::Replace, 0..800).await;
    assert!(uses(&yard.audit().await, "seat"));
    yard
}

#[tokio::test(start_paused = true)]
async fn seats_outlast_a_restart_and_a_change_of_list() {
    let mut yard = seated().await;
    yard.stop().await;
    yard.take_away([7]);
    let told = yard.audit().await;
    assert!(told.counts() == [599, 201, 0, 0] && uses(&told, "roll") && !uses(&told, "seat") && !uses(&told, "place"));

    yard.import(Mode::Replace, 5..600).await;
    for _ in 0..2 {
        let told = yard.audit().await;
        assert!(told.counts() == [594, 1, 0, 5] && !uses(&told, "seat"));
        yard.stop().await;
    }
}

#[tokio::test(start_paused = true)]
async fn seats_that_were_given_after_a_backup_are_not_given_again() {
    let mut yard = seated().await;
    yard.back_up().await;
    yard.place(600..700, -1.0, 0.0);
    yard.audit().await;

    yard.restore().await;
    yard.take_away(600..700);
    yard.place(700..800, -1.0, 0.0);
    yard.audit().await;
    yard.take_away(700..800);
    yard.place(600..700, -1.0, 0.0);
    let told = yard.audit().await;
    assert_eq!(told.counts(), [700, 100, 0, 0]);
    assert!((600..700).all(|tag| told.report.find(&epc(tag)).unwrap().missing_since.is_none()));
}

#[tokio::test(start_paused = true)]
async fn a_tag_keeps_its_seat_while_its_reader_is_out_or_deaf() {
    for is_deaf in [false, true] {
        let mut yard = seated().await;
        let home = yard.audit().await.report.find(&epc(300)).unwrap().reader.unwrap().to_owned();
        let post = usize::from(home == "b");
        yard.posts[post].up = is_deaf;
        yard.posts[post].dead = is_deaf.into();
        for _ in 0..3 {
            assert_ne!(yard.audit().await.report.find(&epc(300)).unwrap().reader, Some(&*home));
        }
        yard.posts[post].up = true;
        yard.posts[post].dead = 0;
        let told = yard.audit().await;
        assert!(told.report.find(&epc(300)).unwrap().reader == Some(&*home) && !uses(&told, "seat"));
    }
}
