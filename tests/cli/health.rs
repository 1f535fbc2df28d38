//! The readers' health and zones, in the terminal, on the dashboard and in both APIs.

use serde_json::{Value, json};

use crate::harness::{Cluster, Folder, Http};

#[test]
fn health_and_every_zone_are_the_same_wherever_they_are_asked_for() {
    let folder = Folder::with_pair();
    let antenna = |port, zone| format!("[[reader.antenna]]\nport = {port}\nzone = '{zone}'\n");
    folder.write("facility.toml", folder.read("facility.toml") + &antenna(1, "<Cage>") + &antenna(2, "Dock"));
    let mut cluster = Cluster::start(folder);
    assert_eq!(cluster.json("readers")[1]["health"], Value::Null);
    cluster.json("audit run --zone Dock");
    cluster.run("audit show --zone Attic").exits(2).says(&["<Cage>", "Dock"]);
    cluster.folder.json("simulate facility.toml --tags 10 --zone Dock");
    cluster.restart_coordinator();
    cluster.wait_until_online();

    let readers = cluster.json("readers");
    let health = &readers[1]["health"];
    assert_eq!(readers[1]["zones"], json!(["<Cage>", "Dock", "Zone b"]));
    assert_eq!([&readers[0]["health"]["tags"], &health["tags"], &health["audit"]], [1, 2, 1]);
    assert!(health["read_rate"].as_f64() > Some(0.0) && health["signal_dbm"].is_null());
    assert_eq!(health["antennas"][1]["zone"], "Dock");
    assert_eq!(health["antennas"][1]["tags"], Value::Null);

    let http = Http::new(&cluster);
    assert_eq!(serde_json::from_str::<Value>(&http.get("/api/v1/readers", &[]).1).unwrap(), readers);
    let page = http.get("/readers", &[]).1;
    assert!(page.contains("data-label=\"Tags\">2<") && page.contains("&lt;Cage&gt;"), "{page}");
    assert!(!page.contains("<Cage>") && !page.contains("dBm") && !page.contains("id=\"overlap\""), "{page}");
    assert!(http.get("/tags?zone=Dock", &[]).1.contains("<option value=\"Dock\" selected>"));
    assert_eq!(http.get("/tags?zone=Attic", &[]).0, 400);

    let csv = cluster.run("readers --format csv").exits(0).stdout;
    let lines: Vec<_> = csv.lines().collect();
    assert_eq!(lines.len(), 3);
    assert!(lines[0].starts_with("reader,state,zone,model,firmware,problem,zones,audit,finished,tags,"), "{csv}");
    assert!(lines[2].starts_with("b,online,Zone b,") && lines[2].contains(",1,yes,2,"), "{csv}");
    let table = cluster.run("readers").exits(0).stdout;
    assert!(table.contains("TAGS/S") && !table.contains("DBM"), "{table}");
}

#[test]
fn tags_heard_twice_in_a_batch_are_warned_of_in_the_audit_the_terminal_and_the_dashboard() {
    let folder = Folder::with_pair();
    folder.write("facility.toml", folder.read("facility.toml").replace("x = 14", "x = 40"));
    let mut cluster = Cluster::coordinator_only(folder, "");
    // A world has each EPC once, so each reader gets a world of its own.
    let mut worlds = Vec::new();
    for (reader, x) in [("a", 0), ("b", 40)] {
        cluster.folder.write("world.csv", format!("epc,x,y\n000B,{x},0\n000C,{x},1\n"));
        cluster.radio.clear();
        cluster.start_world("");
        worlds.push(cluster.world.take());
        cluster.agents.insert(reader.into(), cluster.folder.start(&cluster.agent_line(reader)));
    }
    cluster.wait_until_online();
    cluster.json("inventory import inventory.csv");

    let said = "a and b both heard 2 tags, such as 000";
    let audit = cluster.json("audit run");
    assert!(audit["warnings"].to_string().contains(said), "{audit}");
    assert!(cluster.run("readers").exits(0).stdout.contains(said));
    assert!(Http::new(&cluster).get("/readers", &[]).1.contains(said));
    assert_eq!(cluster.json("readers")[1]["health"]["overlaps"][0]["reader"], "a");
}
