//! LLRP readers: our own simulated ones, and independent peers.

mod gen2_site;
mod peers;
mod tls;
mod zones;

use serde_json::json;

use crate::harness::{Cluster, Folder, Process, epcs};

/// These tests run by the clock, so they promise little and have no weak tags.
const QUICK: &str = "ROLLCALL_LEASE=2s ROLLCALL_LLRP_SCAN_TIME=250ms ROLLCALL_PROMISE_SHARE=0.9";
const WORLD: &str = "world facility.toml world.csv --listen 127.0.0.1:0 --llrp 127.0.0.1:0 --weak 0";

fn radio(world: &Process, reader: &str) -> String {
    world.word_after(&format!("reader {reader} is at "))
}

fn llrp_cluster(folder: Folder) -> Cluster {
    let mut cluster = Cluster::coordinator_only(folder, QUICK);
    cluster.start_world("--llrp 127.0.0.1:0 --weak 0");
    cluster.json("inventory import inventory.csv");
    cluster
}

/// Starts one agent for `readers`, each with its radio.
fn drive(cluster: &Cluster, readers: &[(&str, &str)]) -> Process {
    let table = |(id, radio): &(&str, &str)| format!("[[readers]]\nid = '{id}'\nradio = '{radio}'\n");
    cluster.folder.write("agent.toml", readers.iter().map(table).collect::<String>());
    let agent = cluster.folder.start(&cluster.line("--config agent.toml agent"));
    cluster.wait_until_online();
    agent
}

#[test]
fn one_agent_drives_an_llrp_reader_and_a_bit_tracking_one_over_plain_tags() {
    let folder = Folder::with_pair();
    folder.write("world.csv", "epc,x,y,kind\n000A,0,0,plain\n000B,14,0,plain\n000C,14,1\nBEEF0001,0,1,plain\n");
    let mut cluster = llrp_cluster(folder);
    let a = radio(cluster.world.as_ref().unwrap(), "a");
    let agent = drive(&cluster, &[("a", &a), ("typo", &cluster.radio), ("b", &cluster.radio)]);
    agent.word_after("no reader \"typo\"");

    let result = cluster.json("audit run");
    assert_eq!((epcs(&result["missing"]), epcs(&result["unexpected"])), (vec!["000D".into()], vec!["BEEF0001".into()]));
    assert_eq!([&result["llrp"]["readers"], &result["llrp"]["promise_one_in"]], [1, 10_000]);
    assert!(result["llrp"]["measured_ms"].as_f64() > Some(400.0) && result["air"]["ms"].as_f64() > Some(0.0));
    assert!(
        cluster.run("audit show").exits(0).stdout.contains("answers in 90% of hops is missed at most once in 10,000")
    );
    assert_eq!(cluster.json("readers")[0]["model"], "Simulated LLRP reader");
    cluster.run(&format!("probe {a}")).exits(1).says(&["another client"]);

    cluster.world = None;
    cluster.wait_for_readers("a down", |it| {
        it[0]["error"].as_str().is_some_and(|it| it.contains("cannot reach the reader"))
    });
}

#[test]
fn a_probe_prints_what_a_reader_is_and_hears() {
    let folder = Folder::with_pair();
    let world = folder.start(&format!("{WORLD} --reader-antennas 2"));
    let probe = format!("{QUICK} probe {}", radio(&world, "b"));
    let result = folder.json(&format!("ROLLCALL_LLRP_ANTENNAS=1 {probe} --power-dbm 25"));
    assert_eq!(
        (epcs(&result["tags"]), &result["power_dbm"]),
        (vec!["000B".into(), "000C".into()], &json!([10.0, 30.0]))
    );
    assert_eq!((&result["by_antenna"][0]["power_dbm"], &result["by_antenna"][0]["tags"]), (&json!(25.0), &json!(2)));
    let table = folder.run(&probe).exits(0).stdout;
    assert!(table.contains("2        30 dBm  its best") && table.contains("in session 2, each tag once"), "{table}");
    folder.run(&format!("{probe} --session 4")).exits(2).says(&["--session", "0, 1, 2 or 3"]);
    folder.run("world facility.toml world.csv --listen 127.0.0.1:0 --llrp 0.0.0.0:0").exits(2).says(&["--insecure"]);
}

#[test]
fn gen2_hardware_is_simulated_on_virtual_time_and_a_seed_gives_one_audit() {
    let folder = Folder::new();
    let line = "simulate --hardware gen2 --grid 2x2 --tags 2000 --reader-model zebra --reader-antennas 4 --seed 3";
    let result = folder.json(line);
    assert_eq!([&result["counts"]["missing"], &result["truth"]["false_missing"]], [40, 0]);
    assert!((72_000.0..110_000.0).contains(&result["llrp"]["measured_ms"].as_f64().unwrap()));
    assert_eq!(folder.json(line), result);

    let table = folder.run(&format!("{line} --report page.html")).exits(0).stdout;
    assert!(table.contains("s of simulated time: 4 readers") && folder.read("page.html").contains("The audit took"));
    folder.run("simulate --weak 0.1").exits(2).says(&["--hardware gen2"]);
    folder.run("simulate --hardware gen2 --processes").exits(2).says(&["virtual time"]);
    folder.run("ROLLCALL_PROMISE_SHARE=0 simulate").exits(2).says(&["ROLLCALL_PROMISE_SHARE", "from 0.001 to 1"]);
}
