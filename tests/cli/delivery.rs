//! Receivers that refuse events: what is kept, what is shown, and who may skip it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::process::Command;
use std::sync::{Arc, Mutex};

use serde_json::{Value, json};

use crate::harness::{Cluster, Folder, Http, Process, eventually};

const QUIET: &str = "ROLLCALL_LEASE=2s ROLLCALL_AGENT_WAIT=1500ms ROLLCALL_EVENTS_OFFLINE_AFTER=1d";
const SIGNED: &str = "ROLLCALL_EVENTS_WEBHOOK_SECRET=a-secret-for-tests";
/// `site@example.org` and `p@ss:w/rd`.
const LOGIN: &str = "site%40example.org:p%40ss:w%2Frd";

/// What a receiver was sent, in order.
#[derive(Clone, Default)]
struct Inbox(Arc<Mutex<Vec<Value>>>);

impl Inbox {
    fn add(&self, event: Value) {
        self.0.lock().unwrap().push(event);
    }

    fn events(&self) -> Vec<Value> {
        self.0.lock().unwrap().clone()
    }

    /// Waits for event `last`, and gives the IDs of all that came.
    fn ids_up_to(&self, last: u64) -> Vec<u64> {
        eventually(&format!("event {last}"), || {
            let ids: Vec<_> = self.events().iter().map(|event| event["id"].as_u64().unwrap()).collect();
            ids.contains(&last).then_some(ids)
        })
    }
}

/// Serves connections one by one on a free port, until the tests end.
fn serve(handle: impl Fn(TcpStream, &Inbox) -> Option<()> + Send + 'static) -> (SocketAddr, Inbox) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let inbox = Inbox::default();
    let sink = inbox.clone();
    std::thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            handle(stream, &sink);
        }
    });
    (address, inbox)
}

/// A webhook that gives `answer` to every `missing` event. It notes each request's `authorization` in its event.
fn webhook(answer: &'static str) -> (SocketAddr, Inbox) {
    serve(move |stream, inbox| {
        let mut stream = BufReader::new(stream);
        let head: Vec<_> = stream.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
        let header = |name: &str| head.iter().find_map(|line| line.strip_prefix(name));
        let mut body = vec![0; header("content-length: ")?.parse().ok()?];
        stream.read_exact(&mut body).ok()?;
        let mut event: Value = serde_json::from_slice(&body).ok()?;
        event["authorization"] = json!(header("authorization: "));
        let answer = if event["type"] == "missing" { answer } else { "200 OK" };
        inbox.add(event);
        write!(stream.get_mut(), "HTTP/1.1 {answer}\r\nContent-Length: 0\r\nConnection: close\r\n\r\n").ok()
    })
}

/// Raises `audit_finished`, `missing` and `audit_finished`, as events 1 to 3.
fn raise_three_events(folder: Folder, env: &str) -> Cluster {
    let cluster = Cluster::start_with(folder, &format!("{QUIET} {env}"), "");
    cluster.json("audit run");
    cluster.json("audit run");
    cluster
}

fn blocked_by(cluster: &Cluster, event: u64) -> Value {
    eventually("a blockage", || {
        let receiver = cluster.json("events receivers")[0].clone();
        (receiver["blocked"]["event"] == event).then_some(receiver)
    })
}

#[test]
fn a_refused_event_holds_back_the_rest_and_is_shown_until_an_operator_skips_it() {
    let (address, inbox) = webhook("422 No");
    let folder = Folder::with_pair();
    folder.run("init site --facility facility.toml").exits(0);
    let hook = format!("ROLLCALL_EVENTS_WEBHOOKS=http://{LOGIN}@{address}/t0ken");
    let mut cluster = raise_three_events(folder, &format!("ROLLCALL_CONFIG=site/rollcall.toml {SIGNED} {hook}"));
    let receiver = blocked_by(&cluster, 2);
    let id = receiver["id"].as_str().unwrap();
    assert_eq!(receiver["pending"], 2);
    assert_eq!(receiver["blocked"]["epc"], "000D");

    let http = Http::new(&cluster);
    let get =
        |path: &str, role: &str| http.get(path, &[("authorization", &format!("Bearer {}", cluster.token(role)))]).1;
    let overview = get("/", "viewer");
    assert!(!overview.contains("Skip event") && get("/", "operator").contains("Skip event 2"));
    assert!(get("/metrics", "viewer").contains(&format!("events_blocked{{receiver=\"http://{address}#{id}\"}} 1")));
    let table = cluster.run("events receivers").exits(0).stdout;
    for shown in [overview, get("/api/v1/receivers", "viewer"), table, cluster.coordinator.log()] {
        assert!(shown.contains("it answered 422"), "{shown}");
        assert!(["t0ken", "example.org", "ss:w"].iter().all(|secret| !shown.contains(secret)), "{shown}");
    }
    cluster.run("events").exits(0).says(&["has not taken event 2"]);

    cluster.run(&format!("events skip {id} 2 --token-file site/viewer.token")).exits(1).says(&["operator"]);
    cluster.run(&format!("events skip {id} 3")).exits(2).says(&["nothing was skipped"]);
    cluster.run("events skip nobody 2").exits(2).says(&["no receiver `nobody`"]);
    assert!(!inbox.ids_up_to(2).contains(&3));

    cluster.run(&format!("events skip {id} 2")).exits(0);
    cluster.run(&format!("events skip {id} 2")).exits(2);
    cluster.restart_coordinator();
    let mut ids = inbox.ids_up_to(3);
    ids.dedup();
    assert_eq!(ids, [1, 2, 3]);
    eventually("nothing pending", || (cluster.json("events receivers")[0]["pending"] == 0).then_some(()));
    assert_eq!(cluster.json("events receivers")[0]["blocked"], Value::Null);
    assert_eq!(cluster.run("events --format json").exits(0).stdout.lines().count(), 3);
}

