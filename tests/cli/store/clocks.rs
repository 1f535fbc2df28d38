//! Retention and the schedule under a clock that is wrong.

use std::time::Duration;

use rollcall_coordinator::access::{Port, Security};
use rollcall_coordinator::facility::Facility;
use rollcall_coordinator::grpc::Client;
use rollcall_coordinator::service::{Options, Server};
use rollcall_coordinator::store::StoreError;
use rollcall_proto::transport::Credentials;
use tokio_util::sync::CancellationToken;

use super::{QUICK, audit_ids, audited, edit, event_ids, stop};
use crate::harness::{Cluster, Folder, eventually};

const DAY: i64 = 86_400_000;
const TEN_YEARS: i64 = 3652 * DAY;

/// How many audits and events are kept.
#[derive(Debug, PartialEq)]
struct Kept {
    audits: usize,
    events: usize,
}

/// The last coordinator lets go of the folder only once its connections have closed.
async fn open(folder: &Folder, options: &Options) -> Server {
    for _ in 0..6000 {
        let facility = Facility::load(&folder.path().join("facility.toml")).unwrap();
        match Server::open(facility, options.clone()).await {
            Err(StoreError::Held(_)) => tokio::time::sleep(Duration::from_millis(10)).await,
            opened => return opened.unwrap(),
        }
    }
    panic!("the store stayed in use");
}

/// Starts a coordinator with the default retentions, and audits once after each step of its clock.
async fn serve(folder: &Folder, options: &Options, steps: &[i64]) -> Kept {
    let server = open(folder, options).await;
    let grpc = Port::local().await.unwrap();
    let mut client = Client::new(&grpc.url("http"), &Credentials::default()).unwrap();
    let stop = CancellationToken::new();
    let serving = tokio::spawn(server.run(grpc, Port::local().await.unwrap(), Security::default().gate, stop.clone()));
    for &step in steps {
        options.clock.step(step);
        let id = client.start_audit(None, false).await.unwrap().run.id;
        client.watch_audit(id, |_| ()).await.unwrap();
    }
    let mut kept = Kept { audits: client.audits(1000).await.unwrap().len(), events: 0 };
    let count = |_| {
        kept.events += 1;
        true
    };
    client.events(0, false, count).await.unwrap();
    stop.cancel();
    serving.await.unwrap();
    kept
}

#[tokio::test]
async fn a_wrong_clock_neither_deletes_history_nor_keeps_it() {
    for error in [TEN_YEARS, -TEN_YEARS, 100 * DAY, -100 * DAY] {
        let folder = Folder::with_pair();
        let mut options = Options::new(folder.path().join("data"));
        options.patience.agents = Duration::ZERO;
        options.patience.lease = Duration::from_millis(20);
        options.patience.earlier_leases = Duration::ZERO;
        options.events.offline_after = Duration::from_secs(3600);
        // Wrong for some audits while it runs, then from a start, and then right from a start.
        serve(&folder, &options, &[0, error, 0, -error]).await;
        options.clock.step(error);
        serve(&folder, &options, &[0, 0]).await;
        options.clock.step(-error);
        assert_eq!(serve(&folder, &options, &[0]).await, Kept { audits: 7, events: 7 }, "{error}");

        // Stops of a week each count in full: events go after 30 days, and audits after 90.
        for week in 1..=13 {
            options.clock.step(7 * DAY);
            let kept = serve(&folder, &options, if week == 1 { &[0] } else { &[] }).await;
            let expected = Kept { audits: if week < 13 { 8 } else { 1 }, events: if week < 5 { 8 } else { 1 } };
            assert_eq!(kept, expected, "{error}, week {week}");
        }
    }
}

/// Leaves the store as the first release would have, with nothing but dates to tell ages by.
fn redate(cluster: &mut Cluster, shift: &str) {
    stop(cluster);
    edit(cluster, "DELETE FROM meta WHERE key <> 'lease_ms'");
    edit(cluster, &format!("UPDATE audits SET started = started + {shift}; UPDATE events SET at = at + {shift}"));
    cluster.restart_coordinator();
}

#[test]
fn history_that_seems_ten_years_old_all_at_once_is_kept() {
    let mut cluster = audited(2);
    redate(&mut cluster, &format!("-{TEN_YEARS}"));
    cluster.partial_audit();
    assert_eq!(audit_ids(&cluster), [1, 2, 3]);
    assert_eq!(event_ids(&cluster, 0), [1, 2, 3]);
}

#[test]
fn an_earlier_releases_history_goes_by_its_dates_and_one_in_the_future_holds_nothing_up() {
    let mut cluster = audited(5);
    let shift = format!("{DAY} * CASE id WHEN 1 THEN 3652 WHEN 2 THEN -100 WHEN 3 THEN -40 ELSE 0 END");
    redate(&mut cluster, &shift);
    cluster.partial_audit();
    assert_eq!(audit_ids(&cluster), [3, 4, 5, 6]);
    assert_eq!(event_ids(&cluster, 0), [4, 5, 6]);
}

#[test]
fn a_date_in_the_future_holds_up_neither_the_schedule_nor_a_short_retention() {
    let mut cluster = audited(2);
    cluster.env = format!("{QUICK} ROLLCALL_AUDIT_EVERY=1d ROLLCALL_RETENTION=1s ROLLCALL_EVENTS_RETENTION=1s");
    redate(&mut cluster, &TEN_YEARS.to_string());
    eventually("only the scheduled audit", || (audit_ids(&cluster) == [3]).then_some(()));
    eventually("only its event", || (event_ids(&cluster, 0) == [3]).then_some(()));
}
