//! Lists in, and results out.

use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::harness::{Cluster, Folder, Ran, epcs, outside};

const DRILL: &str = "3036452148377540000003E9";

fn folder() -> Folder {
    let folder = Folder::with_pair();
    folder.write("inventory.csv", format!("epc,name\n000A,=cmd|x\n000B,Kühlbox;=1+1\n000C,Crate\n{DRILL},Drill\n"));
    folder
}

const SIMULATE: &str = "simulate facility.toml --inventory inventory.csv --world world.csv";

#[test]
fn check_says_what_it_chose_and_skipped_and_reads_standard_input() {
    let folder = Folder::new();
    folder.write(
        "list.txt",
        "Stock\nName;Kennung\nSaw;urn:epc:id:sgtin:9521234.056789.1001\nTape;\nSaw;0x3036452148377540000003e9\n",
    );
    folder.run("inventory check list.txt").exits(2).says(&["list.txt:3", "--filter"]);
    let said = folder.run("inventory check list.txt --filter 1").exits(0).stdout;
    for phrase in [
        "1 tag, read as UTF-8 text, separated by semicolons",
        "Kennung; the header is on line 2",
        "1 title or comment, 1 repeat, 1 row with no EPC",
    ] {
        assert!(said.contains(phrase), "{said}");
    }
    let mut piped = folder.command("inventory check - --filter 1 --format hex");
    let list = std::fs::File::open(folder.path().join("list.txt")).unwrap();
    piped.stdin(list).stdout(Stdio::piped()).stderr(Stdio::piped());
    assert_eq!(Ran::after("-", piped.spawn().unwrap()).exits(0).stdout, format!("{DRILL}\n"));
}

#[test]
fn csv_keeps_accents_and_runs_nothing_and_results_can_be_filtered() {
    let folder = folder();
    let csv = folder.run(&format!("{SIMULATE} --format csv")).exits(0).stdout;
    assert!(csv.starts_with("\u{FEFF}epc,"), "{csv}");
    assert!(csv.contains(",'=cmd|x\n") && csv.contains(",\"Kühlbox;'=1+1\"\n"), "{csv}");
    assert_eq!(folder.json(SIMULATE)["missing"][0]["identity"], "urn:epc:id:sgtin:9521234.056789.1001");

    folder.write("facility.toml", folder.read("facility.toml").replace("Zone ", "Z"));
    let in_b = folder
        .run(&format!("{SIMULATE} --verdict present,missing --zone Zb --format json"))
        .exits(0)
        .says(&["leaves out 1 tag"])
        .json();
    assert_eq!((epcs(&in_b["present"]), &in_b["missing"]), (vec!["000B".into(), "000C".into()], &json!([])));
    folder.run(&format!("{SIMULATE} --zone Zc")).exits(2).says(&["`Za`, `Zb`"]);
}

#[test]
#[ignore = "needs GS1's schema, jsonschema and openpyxl"]
fn outside_data_epcis_is_valid_and_a_workbook_holds_only_text() {
    let folder = folder();
    let events = |flags: &str| {
        folder.run(&format!("{SIMULATE} --format epcis -o epcis.json {flags}")).exits(0);
        serde_json::from_str::<Value>(&folder.read("epcis.json")).unwrap()["epcisBody"]["eventList"].take()
    };
    assert_eq!(events("").as_array().unwrap().len(), 2);
    let all = events("--verdict present,missing");
    assert_eq!(
        [&all[0]["epcList"][0], &all[0]["bizLocation"]["id"], &all[2]["disposition"]],
        ["urn:epc:raw:16.x000A", "urn:rollcall:zone:Zone%20a", "unknown"]
    );
    folder.run(&format!("{SIMULATE} --format xlsx -o result.xlsx")).exits(0);

    let mut check = Command::new("python3");
    check
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/peers/check_exports.py"))
        .arg(outside("epcis/epcis-json-schema.json"));
    let rows = Ran::of("check", check.args(["epcis.json", "result.xlsx"]).current_dir(folder.path())).exits(0).json();
    assert_eq!(
        [&rows[1][0], &rows[2][0], &rows[2][4]],
        [&json!(["s", DRILL]), &json!(["s", "000A"]), &json!(["s", "=cmd|x"])]
    );
}

#[test]
fn two_audits_can_be_compared() {
    let mut cluster = Cluster::start(Folder::with_pair());
    cluster.json("audit run");
    cluster.run("audit diff").exits(2).says(&["only one audit"]);
    cluster.rearrange("epc,x,y\n000B,0,0\n000C,14,1\n000D,14,0\nBEEF,0,0\n");
    cluster.json("audit run");
    let changes = |line: &str| {
        let change = |it: &Value| format!("{} {}", it["change"].as_str().unwrap(), it["epc"].as_str().unwrap());
        cluster.json(line)["changes"].as_array().unwrap().iter().map(change).collect::<Vec<_>>()
    };
    assert_eq!(changes("audit diff"), ["missing 000A", "unexpected BEEF", "returned 000D", "moved 000B"]);
    assert_eq!(changes("audit diff 2 1"), ["missing 000D", "returned 000A", "moved 000B", "left BEEF"]);
}

#[test]
fn a_lists_column_never_shares_a_heading_with_one_of_ours() {
    let cluster = Cluster::start(Folder::with_pair());
    cluster.json("audit run");
    cluster.folder.write("named.csv", format!("epc,Identity,zone,change\n{DRILL},Drill,North,none\n"));
    cluster.json("inventory import named.csv");
    cluster.json("audit run");
    let headings = |line: &str| cluster.run(line).exits(0).stdout.lines().next().unwrap().to_owned();
    let words = |line: &str| headings(line).split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(words("inventory export --format table"), "EPC IDENTITY LIST_IDENTITY ZONE CHANGE");
    assert!(words("audit show 2").starts_with("MISSING EPC IDENTITY LIST_IDENTITY LIST_ZONE CHANGE"));
    assert!(headings("audit show 2 --format csv").ends_with(",identity,list_Identity,list_zone,change"));
    assert!(headings("audit diff --format csv").ends_with(",now at,list_Identity,zone,list_change"));
}

#[test]
fn an_earlier_audit_reads_as_it_did_whether_or_not_the_list_has_changed_since() {
    let (mut cluster, all) = (Cluster::start(Folder::with_pair()), "--verdict present,missing,unverified,unexpected");
    let mut results = vec![cluster.json(&format!("audit run {all}"))];
    for world in [
        "000B,0,0\n000D,14,0\nBEEF,0,0\nF00D,0,0",
        "000B,0,0\n000C,14,0\nBEEF,14,0\nF00D,0,0",
        "000A,0,0\nCAFE,0,0\nF00D,0,0",
    ] {
        cluster.rearrange(&format!("epc,x,y\n{world}\n"));
        results.push(cluster.json(&format!("audit run {all}")));
    }
    for _ in 0..2 {
        results.iter().for_each(|then| assert_eq!(&cluster.json(&format!("audit show {} {all}", then["id"])), then));
        cluster.folder.write("more.txt", "BEEF\n");
        cluster.json("inventory import more.txt --add");
        cluster.json("audit run");
    }
}
