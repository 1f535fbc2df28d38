//! `plan` and `simulate`.

use std::collections::BTreeMap;
use std::process::Stdio;

use rollcall_coordinator::protocol::Protocol;
use serde_json::{Value, json};

use crate::harness::{Folder, Ran, epcs, gone_from_example};

const AUDIT_EXAMPLE: &str = "simulate facility.toml --inventory inventory.csv --world world.csv";

#[test]
fn every_protocol_finds_what_is_gone_from_the_example() {
    let folder = Folder::with_example();
    for protocol in Protocol::ALL {
        let result = folder.json(&format!("{AUDIT_EXAMPLE} --protocol {protocol}"));
        assert_eq!(epcs(&result["missing"]), gone_from_example());
        assert_eq!((&result["protocol"], &result["complete"]), (&json!(protocol.name()), &json!(true)));
        assert_eq!((&result["failed_readers"], &result["unverified"]), (&json!([]), &json!([])));
    }
}

#[test]
fn a_lists_columns_are_shown_beside_a_missing_tag_and_stay_text() {
    let folder = Folder::new();
    folder
        .write("list.csv", "EPC,name\nAAAA,=1+1\u{1b}[2J\nBBBB,Cart\naaaa,Again\n")
        .write("world.csv", "epc,x,y\nBBBB,4,4\n");
    let line = "simulate --inventory list.csv --world world.csv";
    let table = folder.run(line).exits(0).says(&["warning", "list.csv"]).stdout;
    assert!(table.contains("AAAA         =1+1 [2J\n") && table.contains("2: 1 present, 1 missing"), "{table}");
    assert_eq!(
        folder.json(line)["missing"],
        json!([{"epc": "AAAA", "verdict": "missing", "fields": {"name": "=1+1\u{1b}[2J"}}])
    );
    let csv = folder.run(&format!("{line} --format csv")).exits(0).stdout;
    assert!(csv.contains("AAAA,missing,") && csv.contains(",'=1+1") && csv.contains("BBBB,present,"), "{csv}");
}

#[test]
fn plan_prints_batches_and_a_clique() {
    let folder = Folder::new();
    let readers = "[[reader]]\nid='a'\nx=0\ny=0\n[[reader]]\nid='b'\nx=14\ny=0\n[[reader]]\nid='c'\nx=29\ny=0\n";
    let plan = folder.write("f.toml", readers).json("plan f.toml");
    assert_eq!([&plan["readers"], &plan["edges"], &plan["lower_bound"]], [3, 1, 2]);
    assert_eq!((&plan["clique"], plan["batches"].as_array().unwrap().len()), (&json!(["a", "b"]), 2));
    assert!(folder.run("plan f.toml").exits(0).stdout.contains("interfere with each other: a, b"));
}

#[test]
fn a_disabled_reader_makes_unheard_tags_unverified() {
    let folder = Folder::new();
    folder.write("f.toml", "[[reader]]\nid='a'\nx=0\ny=0\n[[reader]]\nid='b'\nx=50\ny=0\nenabled=false\n");
    folder.write("list.txt", "AAAA\nBBBB\n").write("world.csv", "epc,x,y\nAAAA,0,0\nBBBB,50,0\n");
    let ran = folder.run("simulate f.toml --inventory list.txt --world world.csv --format json");
    let result = ran.exits(3).says(&["reader b is disabled"]).json();
    assert_eq!((epcs(&result["unverified"]), &result["missing"]), (vec!["BBBB".into()], &json!([])));
}

#[test]
fn processes_give_the_same_audit_and_the_trace_adds_up() {
    let folder = Folder::new();
    for protocol in Protocol::ALL {
        let line =
            format!("simulate --grid 3x2 --tags 3000 --unlisted 0.02 --loss 0.01 --seed 7 --protocol {protocol}");
        let result = folder.json(&format!("{line} --trace one.jsonl"));
        assert_eq!(folder.json(&format!("{line} --trace many.jsonl --processes")), result);
        assert_eq!(folder.read("one.jsonl"), folder.read("many.jsonl"));
        assert_ne!(folder.json(&line.replace("--seed 7", "--seed 8"))["missing"], result["missing"]);

        let mut batches: BTreeMap<u64, BTreeMap<String, f64>> = BTreeMap::new();
        for line in folder.read("one.jsonl").lines() {
            let round: Value = serde_json::from_str(line).unwrap();
            let n = |key: &str| round[key].as_f64().unwrap();
            let ms = ((n("header_bits") + n("payload_bits")) / 96.0).ceil() * 2.4
                + n("slots") * (0.4 + (n("slot_bits") - 1.0) * 0.025)
                + n("id_slots") * 2.4;
            assert!((ms - n("ms")).abs() < 1e-6, "{line}");
            *batches.entry(n("batch") as u64).or_default().entry(round["reader"].to_string()).or_default() += ms;
        }
        let total: f64 = batches.values().map(|readers| readers.values().copied().fold(0.0, f64::max)).sum();
        assert!((total - result["air"]["ms"].as_f64().unwrap()).abs() < 1e-3, "{protocol}");
    }
}

