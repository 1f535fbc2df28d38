//! Floors, drawings and advice, in `plan`, `init`, `demo`, the reports and the dashboard.

use std::net::TcpListener;
use std::path::Path;

use serde_json::json;

use crate::harness::{Cluster, EXAMPLE, Folder, Http};
use crate::web::MARKUP;

fn drawing() -> Vec<u8> {
    std::fs::read(Path::new(EXAMPLE).join("ground.png")).unwrap()
}

/// The pair of readers, of which `b` has a second antenna upstairs.
pub fn two_floors() -> Folder {
    let folder = Folder::with_pair();
    let floors = format!("[[floor]]\nid = 'ground'\nimage = 'plans/a.png'\nwidth = 28\n[[floor]]\nid = '{MARKUP}'\n");
    let readers = folder.read("facility.toml").replace("y = 0\n", "y = 0\nfloor = 'ground'\n");
    let antennas = "[[reader.antenna]]\nport = 1\n[[reader.antenna]]\nport = 2\nz = 20\nzone = 'Loft'\n";
    folder.write("facility.toml", format!("{floors}{readers}{antennas}floor = '{MARKUP}'\n"));
    std::fs::create_dir(folder.path().join("plans")).unwrap();
    folder.write("plans/a.png", drawing());
    folder
}

#[test]
fn plan_advises_and_its_report_draws_each_floor_apart() {
    let folder = two_floors();
    let plan = folder.json("plan facility.toml --report plan.html");
    assert_eq!([&plan["separations"], &plan["separations_complete"]], [&json!([["a", "b"]]), &json!(true)]);
    assert_eq!([&plan["coverage"][0]["floor"], &plan["coverage"][0]["area_m2"]], [&json!("ground"), &json!(462.0)]);
    let table = folder.run("plan facility.toml").exits(0).stdout;
    assert!(table.contains("save a batch:\n  a and b") && table.contains("On floor ground, antennas leave"), "{table}");
    assert!(folder.run("plan facility.toml --format csv").exits(0).stdout.contains("2,b,\"Zone b; Loft\""));

    let report = folder.read("plan.html");
    let count = |part: &str| report.split("<svg").skip(1).map(|sheet| sheet.matches(part).count()).collect::<Vec<_>>();
    assert_eq!([count("class=\"range "), count("data:image/png;base64,")], [[2, 1], [1, 0]]);
    assert!(report.contains("&lt;b/id=planted&gt;") && !report.contains("<b/id"));
    folder.run("plan facility.toml --report plans/a.png").exits(2).says(&["would be overwritten"]);
}

#[test]
fn the_dashboard_serves_a_drawing_to_viewers_only() {
    let cluster = Cluster::secured(two_floors());
    let http = Http::new(&cluster);
    let token = format!("Bearer {}", cluster.token("viewer"));
    let viewer = [("authorization", token.as_str())];
    let page = http.get("/", &viewer).1;
    let path = page.split('"').find(|value| value.starts_with("/drawings/")).unwrap();
    let response = http.send("GET", path, &viewer, b"");
    assert!(*response.body() == drawing() && response.headers()["content-type"] == "image/png");
    assert_eq!(response.headers()["cache-control"], "private, max-age=3600");
    assert_eq!(http.send("GET", "/", &viewer, b"").headers()["cache-control"], "no-store");
    assert_eq!([http.get(path, &[]).0, http.get("/drawings/a.png", &viewer).0], [303, 404]);
}

#[test]
fn init_copies_the_drawings_and_overwrites_nothing() {
    for (folder, name) in [(Folder::with_example(), "ground.png"), (two_floors(), "floor-1.png")] {
        folder.run("init site --facility facility.toml").exits(0);
        assert!(std::fs::read(folder.path().join("site").join(name)).unwrap() == drawing());
        assert_eq!(folder.json("plan site/facility.toml"), folder.json("plan facility.toml"));

        std::fs::create_dir(folder.path().join("used")).unwrap();
        folder.write(&format!("used/{name}"), "another");
        folder.run("init used --facility facility.toml").exits(2).says(&[name, "nothing was written"]);
        assert_eq!(std::fs::read_dir(folder.path().join("used")).unwrap().count(), 1);
    }
}

#[test]
fn the_timeline_numbers_batches_as_the_plan_does() {
    let folder = Folder::new();
    let audit = folder.json("simulate --grid 2x1 --tags 2000 --audits 2 --moved 0.05 --report audit.html");
    let turns = audit["batches"].as_array().unwrap();
    let planned: Vec<_> = turns.iter().map(|turn| if turn["readers"][0] == "r0-0" { "1" } else { "2" }).collect();
    let report = folder.read("audit.html");
    let shown: Vec<_> = report.split("<td class=\"tight\">").skip(1).map(|cell| &cell[..1]).collect();
    assert!(planned.len() > 2);
    assert_eq!(shown, planned);
}

#[test]
fn the_demo_refuses_a_port_that_was_asked_for_and_is_taken() {
    let holder = TcpListener::bind("127.0.0.1:0").unwrap();
    let taken = holder.local_addr().unwrap().to_string();
    let folder = Folder::new();
    folder.write("demo.toml", format!("seed = 1\nlisten = '{taken}'\n"));
    for line in [
        format!("demo --listen {taken} --http 127.0.0.1:0"),
        format!("demo --listen 127.0.0.1:0 --http {taken}"),
        format!("ROLLCALL_HTTP={taken} demo --listen 127.0.0.1:0"),
        "--config demo.toml demo --http 127.0.0.1:0".into(),
        "ROLLCALL_CONFIG=demo.toml demo --http 127.0.0.1:0".into(),
    ] {
        folder.run(&line).exits(1).says(&["cannot listen on", &taken]);
    }
}