#[test]
fn retry_after_is_honoured_and_a_skip_on_the_web_ends_the_wait_of_that_receiver_alone() {
    let hooks =
        ["429 Slow\r\nRetry-After: 1800", "503 Busy\r\nRetry-After: Fri, 31 Dec 9999 23:59:59 GMT"].map(webhook);
    let urls = format!("ROLLCALL_EVENTS_WEBHOOKS=http://{}/,http://{}/", hooks[0].0, hooks[1].0);
    let cluster = raise_three_events(Folder::with_pair(), &format!("{SIGNED} {urls}"));
    let http = Http::new(&cluster);
    let blocked = |address: SocketAddr| {
        eventually("a blockage", || {
            let all: Vec<Value> = serde_json::from_str(&http.get("/api/v1/receivers", &[]).1).unwrap();
            let is_named = |receiver: &Value| receiver["name"].as_str().unwrap().contains(&format!("{address}#"));
            all.into_iter().find(|receiver| is_named(receiver) && receiver["blocked"]["event"] == 2)
        })
    };
    let wait = |receiver: &Value| {
        let time = |name: &str| humantime::parse_rfc3339(receiver["blocked"][name].as_str().unwrap()).unwrap();
        time("next_try").duration_since(time("since")).unwrap().as_secs()
    };

    let first = blocked(hooks[0].0);
    assert_eq!(wait(&first), 1800);
    let path = format!("/api/v1/receivers/{}/skip?event=2", first["id"].as_str().unwrap());
    assert_eq!(http.send("POST", &path, &[], b"").status(), 200);
    assert_eq!(http.send("POST", &path, &[], b"").status(), 409);
    assert_eq!(hooks[0].1.ids_up_to(3), [1, 2, 3]);

    let second = blocked(hooks[1].0);
    assert_eq!(wait(&second), 3600);
    let path = format!("/receivers/{}/skip", second["id"].as_str().unwrap());
    let form = [("content-type", "application/x-www-form-urlencoded")];
    assert_eq!(http.send("POST", &path, &form, b"event=2").status(), 303);
    assert_eq!(hooks[1].1.ids_up_to(3), [1, 2, 3]);
}

#[test]
fn a_webhooks_login_is_decoded() {
    let (address, inbox) = webhook("200 OK");
    let env = format!("{SIGNED} ROLLCALL_EVENTS_WEBHOOKS=http://{LOGIN}@{address}/");
    let _cluster = raise_three_events(Folder::with_pair(), &env);
    inbox.ids_up_to(1);
    assert_eq!(inbox.events()[0]["authorization"], "Basic c2l0ZUBleGFtcGxlLm9yZzpwQHNzOncvcmQ=");
}

/// The type of the next MQTT packet, and what follows its length.
fn packet(stream: &mut TcpStream) -> Option<(u8, Vec<u8>)> {
    let mut next_byte = || {
        let mut byte = [0];
        stream.read_exact(&mut byte).ok().map(|()| byte[0])
    };
    let kind = next_byte()? >> 4;
    let mut length = 0;
    for shift in [0, 7, 14, 21] {
        let byte = next_byte()?;
        length |= usize::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            break;
        }
    }
    let mut body = vec![0; length];
    stream.read_exact(&mut body).ok()?;
    Some((kind, body))
}

