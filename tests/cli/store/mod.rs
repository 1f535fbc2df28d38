//! The store through damage, wrong clocks, full disks and restores. No agent runs, so audits are partial and quick.

mod backups;
mod clocks;
mod damage;
mod room;

use std::path::PathBuf;

use serde_json::Value;

use crate::harness::{Cluster, Folder};

const QUICK: &str = "ROLLCALL_LEASE=100ms ROLLCALL_AGENT_WAIT=100ms ROLLCALL_EVENTS_OFFLINE_AFTER=1d";
const SERVE: &str = "serve facility.toml --listen 127.0.0.1:0 --http 127.0.0.1:0";
const STORE: &str = "rollcall-data/rollcall.db";
const JOURNAL: &str = "rollcall-data/rollcall.db-wal";

/// A coordinator that has audited the pair's list so many times.
fn audited(times: usize) -> Cluster {
    let cluster = Cluster::coordinator_only(Folder::with_pair(), QUICK);
    cluster.json("inventory import inventory.csv");
    for _ in 0..times {
        cluster.partial_audit();
    }
    cluster
}

/// A list in which every row differs from that in any other version.
fn list(version: usize, tags: usize) -> String {
    let rows: String = (1..=tags).map(|tag| format!("0x{tag:04X},{version:060}\n")).collect();
    format!("epc,name\n{rows}")
}

fn stop(cluster: &mut Cluster) {
    cluster.coordinator.signal("TERM");
    assert_eq!(cluster.coordinator.wait(), Some(0));
}

fn path(cluster: &Cluster, name: &str) -> PathBuf {
    cluster.folder.path().join(name)
}

fn bytes(cluster: &Cluster, name: &str) -> Vec<u8> {
    std::fs::read(path(cluster, name)).unwrap()
}

/// Runs SQL on the store of a coordinator that has stopped.
fn edit(cluster: &Cluster, sql: &str) {
    rusqlite::Connection::open(path(cluster, STORE)).unwrap().execute_batch(sql).unwrap();
}

/// Oldest first.
fn audit_ids(cluster: &Cluster) -> Vec<u64> {
    let audits = cluster.json("audit list");
    audits.as_array().unwrap().iter().rev().map(|audit| audit["id"].as_u64().unwrap()).collect()
}

fn event_ids(cluster: &Cluster, after: u64) -> Vec<u64> {
    let printed = cluster.run(&format!("events --after {after} --format json")).exits(0).stdout;
    let events = serde_json::Deserializer::from_str(&printed).into_iter::<Value>();
    events.map(|event| event.unwrap()["id"].as_u64().unwrap()).collect()
}

/// The cost is counted in the bytes that the coordinator reads, which Linux tells.
#[cfg(target_os = "linux")]
#[test]
fn a_diff_or_a_list_of_large_audits_costs_no_more_than_the_history() {
    let mut cluster = audited(2);
    let mut costs = Vec::new();
    for copies in [1, 27] {
        stop(&mut cluster);
        // Each summary fills a page of the list, as one does that names 16,384 readers.
        edit(&cluster, "UPDATE audits SET summary = json_set(summary, '$.caveat', printf('%.*c', 1100000, 'x'))");
        let columns = "list, state, started, ended, summary, roster";
        let copy = format!("INSERT INTO audits ({columns}) SELECT {columns} FROM audits WHERE id = 2;");
        edit(&cluster, &copy.repeat(copies));
        cluster.restart_coordinator();
        let read = || {
            let counters = std::fs::read_to_string(format!("/proc/{}/io", cluster.coordinator.id())).unwrap();
            counters.split_whitespace().nth(1).unwrap().parse::<u64>().unwrap()
        };
        costs.push(["audit diff", "audit list --limit 1000"].map(|line| {
            let before = read();
            cluster.run(line).exits(0);
            read() - before
        }));
    }
    assert!(costs[1][0] < 2 * costs[0][0], "{costs:?}");
    assert!(costs[1][1] < 12 * costs[0][1], "{costs:?}");
}

#[test]
fn a_diff_passes_over_audits_without_verdicts() {
    let mut cluster = audited(1);
    cluster.run("audit diff").exits(2).says(&["only one audit"]);
    stop(&mut cluster);
    let columns = "list, started, summary";
    let failed = format!("INSERT INTO audits (state, {columns}) SELECT 'failed', {columns} FROM audits;");
    edit(&cluster, &failed.repeat(10));
    cluster.restart_coordinator();
    cluster.partial_audit();
    assert_eq!(cluster.json("audit diff"), cluster.json("audit diff 1 1025"));
}
