//! Changes to the facility of a running, secured site.

use serde_json::{Value, json};

use crate::harness::{Cluster, Folder, Http, eventually};

fn reader(id: &str, x: u32, more: &str) -> String {
    format!("[[reader]]\nid = '{id}'\nx = {x}\ny = 0\nzone = 'At {x}'\n{more}\n")
}

/// `a`, `b` and `c` stand in a row and interfere. Each has 300 tags of its own; the first facility leaves `c` out.
fn site() -> Cluster {
    let folder = Folder::new();
    let epc = |tag: u32| format!("AB{tag:022X}");
    let list: String = (0..900).map(|tag| epc(tag) + "\n").collect();
    let world: String = (0..900).map(|tag| format!("{},{},1\n", epc(tag), tag / 300 * 7)).collect();
    folder.write("inventory.csv", format!("epc\n{list}")).write("world.csv", format!("epc,x,y\n{world}"));
    folder.write("facility.toml", [reader("a", 0, ""), reader("b", 7, ""), reader("c", 14, "")].concat());
    let mut cluster = Cluster::secured(folder);
    cluster.agents.clear();
    cluster.start_world("--paced");
    cluster.folder.write("facility.toml", reader("a", 0, "") + &reader("b", 7, ""));
    assert_eq!(cluster.json("reload")["changes"], json!(["removed reader `c`"]));
    cluster.start_agents();
    cluster
}

fn counts(audit: &Value) -> [u64; 3] {
    ["present", "missing", "unverified"].map(|verdict| audit["counts"][verdict].as_u64().unwrap())
}

fn readers(cluster: &Cluster) -> Vec<String> {
    cluster.json("readers").as_array().unwrap().iter().map(|reader| reader["id"].as_str().unwrap().into()).collect()
}

#[test]
fn readers_are_added_renamed_and_removed_with_no_wrong_verdict_false_event_or_overlap() {
    let mut cluster = site();
    let id = cluster.json("audit run --no-wait")["id"].clone();
    // The audit cannot end while the world stands still, for less than a lease.
    cluster.world.as_ref().unwrap().signal("STOP");
    let renamed = reader("bay", 7, "formerly = ['b']");
    cluster.folder.write("facility.toml", [reader("c", 14, ""), renamed.clone(), reader("a", 0, "")].concat());
    let reloaded = cluster.json("reload");
    cluster.world.as_ref().unwrap().signal("CONT");
    assert_eq!(reloaded["changes"], json!(["added reader `c`", "renamed reader `b` to `bay`"]));
    assert_eq!(reloaded["after_audit"], id);
    eventually("the new facility", || (readers(&cluster) == ["c", "bay", "a"]).then_some(()));
    assert_eq!(counts(&cluster.json("audit show")), [600, 300, 0]);

    cluster.agents.insert("c".into(), cluster.folder.start(&cluster.agent_line("c")));
    cluster.wait_until_online();
    for _ in 0..4 {
        assert_eq!(counts(&cluster.json("audit run")), [900, 0, 0]);
    }
    assert_eq!(cluster.json(&format!("tag AB{:022X}", 300))["reader"], "bay");

    cluster.folder.write("facility.toml", renamed + &reader("c", 14, ""));
    cluster.coordinator.signal("HUP");
    eventually("the new facility", || (readers(&cluster) == ["bay", "c"]).then_some(()));
    assert_eq!(counts(&cluster.partial_audit()), [600, 0, 300]);

    let events = cluster.run("events --format json").exits(0).stdout;
    assert!(events.contains("audit_finished") && !events.contains("epc"), "{events}");
    let world = cluster.world.as_ref().unwrap();
    world.signal("TERM");
    assert_eq!(world.word_after("overlaps="), "0");
}

#[test]
fn a_bad_file_is_refused_and_the_old_one_stays_in_force() {
    let cluster = Cluster::start(Folder::with_pair());
    let good = cluster.folder.read("facility.toml");
    cluster.folder.write("facility.toml", format!("{good}\nzon = 'x'\n"));
    cluster.run("reload").exits(2).says(&["facility.toml", "zon", "stays"]);
    assert_eq!(Http::new(&cluster).send("POST", "/api/v1/reload", &[], b"").status(), 409);
    assert_eq!(cluster.json("audit run")["complete"], true);
    cluster.folder.write("facility.toml", good);
    assert_eq!(cluster.json("reload"), json!({"changes": [], "warnings": [], "after_audit": null}));
}

#[test]
fn one_zone_is_audited_from_the_command_line_the_api_and_the_dashboard() {
    let cluster = Cluster::start(Folder::with_example());
    let whole = cluster.json("audit run");
    let of_zone = cluster.json("audit run --only-zone Returns");
    assert_eq!((&of_zone["only_zones"], &of_zone["counts"]), (&json!(["Returns"]), &whole["counts"]));
    assert!(of_zone["air"]["rounds"].as_u64() < cluster.json("audit run")["air"]["rounds"].as_u64());
    cluster.run("audit run --only-zone Nowhere").exits(2).says(&["no zone `Nowhere`"]);

    let http = Http::new(&cluster);
    let started = http.send("POST", "/api/v1/audits?only_zone=Returns&only_zone=Aisle+1&wait=true", &[], b"");
    let started: Value = serde_json::from_slice(started.body()).unwrap();
    assert_eq!(started["only_zones"], json!(["Aisle 1", "Returns"]));
    assert!(http.get("/", &[]).1.contains("covered only Aisle 1, Returns"));
    http.send("POST", "/audits", &[("origin", &cluster.web)], b"only_zone=Returns");
    assert_eq!(cluster.json("audit list")[0]["only_zones"], json!(["Returns"]));
}
