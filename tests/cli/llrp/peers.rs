//! Other people's LLRP programs: readers for our agent, clients of our simulated reader, and a dissector.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::Command;
use std::sync::{Arc, Mutex};

use super::{WORLD, drive, llrp_cluster, radio};
use crate::harness::{Cluster, Folder, Process, Ran, epcs, outside};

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
    let cluster = Cluster::coordinator_only(folder, "ROLLCALL_PROMISE_SHARE=0.5 ROLLCALL_LLRP_ANTENNAS=1");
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

/// Has one of the scripts in `tests/peers` read three tags of different lengths from the simulated reader.
fn reads_the_right_tags(script: &str) {
    let folder = Folder::with_pair();
    let near = ["000A", "3036452148377540000003E9", "E28011700000020A1B2C3D0100AA00BB"];
    folder.write("world.csv", format!("epc,x,y\n000B,14,0\n{},0,1\n", near.join(",0,1\n")));
    let world = folder.start(&format!("{WORLD} --miss-rate 0.2 --reader-antennas 2"));
    let script = format!("{}/tests/peers/{script}", env!("CARGO_MANIFEST_DIR"));
    let radio = radio(&world, "a");
    let heard = output(Command::new("python3").args([&script, radio.rsplit(':').next().unwrap(), "3"]));
    assert_eq!(heard.lines().collect::<Vec<_>>(), near);
}

#[test]
#[ignore = "needs sllurp"]
fn sllurp_reads_the_right_tags_from_the_simulated_reader() {
    reads_the_right_tags("read_with_sllurp.py");
}

#[test]
#[ignore = "needs llrpkit"]
fn llrpkit_reads_the_right_tags_from_the_simulated_reader() {
    reads_the_right_tags("read_with_llrpkit.py");
}

type Recording = Arc<Mutex<Vec<u8>>>;

/// Relays one connection to `radio`, and keeps what the client sends and what the reader does.
fn tap(radio: &str) -> (String, [Recording; 2]) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("llrp://{}", listener.local_addr().unwrap());
    let reader = TcpStream::connect(radio.trim_start_matches("llrp://")).unwrap();
    let recordings: [Recording; 2] = Default::default();
    let [requests, answers] = recordings.clone();
    std::thread::spawn(move || {
        let client = listener.accept().unwrap().0;
        std::thread::scope(|scope| {
            scope.spawn(|| relay(&reader, &client, &answers));
            relay(&client, &reader, &requests);
        });
    });
    (url, recordings)
}

fn relay(mut from: &TcpStream, mut to: &TcpStream, recording: &Recording) {
    let mut buffer = [0; 4096];
    to.set_nodelay(true).unwrap();
    while let Ok(count @ 1..) = from.read(&mut buffer) {
        recording.lock().unwrap().extend(&buffer[..count]);
        if to.write_all(&buffer[..count]).is_err() {
            break;
        }
    }
}

/// Checks that tshark takes each message for sound LLRP, and gives them as it decodes them.
fn dissect(folder: &Folder, recording: &Recording) -> String {
    let bytes = recording.lock().unwrap().clone();
    let mut rest = &bytes[..];
    let mut dump = String::new();
    while let Some(length) = rest.get(2..6)
        && let Some(message) = rest.split_off(..u32::from_be_bytes(length.try_into().unwrap()) as usize)
    {
        dump += &format!("0000 {}\n", message.iter().map(|byte| format!("{byte:02x} ")).collect::<String>());
    }
    let run = |line: &str| {
        let mut words = line.split(' ');
        output(Command::new(words.next().unwrap()).args(words).current_dir(folder.path()))
    };
    folder.write("sent.txt", &dump);
    run("text2pcap -T 40000,5084 sent.txt sent.pcap");
    assert_eq!(run("tshark -n -r sent.pcap -Y llrp").lines().count(), dump.lines().count());
    assert_eq!(run("tshark -n -r sent.pcap -V -Y _ws.malformed||_ws.expert"), "");
    run("tshark -n -r sent.pcap -V")
}

#[test]
#[ignore = "needs tshark"]
fn tshark_finds_nothing_malformed_in_either_direction() {
    for (model, wording) in [("impinj", "Custom parameter"), ("zebra", "State-Aware Singulation")] {
        let mut cluster = llrp_cluster(Folder::with_pair());
        cluster.start_world(&format!("--llrp 127.0.0.1:0 --reader-antennas 2 --reader-model {model}"));
        cluster.env += " ROLLCALL_LLRP_POWER_DBM=25 ROLLCALL_LLRP_SENSITIVITY_DB=0";
        let (url, [requests, answers]) = tap(&radio(cluster.world.as_ref().unwrap(), "a"));
        let _agent = drive(&cluster, &[("a", &url), ("b", &cluster.radio)]);
        cluster.json("audit run");

        let requests = dissect(&cluster.folder, &requests);
        for part in ["Add ROSpec", "RF Transmitter", "RF Receiver", "C1G2 Filter", "Keepalive Spec", wording] {
            assert!(requests.contains(part), "{model}: {part}");
        }
        let answers = dissect(&cluster.folder, &answers);
        for part in ["Tag Report Data", "RO Spec Event", "RF Mode Table", "Antenna Configuration"] {
            assert!(answers.contains(part), "{model}: {part}");
        }
    }
}
