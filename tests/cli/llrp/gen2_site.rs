//! Audits by the clock of `gen2_site`, a model of readers and tags that shares no code with our simulator.

use std::io::{BufRead, BufReader, Lines, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

use super::drive;
use crate::harness::{Cluster, Folder, Process, epcs, outside};

const TAGS: usize = 600;

/// The model, serving reader `r0` from a folder's `site.json`.
struct Gen2Site {
    process: Child,
    lines: Lines<BufReader<ChildStdout>>,
    radio: String,
}

impl Gen2Site {
    fn start(folder: &Folder) -> Self {
        let mut command = Command::new("python3");
        command.args(["-B", "-m", "gen2_site"]).arg(folder.path().join("site.json")).current_dir(outside("../tools"));
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(process.stdout.take().unwrap()).lines();
        let ports: Value = serde_json::from_str(&lines.next().unwrap().unwrap()).unwrap();
        Self { process, lines, radio: format!("llrp://127.0.0.1:{}", ports["r0"]) }
    }

    fn read_its_file_again(&mut self) {
        writeln!(self.process.stdin.as_ref().unwrap()).unwrap();
        self.lines.next().unwrap().unwrap();
    }
}

impl Drop for Gen2Site {
    /// It ends with its standard input, which waiting closes.
    fn drop(&mut self) {
        let _ = self.process.wait();
    }
}

/// One reader on the standard floor, audited twice with the default settings.
fn audit_twice(model: &str, antennas: Value) {
    let mut rng = fastrand::Rng::with_seed(1);
    let listed: Vec<_> = (0..TAGS).map(|serial| format!("3036452148377540{serial:08X}")).collect();
    let (gone, there) = listed.split_at(TAGS / 50);
    let mut place = |epc: &String| {
        let share = if rng.f64() < 0.03 { 0.1 * 4f64.powf(rng.f64()) } else { 0.99 };
        json!([epc, 8.0 * rng.f64(), 8.0 * rng.f64(), share])
    };
    let tags: Vec<_> = there.iter().map(&mut place).collect();
    let readers = [json!({"id": "r0", "model": model, "antennas": antennas})];
    let folder = Folder::new();
    folder.write("site.json", json!({"seed": 1, "range": 6.0, "tags": tags, "readers": readers}).to_string());
    folder.write("facility.toml", "[[reader]]\nid = 'r0'\nx = 4\ny = 4\nread_range = 7\n");
    folder.write("inventory.csv", listed.join("\n"));

    let site = Gen2Site::start(&folder);
    let cluster = Cluster::coordinator_only(folder, "");
    cluster.json("inventory import inventory.csv");
    let _agent = drive(&cluster, &[("r0", &site.radio)]);

    let yardstick_ms = 18_000.0 + 2.5 * there.len() as f64;
    for most in [1.3, 2.3] {
        let result = cluster.json("audit run");
        assert_eq!((&epcs(&result["missing"])[..], &result["warnings"]), (gone, &json!([])));
        let ratio = result["llrp"]["measured_ms"].as_f64().unwrap() / yardstick_ms;
        println!("{model}: {ratio:.2} times the yardstick");
        assert!(ratio <= most, "{ratio}");
    }
}

#[test]
#[ignore = "needs gen2_site and numpy"]
fn outside_data_a_reader_like_impinjs_is_exact_and_in_time() {
    audit_twice("impinj", json!([[4, 4]]));
}

#[test]
#[ignore = "needs gen2_site and numpy"]
fn outside_data_a_reader_like_zebras_is_exact_and_in_time() {
    audit_twice("zebra", json!([[5, 4], [4, 5], [3, 4], [4, 3]]));
}

/// One reader with an antenna in each of two rooms, `apart` metres from each other. Each room has 40 tags within
/// 1.5 m of its antenna, on the side towards the other.
struct Rooms {
    cluster: Cluster,
    _agent: Process,
    site: Gen2Site,
    layout: Value,
    west: Vec<String>,
    east: Vec<String>,
}

impl Rooms {
    fn start(model: &str, apart: f64) -> Self {
        let mut west: Vec<_> = (0..80).map(|serial| format!("3036452148377540{serial:08X}")).collect();
        let folder = Folder::new();
        folder.write("inventory.csv", west.join("\n"));
        let east = west.split_off(40);
        let mut rng = fastrand::Rng::with_seed(1);
        let mut tags = Vec::new();
        for (room, x, inwards) in [(&west, 0.0, 1.0), (&east, apart, -1.0)] {
            tags.extend(
                room.iter().map(|epc| json!([epc, x + inwards * (0.5 + rng.f64() * 0.8), rng.f64() - 0.5, 0.99])),
            );
        }
        let readers = [json!({"id": "r0", "model": model, "antennas": [[0, 0], [apart, 0]]})];
        let layout = json!({"seed": 1, "range": 6.0, "tags": tags, "readers": readers});
        folder.write("site.json", layout.to_string());
        let antenna = |port, x, zone| format!("[[reader.antenna]]\nport = {port}\nx = {x}\ny = 0\nzone = '{zone}'\n");
        let antennas = antenna(1, 0.0, "West") + &antenna(2, apart, "East");
        folder.write("facility.toml", format!("[[reader]]\nid = 'r0'\nread_range = 6\n{antennas}"));

        let site = Gen2Site::start(&folder);
        let cluster = Cluster::coordinator_only(folder, "ROLLCALL_PROMISE_SHARE=0.5");
        cluster.json("inventory import inventory.csv");
        let _agent = drive(&cluster, &[("r0", &site.radio)]);
        Self { cluster, _agent, site, layout, west, east }
    }

    fn audit_finds_each_tag_in_its_room(&self) {
        let result = self.cluster.json("audit run --verdict present");
        assert_eq!(result["counts"]["present"], 80);
        for (zone, room) in [("West", &self.west), ("East", &self.east)] {
            let in_zone = result["present"].as_array().unwrap().iter().filter(|tag| tag["zone"] == zone);
            assert_eq!(&epcs(&in_zone.cloned().collect()), room, "{zone}");
        }
    }
}

#[test]
#[ignore = "needs gen2_site and numpy"]
fn outside_data_each_tag_gets_its_antennas_room_and_a_dead_antenna_leaves_only_its_own_unverified() {
    let mut rooms = Rooms::start("impinj", 20.0);
    rooms.audit_finds_each_tag_in_its_room();

    // A tag that leaves the other room meanwhile is still missing.
    rooms.layout["readers"][0]["dead"] = json!([2]);
    rooms.layout["tags"][0][1] = json!(-100.0);
    rooms.cluster.folder.write("site.json", rooms.layout.to_string());
    rooms.site.read_its_file_again();
    let result = rooms.cluster.partial_audit();
    assert_eq!(epcs(&result["unverified"]), rooms.east);
    assert!(result["unverified"].as_array().unwrap().iter().all(|tag| tag["reason"] == "antenna_silent"), "{result}");
    assert_eq!(epcs(&result["missing"]), rooms.west[..1]);
}

#[test]
#[ignore = "needs gen2_site and numpy"]
fn outside_data_tags_that_both_antennas_reach_get_the_nearer_ones_room_in_every_audit() {
    for model in ["impinj", "zebra"] {
        let rooms = Rooms::start(model, 4.0);
        for _ in 0..3 {
            rooms.audit_finds_each_tag_in_its_room();
        }
    }
}
