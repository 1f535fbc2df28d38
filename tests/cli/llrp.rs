//! LLRP readers: our own simulated ones, and independent peers.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::Command;
use std::sync::{Arc, Mutex};

use serde_json::json;

use crate::harness::{Cluster, Folder, Process, Ran, epcs, outside};

const QUICK: &str = "ROLLCALL_LEASE=2s ROLLCALL_LLRP_SCAN_TIME=100ms";

fn radio(world: &Process, reader: &str) -> String {
    world.word_after(&format!("reader {reader} is at "))
}

fn llrp_cluster(folder: Folder) -> Cluster {
    let mut cluster = Cluster::coordinator_only(folder, QUICK);
    cluster.start_world("--llrp 127.0.0.1:0");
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
    assert_eq!([&result["llrp"]["readers"], &result["llrp"]["called"]], [1, 1]);
    assert!(result["llrp"]["measured_ms"].as_f64() > Some(400.0) && result["air"]["ms"].as_f64() > Some(0.0));
    assert!(cluster.run("audit show").exits(0).stdout.contains("Called    1 of 1 unheard tags"));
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
    let world = folder.start("world facility.toml world.csv --listen 127.0.0.1:0 --llrp 127.0.0.1:0");
    let probe = format!("{QUICK} probe {}", radio(&world, "b"));
    let result = folder.json(&format!("ROLLCALL_LLRP_ANTENNAS=1 {probe} --power-dbm 25"));
    assert_eq!(
        (epcs(&result["tags"]), &result["power_dbm"]),
        (vec!["000B".into(), "000C".into()], &json!([10.0, 30.0]))
    );
    folder.run(&format!("{probe} --session 4")).exits(2).says(&["--session", "0, 1, 2 or 3"]);
    folder.run("world facility.toml world.csv --listen 127.0.0.1:0 --llrp 0.0.0.0:0").exits(2).says(&["--insecure"]);
}

fn output(command: &mut Command) -> String {
    Ran::of("(a peer)", command).exits(0).stdout
}

#[test]
#[ignore = "needs llrpkit"]
fn outside_data_an_audit_through_the_llrpkit_emulator_is_exact() {
    let epc = |serial: u32| format!("3036452148377540{serial:08X}");
    let mut emulator = Command::new("python3");
    emulator.arg(outside("../tools/llrp-emulator.py")).arg("0").args((3..22).map(epc));
    let (_emulator, out) = Process::start_piped(emulator);
    let port = BufReader::new(out).lines().next().unwrap().unwrap();

    let folder = Folder::new();
    folder
        .write("facility.toml", "[[reader]]\nid = 'dock'\n")
        .write("inventory.csv", (0..20).map(epc).collect::<Vec<_>>().join("\n"));
    let cluster = Cluster::coordinator_only(folder, "");
    cluster.json("inventory import inventory.csv");
    let _agent = drive(&cluster, &[("dock", &format!("llrp://127.0.0.1:{port}"))]);
    for _ in 0..2 {
        let result = cluster.json("audit run");
        assert_eq!(
            (epcs(&result["missing"]), epcs(&result["unexpected"])),
            ([0, 1, 2].map(epc).into(), [20, 21].map(epc).into())
        );
    }
}

#[test]
#[ignore = "needs sllurp"]
fn sllurp_reads_the_right_tags_from_the_simulated_reader() {
    let folder = Folder::with_pair();
    let near = ["000A", "3036452148377540000003E9", "E28011700000020A1B2C3D0100AA00BB"];
    folder.write("world.csv", format!("epc,x,y\n000B,14,0\n{},0,1\n", near.join(",0,1\n")));
    let world = folder.start("world facility.toml world.csv --listen 127.0.0.1:0 --llrp 127.0.0.1:0 --miss-rate 0.2");
    let (script, radio) = (concat!(env!("CARGO_MANIFEST_DIR"), "/tests/peers/read_with_sllurp.py"), radio(&world, "a"));
    let heard = output(Command::new("python3").args([script, radio.rsplit(':').next().unwrap(), "3"]));
    assert_eq!(heard.lines().collect::<Vec<_>>(), near);
}

/// Relays one connection to `radio`, and keeps what the client sends.
fn tap(radio: &str) -> (String, Arc<Mutex<Vec<u8>>>) {
    let (listener, sent) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::<Mutex<Vec<u8>>>::default());
    let (url, kept) = (format!("llrp://{}", listener.local_addr().unwrap()), sent.clone());
    let mut reader = TcpStream::connect(radio.trim_start_matches("llrp://")).unwrap();
    std::thread::spawn(move || {
        let (mut client, mut buffer) = (listener.accept().unwrap().0, [0; 4096]);
        let (mut from, mut to) = (reader.try_clone().unwrap(), client.try_clone().unwrap());
        std::thread::spawn(move || std::io::copy(&mut from, &mut to));
        while let Ok(count @ 1..) = client.read(&mut buffer) {
            kept.lock().unwrap().extend(&buffer[..count]);
            reader.write_all(&buffer[..count]).unwrap();
        }
    });
    (url, sent)
}

#[test]
#[ignore = "needs tshark"]
fn tshark_finds_nothing_malformed_in_what_the_agent_sends() {
    let folder = Folder::with_pair();
    folder.write("inventory.csv", "000A\n000D\n3036452148377540000003E9\n");
    let mut cluster = llrp_cluster(folder);
    cluster.env += " ROLLCALL_LLRP_POWER_DBM=20";
    let (url, sent) = tap(&radio(cluster.world.as_ref().unwrap(), "a"));
    let _agent = drive(&cluster, &[("a", &url), ("b", &cluster.radio)]);
    cluster.json("audit run");

    let (sent, mut dump) = (sent.lock().unwrap().clone(), String::new());
    let mut rest = &sent[..];
    while let Some(message) =
        rest.get(2..6).and_then(|it| rest.split_off(..u32::from_be_bytes(it.try_into().unwrap()) as usize))
    {
        dump += &format!("0000 {}\n", message.iter().map(|byte| format!("{byte:02x} ")).collect::<String>());
    }
    let run = |line: &str| {
        let mut words = line.split(' ');
        output(Command::new(words.next().unwrap()).args(words).current_dir(cluster.folder.path()))
    };
    cluster.folder.write("sent.txt", &dump);
    run("text2pcap -T 40000,5084 sent.txt sent.pcap");
    assert_eq!(run("tshark -n -r sent.pcap -Y llrp").lines().count(), dump.lines().count());
    assert_eq!(run("tshark -n -r sent.pcap -V -Y _ws.malformed||_ws.expert"), "");
    let decoded = run("tshark -n -r sent.pcap -V");
    for part in ["Add ROSpec", "RF Transmitter", "C1G2 Filter", "3036452148377540000003e9", "Keepalive Spec"] {
        assert!(decoded.contains(part), "{part}");
    }
}
