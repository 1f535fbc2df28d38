//! Audits by the clock of `gen2_site`, a model of readers and tags that shares no code with our simulator.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use super::drive;
use crate::harness::{Cluster, Folder, epcs, outside};

const TAGS: usize = 600;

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

    // It ends with its standard input, however this test does.
    let mut site = Command::new("python3");
    site.args(["-B", "-m", "gen2_site"]).arg(folder.path().join("site.json")).current_dir(outside("../tools"));
    let mut site = site.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let ports = BufReader::new(site.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let port = &serde_json::from_str::<Value>(&ports).unwrap()["r0"];
    let cluster = Cluster::coordinator_only(folder, "");
    cluster.json("inventory import inventory.csv");
    let _agent = drive(&cluster, &[("r0", &format!("llrp://127.0.0.1:{port}"))]);

    let yardstick_ms = 18_000.0 + 2.5 * there.len() as f64;
    for most in [1.3, 2.3] {
        let result = cluster.json("audit run");
        assert_eq!((&epcs(&result["missing"])[..], &result["warnings"]), (gone, &json!([])));
        let ratio = result["llrp"]["measured_ms"].as_f64().unwrap() / yardstick_ms;
        println!("{model}: {ratio:.2} times the yardstick");
        assert!(ratio <= most, "{ratio}");
    }
    site.wait().unwrap();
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