#[test]
fn a_long_epc_takes_an_id_slot_for_each_96_bits() {
    let folder = Folder::new();
    let slots = |words: usize| {
        folder.write("list.txt", "ABCD".repeat(words));
        folder.json("simulate --inventory list.txt --protocol inventory")["air"]["slots"].as_u64().unwrap()
    };
    assert_eq!([slots(7) - slots(6), slots(31) - slots(6)], [1, 5]);
}

#[cfg(target_os = "linux")]
#[test]
fn no_agent_outlives_a_killed_simulation() {
    use crate::harness::eventually;

    let folder = Folder::new();
    let mut parent = folder.start("simulate --grid 2x2 --tags 400000 --protocol inventory --processes");
    let stat = |pid: &str| std::fs::read_to_string(format!("/proc/{pid}/stat")).unwrap_or_default();
    let field = |pid: &str, n: usize| Some(stat(pid).rsplit_once(") ")?.1.split(' ').nth(n)?.to_owned());
    let agents = eventually("four agents", || {
        let pids = std::fs::read_dir("/proc").unwrap().filter_map(|entry| entry.ok()?.file_name().into_string().ok());
        let children: Vec<_> = pids.filter(|pid| field(pid, 1) == Some(parent.id().to_string())).collect();
        (children.len() == 4).then_some(children)
    });
    parent.signal("KILL");
    assert_eq!(parent.wait(), None);
    eventually("the agents to end", || agents.iter().all(|pid| field(pid, 0).is_none_or(|it| it == "Z")).then_some(()));
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let folder = Folder::with_example();
    for line in ["simulate --format csv", "simulate --format json", "simulate", "plan facility.toml"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let child = folder.command(line).stdout(writer).stderr(Stdio::piped()).spawn().unwrap();
        assert_eq!(Ran::after(line, child).exits(0).stderr, "");
    }
}

#[test]
fn compare_gives_the_same_figures_for_the_same_seed_and_charts_every_study() {
    let (folder, line) = (Folder::new(), "compare --tags 300,600 --missing-rate 0.2 --runs 4 --format json");
    let rows = folder.run(line).exits(0).json();

    assert!(folder.run(line).json() == rows && folder.run(&format!("{line} --seed 1")).json() != rows);
    assert_eq!(
        (rows.as_array().unwrap().len(), &rows[7]["protocol"], &rows[7]["wrong"]),
        (26, &json!("cr-mti"), &json!(0.0))
    );
    assert!(rows[7]["air_ms"].as_f64() > rows[7]["payload_ms"].as_f64() && rows[7]["air_ms_ci"].as_f64() > Some(0.0));

    let csv = folder
        .run("compare --all-studies --protocol ssmti,ismti --runs 1 --format csv --report all.html --charts svg")
        .exits(0)
        .stdout;
    assert!(csv.starts_with("protocol,tags,missing_rate,") && csv.contains(",nearly-all-missing\n"));
    assert_eq!(
        (
            folder.read("all.html").matches("<svg").count(),
            std::fs::read_dir(folder.path().join("svg")).unwrap().count()
        ),
        (16, 16)
    );
    assert!(!folder.read("all.html").contains("NaN"));
    folder.run("compare --study capture --protocol cls").exits(2);
}

#[test]
fn several_audits_build_on_each_other_and_the_last_is_printed() {
    let folder = Folder::new();
    let line = "simulate --grid 2x2 --tags 4000 --audits 3 --moved 0.01 --tag-memory 2s";
    let result = folder.json(&format!("{line} --trace trace.jsonl"));
    let earlier: Vec<_> = result["earlier_air_ms"].as_array().unwrap().iter().map(|ms| ms.as_f64().unwrap()).collect();
    assert!(earlier.len() == 2 && earlier[0] > 5.0 * earlier[1], "{earlier:?}");
    assert_eq!((&result["counts"]["missing"], &result["truth"]["false_missing"]), (&json!(80), &json!(0)));
    assert!(folder.read("trace.jsonl").contains(r#""kind":"roll""#));
    assert_eq!(folder.json(line), result);
    assert_eq!(folder.json("simulate --tags 100").get("earlier_air_ms"), None);
    folder.run("simulate --moved 0.1").exits(2).says(&["--audits"]);
}
