//! What real readers do, and what the agent does about each. The codec's own tests cover the shapes of reports.

use std::collections::BTreeSet;
use std::time::Duration;

use rollcall_agent::llrp::probe;
use rollcall_agent::llrp::wire::numbers::message::*;
use rollcall_agent::llrp::wire::numbers::param::*;
use rollcall_agent::llrp::wire::{Frame, Out, Params};
use tokio::time::sleep;

use super::rig::{Fate, Rig};
use crate::clean_grid;

fn rig() -> Rig {
    Rig::new(clean_grid(2, 80, 0.1, 0), |_| ())
}

fn status(code: u16) -> Out {
    Out::new().param(LLRP_STATUS, Out::new().u16(code).text("no"))
}

fn event(kind: u16, content: Out) -> Frame {
    Frame::new(
        READER_EVENT_NOTIFICATION,
        0,
        Out::new().param(READER_EVENT_NOTIFICATION_DATA, Out::new().param(kind, content)),
    )
}

#[tokio::test(start_paused = true)]
async fn a_second_client_is_refused_and_backs_off_and_what_the_first_left_is_cleared_by_id() {
    let rig = rig();
    let (line, mut settings) = (rig.lines[0].clone(), rollcall_agent::llrp::Settings::default());
    settings.scan_time = Duration::from_secs(50);
    let first = tokio::spawn(async move { probe(&line, &settings).await });
    sleep(Duration::from_millis(10)).await;
    let left = rig.lines[0].sent(START_ROSPEC).remove(0).body;
    let mut rig = rig.start(|_| ()).await;
    sleep(Duration::from_secs(25)).await;
    assert!(rig.problem().contains("another client"));
    assert!((6..20).contains(&rig.lines[0].connections()));

    rig.lines[0].meddle(|frame| match frame.kind {
        GET_ACCESSSPECS => {
            Fate::Instead(vec![Frame::new(54, frame.id, status(0).param(ACCESS_SPEC, Out::new().u32(77)))])
        }
        _ => Fate::Pass,
    });
    first.abort();
    sleep(Duration::from_secs(8)).await;
    assert_eq!(rig.lines[0].sent(DELETE_ROSPEC)[0].body, left);
    assert_eq!(rig.lines[0].sent(DELETE_ACCESSSPEC)[0].fields().u32().unwrap(), 77);
    rig.complete_audit().await;
}

#[tokio::test(start_paused = true)]
async fn an_error_message_is_the_reply_and_only_an_optional_request_may_get_one() {
    let refuse = |kinds: &'static [u16], echo: bool| {
        move |frame: &Frame| match kinds.contains(&frame.kind) {
            true => Fate::Instead(vec![Frame::new(ERROR_MESSAGE, if echo { frame.id } else { 0 }, status(109))]),
            false => Fate::Pass,
        }
    };
    for echo in [true, false] {
        let rig = rig();
        rig.lines[0].meddle(refuse(
            &[SET_READER_CONFIG, GET_READER_CONFIG, GET_ROSPECS, GET_ACCESSSPECS, DELETE_ACCESSSPEC],
            echo,
        ));
        let mut rig = rig.start(|_| ()).await;
        sleep(Duration::from_secs(60)).await;
        rig.complete_audit().await;
        assert_eq!(rig.lines[0].connections(), 1);
        rig.lines[0].meddle(refuse(&[ADD_ROSPEC], echo));
        assert_eq!(rig.failure().await, "the reader refused to take a ROSpec: no (status 109)");
        rig.recovers().await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_rospec_keeps_to_what_the_reader_offers_and_sets_its_own_triggers() {
    let rig = rig().start(|it| (it.power_dbm, it.scan_time) = (Some(20.1), Duration::from_secs(6))).await;
    assert!(rig.unchecked_audit().await.failed.is_empty());
    let mut most_filters = 0;
    for request in rig.lines[0].sent(ADD_ROSPEC) {
        let spec = request.fields().params().unwrap().inside(ROSPEC, 6).unwrap();
        let mut stop = spec.inside(RO_BOUNDARY_SPEC, 0).unwrap().one(ROSPEC_STOP_TRIGGER).unwrap();
        assert!(stop.u8().unwrap() == 1 && stop.u32().unwrap() < 4000);
        assert_eq!(spec.one(RO_REPORT_SPEC).unwrap().bytes(3).unwrap(), [2, 0, 1]);
        let antenna = configuration(&request);
        assert_eq!(antenna.one(RF_TRANSMITTER).unwrap().bytes(6).unwrap(), [0, 1, 0, 0, 0, 41]);
        most_filters = most_filters.max(antenna.inside(C1G2_INVENTORY_COMMAND, 1).unwrap().all(C1G2_FILTER).count());
    }
    assert!((1..=2).contains(&most_filters));
    assert!(self::rig().start(|it| it.power_dbm = Some(31.0)).await.problem().contains("from 10 to 30"));
    assert!(self::rig().start(|it| it.antennas = vec![1, 2]).await.problem().contains("no antenna port 2"));
}

#[tokio::test(start_paused = true)]
async fn keepalives_are_answered_and_an_idle_reader_that_drops_off_is_not_online() {
    let mut rig = rig().start(|_| ()).await;
    sleep(Duration::from_secs(60)).await;
    assert!(rig.hub.readers()[0].online && rig.lines[0].sent(KEEPALIVE_ACK).len() >= 30);
    rig.lines[0].meddle(|_| Fate::Instead(Vec::new()));
    sleep(Duration::from_secs(13)).await;
    rig.problem();
    rig.recovers().await;
}

#[tokio::test(start_paused = true)]
async fn a_users_own_session_holds_and_a_flag_from_an_earlier_audit_never_makes_a_tag_look_absent() {
    for (session, state_aware) in [(0, false), (1, false), (2, false), (2, true), (3, true)] {
        let rig = Rig::new(clean_grid(2, 200, 0.1, 0), |reader| reader.state_aware = state_aware);
        let mut rig = rig.start(|settings| settings.session = session).await;
        for _ in 0..2 {
            assert_eq!(rig.complete_audit().await.counts().missing, 20);
        }
        let sessions: BTreeSet<_> = rig.lines[0].sent(ADD_ROSPEC).iter().map(session_of).chain([0]).collect();
        assert_eq!(sessions, BTreeSet::from([0, session]));
    }
    let plain = Rig::new(clean_grid(1, 10, 0.1, 0), |reader| reader.search_modes = false);
    assert!(plain.start(|settings| settings.session = 2).await.problem().contains("set `session` to 0 or 1"));
}

/// What an ADD_ROSPEC sets for its first antenna, if that is its only one.
pub fn configuration(request: &Frame) -> Params<'_> {
    let spec = request.fields().params().unwrap().inside(ROSPEC, 6).unwrap();
    let inventory = spec.inside(AI_SPEC, 4).unwrap().inside(INVENTORY_PARAMETER_SPEC, 3).unwrap();
    inventory.inside(ANTENNA_CONFIGURATION, 2).unwrap()
}

