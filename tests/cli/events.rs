//! Events, and their delivery through restarts at either end.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::Command;
use std::sync::{Arc, Mutex};

use ring::hmac;
use serde_json::Value;

use crate::harness::{Cluster, Folder, Http, Process, eventually};

const BRISK: &str = "ROLLCALL_LEASE=2s ROLLCALL_AGENT_WAIT=1500ms";
const SECRET: &str = "a-secret-for-tests";

fn events(cluster: &Cluster, flags: &str) -> Vec<Value> {
    let lines = cluster.run(&format!("events --format json {flags}")).exits(0).stdout;
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn told(cluster: &Cluster, after: usize) -> String {
    let tell = |it: &Value| {
        format!("{} {}", it["type"].as_str().unwrap(), it["epc"].as_str().or(it["reader"].as_str()).unwrap_or("-"))
    };
    events(cluster, &format!("--after {after}")).iter().map(tell).collect::<Vec<_>>().join(", ")
}

#[test]
fn each_change_is_raised_once_also_across_a_restart() {
    let mut cluster =
        Cluster::start_with(Folder::with_pair(), &format!("{BRISK} ROLLCALL_EVENTS_OFFLINE_AFTER=1d"), "");
    let (_follower, followed) = Process::start_piped(cluster.folder.command(&cluster.line("events --follow")));
    cluster.json("audit run");
    assert!(BufReader::new(followed).lines().next().unwrap().unwrap().contains("audit 1, complete: 1 of 4 missing"));
    cluster.restart_coordinator();
    cluster.wait_until_online();
    (0..2).for_each(|_| drop(cluster.json("audit run")));
    assert_eq!(told(&cluster, 0), "audit_finished -, missing 000D, audit_finished -, audit_finished -");
    assert_eq!(events(&cluster, "")[1]["fields"]["name"], "Drill");

    cluster.rearrange("epc,x,y\n000A,0,0\n000B,0,0\n000C,14,1\n000D,14,0\nBEEF,0,0\n");
    (0..3).for_each(|_| drop(cluster.json("audit run")));
    assert_eq!(
        told(&cluster, 4),
        "returned 000D, unexpected BEEF, audit_finished -, audit_finished -, moved 000B, audit_finished -"
    );
    cluster.run("events --after 99").exits(2).says(&["not all here"]);
}

#[test]
fn a_reader_goes_offline_and_comes_back_once() {
    let mut cluster = Cluster::coordinator_only(Folder::with_pair(), "ROLLCALL_EVENTS_OFFLINE_AFTER=1s");
    eventually("both offline", || (told(&cluster, 0) == "reader_offline a, reader_offline b").then_some(()));
    cluster.restart_coordinator();
    cluster.start_world("");
    let _agent = cluster.folder.start(&cluster.agent_line("a"));
    eventually("a back", || (!told(&cluster, 2).is_empty()).then_some(()));
    std::thread::sleep(std::time::Duration::from_millis(1500));
    assert_eq!(told(&cluster, 2), "reader_online a");
}

/// A cluster whose second audit raises 600 events.
fn busy_cluster(env: &str) -> Cluster {
    let folder = Folder::with_pair();
    folder.write("inventory.csv", (0..603).map(|serial| format!("0x{serial:04X}\n")).collect::<String>());
    Cluster::start_with(folder, &format!("{BRISK} ROLLCALL_EVENTS_OFFLINE_AFTER=1d {env}"), "")
}

/// Every event must have come, the same each time, and each for the first time only after all before it.
fn assert_delivered(cluster: &Cluster, received: &[Value]) {
    let (raised, mut next) = (events(cluster, ""), 0);
    for event in received {
        let index = event["id"].as_u64().unwrap() as usize - 1;
        assert!(index <= next && *event == raised[index], "{event} came when {next} had");
        next = next.max(index + 1);
    }
    assert_eq!((next, raised.len()), (603, 603));
}

fn wait_for_outbox(cluster: &Cluster) {
    let drained = |line: &str| line.starts_with("rollcall_events_pending{") && line.ends_with(" 0");
    eventually("an empty outbox", || Http::new(cluster).get("/metrics", &[]).1.lines().any(drained).then_some(()));
}

/// Serves requests until the server has taken `limit` events in all. It gives the connection that then waits.
fn receive(listener: &TcpListener, received: &mut Vec<Value>, limit: usize) -> TcpStream {
    loop {
        let mut stream = BufReader::new(listener.accept().unwrap().0);
        let head: Vec<_> = stream.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
        let header =
            |name: &str| head.iter().find_map(|line| Some(line.to_lowercase().strip_prefix(name)?.trim().to_owned()));
        let mut body = vec![0; header("content-length:").map_or(0, |length| length.parse().unwrap())];
        if body.is_empty() || stream.read_exact(&mut body).is_err() {
            continue;
        }
        let signed = [header("rollcall-timestamp:").unwrap().as_bytes(), b".", &body].concat();
        let signature = hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, SECRET.as_bytes()), &signed);
        let hex: String = signature.as_ref().iter().map(|byte| format!("{byte:02x}")).collect();
        assert_eq!(header("rollcall-signature:"), Some(format!("sha256={hex}")));
        if received.len() == limit {
            return stream.into_inner();
        }
        received.push(serde_json::from_slice(&body).unwrap());
        let _ = stream.get_mut().write_all(b"HTTP/1.1 204 No Content\r\nConnection: close\r\n\r\n");
        if received.last().unwrap()["id"] == 603 {
            return stream.into_inner();
        }
    }
}

