//! No import makes a tag too large to read back.

use rollcall_proto::v1::coordinator_client::CoordinatorClient;
use rollcall_proto::v1::{GetTagRequest, WatchEventsRequest};
use serde_json::json;

use crate::harness::{Cluster, Folder, Http, Ran};

const MEGABYTE: usize = 1_000_000;

fn one_cell(epc: &str, column: &str, bytes: usize) -> String {
    format!("epc,{column}\n{epc},{}\n", "x".repeat(bytes))
}

fn add(cluster: &Cluster, list: String) -> Ran {
    cluster.folder.write("more.csv", list);
    cluster.run("inventory import more.csv --add --column epc")
}

fn assert_read_back(cluster: &Cluster, epc: &str, bytes: usize) {
    for line in [&format!("tag {epc}"), "inventory export", "audit show 2", "events"] {
        let printed = cluster.run(&format!("{line} --format json")).exits(0).stdout;
        assert!(printed.len() > bytes, "{line}");
    }
}

#[tokio::test]
async fn the_import_that_crosses_a_limit_is_refused_and_a_tag_at_the_limits_is_read_back() {
    let cluster = Cluster::start(Folder::with_pair());
    let room = (2 << 20) - 2 * MEGABYTE - "Drill".len();
    let long_name = "n".repeat(MEGABYTE);
    add(&cluster, one_cell("000D", "a", MEGABYTE)).exits(0);
    add(&cluster, one_cell("000D", "b", MEGABYTE)).exits(0);
    add(&cluster, one_cell("000D", "c", room + 1)).exits(2).says(&["000D", "2 MiB", "nothing was changed"]);
    add(&cluster, one_cell("000D", &long_name, room)).exits(0);
    add(&cluster, one_cell("000A", &"m".repeat(MEGABYTE), 1)).exits(2).says(&["names of the columns", "1 MiB"]);
    let trial = "/api/v1/inventory?mode=add&dry_run=true";
    assert_eq!(Http::new(&cluster).send("POST", trial, &[], one_cell("000D", "d", 1).as_bytes()).status(), 400);

    cluster.json("audit run");
    cluster.json("audit run");
    assert_read_back(&cluster, "000D", 2 << 20);
    // A client with gRPC's default limit on a message.
    let mut client = CoordinatorClient::connect(cluster.grpc.clone()).await.unwrap();
    client.get_tag(GetTagRequest { epc: "000D".into() }).await.unwrap();
    let after_the_first = WatchEventsRequest { after: 1, ..WatchEventsRequest::default() };
    let mut events = client.watch_events(after_the_first).await.unwrap().into_inner();
    assert_eq!(events.message().await.unwrap().unwrap().epc, "000D");
}

/// Gives tag 000D, and an event about it, 18 values of 1 MB, as the first release let an import do.
fn overfill(store: &std::path::Path) {
    let columns: Vec<_> = (0..18).map(|column| format!("c{column}")).collect();
    let value = "x".repeat(MEGABYTE);
    let fields: serde_json::Map<_, _> = columns.iter().map(|name| (name.clone(), json!(value))).collect();
    let event = json!({"id": 0, "uid": "0", "type": "missing", "at": "2026-01-05T09:00:00Z", "fields": fields});
    let db = rusqlite::Connection::open(store).unwrap();
    db.execute("UPDATE lists SET columns = ?", [json!(columns).to_string()]).unwrap();
    db.execute("UPDATE listings SET fields = ? WHERE epc = x'000D'", [json!(vec![value; 18]).to_string()]).unwrap();
    db.execute("INSERT INTO events (at, body) VALUES (unixepoch() * 1000, ?)", [event.to_string()]).unwrap();
}

#[test]
fn a_tag_that_the_first_release_let_grow_is_read_back_blocks_no_import_and_can_be_mended() {
    let folder = Folder::with_pair();
    folder.write("old.db", include_bytes!("../stores/format-1.db"));
    overfill(&folder.path().join("old.db"));
    folder.run("restore old.db").exits(0);
    let cluster = Cluster::coordinator_only(folder, "ROLLCALL_RETENTION=1000y ROLLCALL_EVENTS_RETENTION=1000y");
    assert_read_back(&cluster, "000D", 18 * MEGABYTE);

    add(&cluster, one_cell("000A", "new", 5)).exits(0);
    add(&cluster, one_cell("000D", "new", 5)).exits(2).says(&["2 MiB"]);
    add(&cluster, one_cell("000D", "c0", 5)).exits(0);
    cluster.json("inventory import inventory.csv");
    assert_eq!(cluster.json("tag 000D")["fields"], json!({"name": "Drill"}));
}