/// Speaks MQTT 3.1.1 on one connection. To a client of any other version it sends `rebuff`, and hangs up.
fn speak_old_mqtt(mut stream: TcpStream, inbox: &Inbox, rebuff: &[u8]) -> Option<()> {
    const PUBLISH: u8 = 3;
    let (_, connect) = packet(&mut stream)?;
    if !connect.starts_with(b"\0\x04MQTT\x04") {
        return stream.write_all(rebuff).ok();
    }
    stream.write_all(&[0x20, 2, 0, 0]).ok()?;
    loop {
        let (kind, body) = packet(&mut stream)?;
        if kind == PUBLISH {
            let after_topic = &body[2 + usize::from(body[1])..];
            inbox.add(serde_json::from_slice(&after_topic[2..]).ok()?);
            stream.write_all(&[0x40, 2, after_topic[0], after_topic[1]]).ok()?;
        }
    }
}

#[test]
fn a_broker_that_speaks_only_mqtt_3_1_1_gets_every_event() {
    // The refusal that the standard asks for, the same in the words of MQTT 5, and none.
    for rebuff in [&[0x20, 2, 0, 1][..], &[0x20, 3, 0, 0x84, 0], &[]] {
        let (address, inbox) = serve(move |stream, inbox| {
            let inbox = inbox.clone();
            std::thread::spawn(move || speak_old_mqtt(stream, &inbox, rebuff));
            Some(())
        });
        let env = format!("ROLLCALL_EVENTS_OFFLINE_AFTER=1s ROLLCALL_EVENTS_MQTT=mqtt://{address}");
        let cluster = Cluster::coordinator_only(Folder::with_pair(), &env);
        assert_eq!(inbox.ids_up_to(2), [1, 2]);
        cluster.coordinator.word_after("speaks only MQTT 3.1.1");
    }
}

#[test]
fn a_brokers_login_that_is_unclear_is_refused_and_not_shown() {
    let folder = Folder::with_pair();
    for (env, remedy) in [
        ("ROLLCALL_EVENTS_MQTT=mqtt://localhost:1/hunter2@127.0.0.1:1", "%2F"),
        ("ROLLCALL_EVENTS_MQTT=mqtt://a:hunter2@127.0.0.1:1 ROLLCALL_EVENTS_MQTT_USERNAME=b", "not in both"),
    ] {
        let refused = folder.run(&format!("{env} serve facility.toml --listen 127.0.0.1:0 --http 127.0.0.1:0"));
        assert!(!refused.exits(2).says(&[remedy]).stderr.contains("hunter2"));
    }
}

#[test]
#[ignore = "needs Mosquitto"]
fn an_event_that_mosquittos_acl_denies_is_kept_and_shown_and_overtaken_by_none() {
    let home = Folder::new();
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let access = "allow_anonymous true\npassword_file passwords\nacl_file acl\nuser root";
    home.write("broker.conf", format!("listener {port} 127.0.0.1\n{access}\n"));
    let allow = |topic: &str| home.write("acl", format!("topic read #\nuser site@example.org\ntopic write {topic}\n"));
    allow("rollcall/audit_finished");
    home.shell("mosquitto_passwd -c -b passwords site@example.org p@ss:w/rd").exits(0);
    let program = |name: &str, arguments: &str| {
        let mut command = Command::new(name);
        command.args(arguments.split(' ')).current_dir(home.path());
        command
    };
    let broker = Process::start(program("mosquitto", "-v -c broker.conf"));
    broker.word_after("running");
    let (_subscriber, lines) = Process::start_piped(program("mosquitto_sub", &format!("-h 127.0.0.1 -p {port} -t #")));
    broker.word_after("Sending SUBACK");
    let inbox = Inbox::default();
    let sink = inbox.clone();
    std::thread::spawn(move || {
        for line in BufReader::new(lines).lines().map_while(Result::ok) {
            sink.add(serde_json::from_str(&line).unwrap());
        }
    });

    let env = format!("ROLLCALL_EVENTS_MQTT=mqtt://{LOGIN}@127.0.0.1:{port}");
    let cluster = raise_three_events(Folder::with_pair(), &env);
    let receiver = blocked_by(&cluster, 2);
    let problem = receiver["blocked"]["problem"].as_str().unwrap();
    assert!(problem.contains("`rollcall/missing`") && problem.contains("0x87: not authorized"), "{problem}");
    assert_eq!(receiver["pending"], 2);

    allow("#");
    broker.signal("HUP");
    assert_eq!(inbox.ids_up_to(3), [1, 2, 3]);
    assert!(!cluster.coordinator.log().contains("ss:w"));
}
