//! The service on a good day: imports, audits, history and schedules.

use serde_json::{Value, json};

use crate::harness::{Cluster, Folder, Http, epcs, eventually, gone_from_example};

#[test]
fn real_processes_audit_the_example_and_stop_on_sigterm() {
    let mut cluster = Cluster::start(Folder::with_example());
    let result = cluster.json("audit run");
    assert_eq!((epcs(&result["missing"]), &result["id"]), (gone_from_example(), &json!(1)));
    assert_eq!(cluster.json("audit show latest"), result);
    assert_eq!(cluster.json("audit run --protocol ismti")["protocol"], "ismti");
    assert_eq!(cluster.json("audit show 1"), result);
    let list = cluster.json("audit list");
    assert_eq!([&list[0]["id"], &list[1]["id"], &list[1]["counts"]], [&json!(2), &json!(1), &result["counts"]]);

    let (status, metrics) = Http::new(&cluster).get("/metrics", &[]);
    for line in
        ["rollcall_tags{verdict=\"missing\"} 37", "rollcall_audits_total{result=\"complete\"} 2", "{reader=\"cage\"} 1"]
    {
        assert!(status == 200 && metrics.contains(line), "{line} is not in\n{metrics}");
    }
    for process in cluster.agents.values_mut().chain([&mut cluster.coordinator]).chain(&mut cluster.world) {
        process.signal("TERM");
        assert_eq!(process.wait(), Some(0));
    }
    assert_eq!(cluster.world.as_ref().unwrap().word_after("overlaps="), "0");
    cluster.run("readers").exits(1).says(&["no answer from the coordinator"]);
}

#[test]
fn an_import_replaces_adds_or_removes_and_says_what_changed() {
    let cluster = Cluster::coordinator_only(Folder::with_pair(), "");
    let import = |line: &str| {
        let it = cluster.json(&format!("inventory import {line}"));
        ["added", "removed", "updated", "unchanged", "listed"].map(|key| it[key].as_u64().unwrap())
    };
    cluster.folder.write("more.csv", "epc,name\n000A,Trolley\n000E,Easel\n").write("empty.csv", "epc\n");
    cluster.folder.write("bad.csv", "epc\n000F\n00G0\n");
    assert_eq!(import("inventory.csv"), [4, 0, 0, 0, 4]);
    assert_eq!(import("more.csv --dry-run"), [1, 3, 1, 0, 2]);
    cluster.run("inventory import bad.csv").exits(2).says(&["bad.csv:3"]);
    cluster.run("inventory import empty.csv").exits(2).says(&["--allow-empty"]);
    assert_eq!(import("more.csv --add"), [1, 0, 1, 3, 5]);
    assert_eq!(
        cluster.json("inventory export")[0],
        json!({"epc": "000A", "identity": null, "fields": {"name": "Trolley"}})
    );
    assert_eq!(import("more.csv --remove"), [0, 2, 0, 3, 3]);
    assert_eq!(import("empty.csv --allow-empty"), [0, 3, 0, 0, 0]);
    cluster.run("audit show latest").exits(2).says(&["no audit has finished"]);
    cluster.run("audit show 9").exits(2).says(&["no audit 9"]);
}

#[test]
fn a_tag_keeps_its_last_reader_last_sighting_and_first_absence() {
    let mut cluster = Cluster::start(Folder::with_pair());
    let first = cluster.json("audit run --verdict missing,present");
    cluster.folder.write("world.csv", "epc,x,y\n000A,14,0\n000C,14,1\nFFFF,0,0\n");
    cluster.start_world("");
    cluster.wait_until_online();
    let second = cluster.json("audit run");
    cluster.restart_coordinator();
    cluster.folder.write("inventory.csv", "epc,name\n000A,Cart\n000B,Blue bin\n000C,Crate\n");
    cluster.json("inventory import inventory.csv");
    cluster.wait_until_online();
    let third = cluster.json("audit run");

    let bin = |name| {
        json!({"epc": "000B", "verdict": "missing", "reader": "b", "zone": "Zone b", "last_seen": first["ended"],
               "missing_since": second["ended"], "fields": {"name": name}})
    };
    assert_eq!((&second["missing"][0], &third["missing"]), (&bin("Bin"), &json!([bin("Blue bin")])));
    assert_eq!(
        third["unexpected"],
        json!([{"epc": "FFFF", "verdict": "unexpected", "reader": "a", "zone": "Zone a", "last_seen": third["ended"]}])
    );
    assert_eq!(cluster.json("audit show 1 --verdict missing,present"), first);
    assert_eq!(cluster.json("audit show 2"), second);

    let moves: Vec<Value> = cluster.json("tag 000a")["changes"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| json!([it["audit"], it["reader"]]))
        .collect();
    assert_eq!(moves, [json!([2, "b"]), json!([1, "a"])]);
    assert_eq!(cluster.json("tag 000D")["listed"], false);
    cluster.run("tag 1234").exits(2).says(&["not on the list"]);
}

#[test]
fn an_audit_outlives_its_client_keeps_its_list_and_can_be_cancelled() {
    // Each round takes a tenth of a second, so there is time to interfere.
    let cluster = Cluster::start_with(Folder::with_pair(), "ROLLCALL_AIR_SEGMENT_MS=100", "--paced");
    let mut client = cluster.folder.start(&cluster.line("audit run --protocol inventory"));
    eventually("the audit to start", || (cluster.json("audit list")[0]["id"] == 1).then_some(()));
    client.kill();
    cluster.folder.write("one.txt", "000A\n");
    cluster.json("inventory import one.txt");

    assert_eq!(cluster.json("audit run --no-wait --protocol inventory")["id"], 2);
    assert_eq!(cluster.json("audit show 1")["counts"]["listed"], 4);
    cluster.run("audit cancel 1").exits(2).says(&["no such audit is running"]);
    assert_eq!(cluster.json("audit cancel")["state"], "cancelled");
    cluster.run("audit show 2").exits(1).says(&["no verdicts", "cancelled"]);
    assert_eq!(
        cluster.json("audit run")["counts"],
        json!({"listed": 1, "present": 1, "missing": 0, "unverified": 0, "unexpected": 2})
    );
}

#[test]
fn scheduled_audits_run_and_old_ones_are_forgotten_but_not_what_they_knew() {
    let env = "ROLLCALL_AUDIT_EVERY=1s ROLLCALL_RETENTION=1ms ROLLCALL_LEASE=2s ROLLCALL_AGENT_WAIT=1s";
    let mut cluster = Cluster::start_with(Folder::with_pair(), env, "");
    let latest = |cluster: &Cluster, after: u64| {
        eventually("a complete audit", || {
            let ran = cluster.run("audit show latest --format json");
            (ran.code == Some(0))
                .then(|| ran.json())
                .filter(|it| it["id"].as_u64() > Some(after) && it["counts"]["listed"] == 4)
        })
    };
    let first = latest(&cluster, 0);
    let id = first["id"].as_u64().unwrap();
    latest(&cluster, id + 1);
    cluster.run(&format!("audit show {id}")).exits(2).says(&["no audit"]);
    cluster.restart_coordinator();
    assert_eq!(latest(&cluster, id + 2)["missing"], first["missing"]);
}

#[test]
fn logs_can_be_json() {
    let folder = Folder::with_pair();
    let coordinator = folder.start("serve facility.toml --listen 127.0.0.1:0 --http 127.0.0.1:0 --log-format json");
    coordinator.word_after("serving gRPC on ");
    assert!(coordinator.log().lines().all(|line| serde_json::from_str::<Value>(line).unwrap()["level"] == "INFO"));
}