#[test]
fn a_webhook_gets_every_event_in_order_through_errors_and_restarts() {
    let (listener, mut received) = (TcpListener::bind("127.0.0.1:0").unwrap(), Vec::new());
    let address = listener.local_addr().unwrap();
    let mut cluster = busy_cluster(&format!(
        "ROLLCALL_EVENTS_WEBHOOKS=http://{address}/hook/t0ken ROLLCALL_EVENTS_WEBHOOK_SECRET={SECRET}"
    ));
    // The server answers nothing yet, and the audits do not wait for it.
    (0..3).for_each(|_| drop(cluster.json("audit run")));
    receive(&listener, &mut received, 50)
        .write_all(b"HTTP/1.1 500 Oops\r\nContent-Length: 0\r\nConnection: close\r\n\r\n")
        .unwrap();
    drop((receive(&listener, &mut received, 170), listener));
    cluster.coordinator.word_after("refused");
    assert!(!cluster.coordinator.log().contains("t0ken") && !cluster.coordinator.log().contains(SECRET));

    let listener = eventually("the port", || TcpListener::bind(address).ok());
    let _waiting = receive(&listener, &mut received, 330);
    cluster.restart_coordinator();
    receive(&listener, &mut received, usize::MAX);
    wait_for_outbox(&cluster);
    assert_delivered(&cluster, &received);
    assert!(received.len() <= 703);
}

#[test]
#[ignore = "needs Mosquitto"]
fn mosquitto_gets_every_event_in_order_through_restarts() {
    let (home, port) = (Folder::new(), TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port());
    let keep =
        format!("persistence true\npersistence_location {}/\nmax_queued_messages 0\nuser root", home.path().display());
    home.write("broker.conf", format!("listener {port} 127.0.0.1\nallow_anonymous true\n{keep}\n"));
    let program = |line: String| {
        let mut command = Command::new(line.split(' ').next().unwrap());
        command.args(line.split(' ').skip(1)).current_dir(home.path());
        command
    };
    let start_broker = || {
        let broker = Process::start(program("mosquitto -v -c broker.conf".into()));
        broker.word_after("running");
        broker
    };
    let mut broker = start_broker();
    let (_subscriber, lines) =
        Process::start_piped(program(format!("mosquitto_sub -h 127.0.0.1 -p {port} -c -i test -q 1 -t site/#")));
    broker.word_after("Sending SUBACK");
    let received = Arc::new(Mutex::new(Vec::<Value>::new()));
    let sink = received.clone();
    std::thread::spawn(move || {
        BufReader::new(lines)
            .lines()
            .for_each(|line| sink.lock().unwrap().push(serde_json::from_str(&line.unwrap()).unwrap()))
    });

    let mut cluster =
        busy_cluster(&format!("ROLLCALL_EVENTS_MQTT=mqtt://127.0.0.1:{port} ROLLCALL_EVENTS_MQTT_TOPIC=site"));
    cluster.json("audit run");
    wait_for_outbox(&cluster);
    // A frozen broker holds a batch unconfirmed, so each restart falls in the middle of a delivery.
    broker.signal("STOP");
    cluster.json("audit run");
    cluster.restart_coordinator();
    cluster.wait_until_online();
    cluster.json("audit run");
    broker.signal("TERM");
    broker.signal("CONT");
    broker.wait();
    let _broker = start_broker();
    wait_for_outbox(&cluster);
    eventually("the last event", || received.lock().unwrap().iter().any(|event| event["id"] == 603).then_some(()));
    assert_delivered(&cluster, &received.lock().unwrap());
}