fn session_of(request: &Frame) -> u8 {
    let command = configuration(request).inside(C1G2_INVENTORY_COMMAND, 1).unwrap();
    command.one(C1G2_SINGULATION_CONTROL).unwrap().u8().unwrap() >> 6
}

#[tokio::test(start_paused = true)]
async fn lost_reads_make_the_audit_partial() {
    for (trouble, says) in [
        (event(ANTENNA_EVENT, Out::new().u8(0).u16(1)), "antenna 1 is disconnected"),
        (event(REPORT_BUFFER_OVERFLOW_EVENT, Out::new()), "buffer overflowed"),
        (event(READER_EXCEPTION_EVENT, Out::new().text("too hot")), "too hot"),
        (Frame::new(RO_ACCESS_REPORT, 0, Out::new().u16(TAG_REPORT_DATA).u16(99)), "not LLRP"),
    ] {
        let mut rig = rig().start(|_| ()).await;
        rig.lines[0].meddle(move |frame| {
            if frame.kind == RO_ACCESS_REPORT { Fate::Instead(vec![trouble.clone()]) } else { Fate::Pass }
        });
        assert!(rig.failure().await.contains(says), "{says}");
        rig.recovers().await;
    }
}

#[tokio::test(start_paused = true)]
async fn an_antenna_unplugged_without_an_event_is_found_and_not_forgotten_on_reconnecting() {
    let mut rig = rig().start(|_| ()).await;
    let mut hung_up = false;
    rig.lines[0].meddle(move |frame| match frame.kind {
        GET_READER_CONFIG => Fate::Instead(vec![Frame::new(
            12,
            frame.id,
            status(0).param(ANTENNA_PROPERTIES, Out::new().u8(0).u16(1).u16(0)),
        )]),
        KEEPALIVE if !std::mem::replace(&mut hung_up, true) => Fate::Hangup,
        _ => Fate::Pass,
    });
    assert!(rig.failure().await.contains("antenna 1 is disconnected"));
    assert!(rig.lines[0].connections() == 2 && rig.problem().contains("antenna 1"));
    rig.recovers().await;
}

#[tokio::test(start_paused = true)]
async fn a_report_from_an_earlier_rospec_does_not_make_a_tag_present() {
    let mut rig = rig().start(|_| ()).await;
    let stale = Out::new().param(EPC_96, Out::new().bytes(&[7; 12])).param(ROSPEC_ID, Out::new().u32(1 << 31));
    let stale = Frame::new(RO_ACCESS_REPORT, 0, Out::new().param(TAG_REPORT_DATA, stale));
    rig.lines[0].meddle(move |frame| {
        if frame.kind == RO_ACCESS_REPORT { Fate::Instead(vec![stale.clone(), frame.clone()]) } else { Fate::Pass }
    });
    assert_eq!(rig.complete_audit().await.unexpected, []);
}
