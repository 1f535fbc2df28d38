//! One identity is one tag, and a tag can be named as its user knows it.

use crate::harness::{Cluster, Folder, Http, epcs};

/// The tags were written with filter 3 and a prefix of 9 digits, and the list guesses 1 and 7.
const WORLD: &str =
    "epc,x,y\nurn:epc:tag:sgtin-96:3.952123456.0789.1001,0,0\nurn:epc:tag:sgtin-96:1.9521234.056789.1002,14,0\n";
const LIST: &str = "GTIN,Serial,Asset,Name\n09521234567899,1001,00003001,Kühlbox\n09521234567899,1002,A/2,Saw\n\
                    09521234567899,1003,A/3,Saw\n";
const IMPORT: &str = "inventory import list.csv --filter 1 --company-prefix-length 7";

#[test]
fn a_tag_that_was_written_otherwise_than_the_list_guessed_is_present_and_keeps_its_real_epc() {
    let folder = Folder::with_pair();
    folder.write("world.csv", WORLD).write("list.csv", LIST);
    let simulate = "simulate facility.toml --inventory list.csv --world world.csv --filter 1 --company-prefix-length 7";
    let simulated = folder.json(simulate);
    assert_eq!([&simulated["counts"]["present"], &simulated["truth"]["false_present"]], [2, 0]);

    let mut cluster = Cluster::start(folder);
    cluster.json(IMPORT);
    let first = cluster.json("audit run");
    assert_eq!([&first["counts"]["present"], &first["counts"]["missing"], &first["counts"]["unexpected"]], [2, 1, 0]);
    assert!(first["warnings"].to_string().contains("1 of the present tags answered with another EPC"));
    let real = cluster.json("tag 00003001");
    assert_eq!(
        [&real["identity"], &real["verdict"], &real["reader"]],
        ["urn:epc:id:sgtin:952123456.0789.1001", "present", "a"]
    );
    for name in ["3036452148377540000003E9", "sgtin:9521234.056789.1001", "(01)09521234567899(21)1001", "kühlbox"] {
        assert_eq!(cluster.json(&format!("tag {name}"))["epc"], real["epc"], "{name}");
    }
    let http = Http::new(&cluster);
    assert!(http.get("/tags/A%2F2", &[]).1.contains("3036452148377540000003EA"));
    assert_eq!(http.get("/api/v1/tags/urn:epc:id:sgtin:9521234.056789.1001", &[]).0, 200);
    assert!(http.get("/api/v1/audits/latest/tags?verdict=all&q=KUHL", &[]).1.contains("Kühlbox"));
    cluster.run("tag saw").exits(2).says(&["2 tags have the value"]);

    assert_eq!(cluster.json(IMPORT)["unchanged"], 3);
    cluster.restart_coordinator();
    cluster.rearrange("epc,x,y\n");
    let missing = cluster.json("audit run")["missing"].clone();
    let gone = missing.as_array().unwrap().iter().find(|tag| tag["epc"] == real["epc"]).unwrap();
    assert_eq!([&gone["reader"], &gone["last_seen"]], [&real["reader"], &real["last_seen"]]);
    assert_eq!(cluster.json(&format!("{IMPORT} --remove"))["removed"], 3);
}

#[test]
fn a_site_with_no_list_takes_an_audits_own_result_as_its_first() {
    let cluster = Cluster::start(Folder::with_pair());
    cluster.folder.write("empty.csv", "epc\n");
    cluster.json("inventory import empty.csv --allow-empty");
    cluster.json("audit run");
    for format in ["csv", "xlsx", "json"] {
        cluster.run(&format!("audit show 1 --format {format} --output first.{format}")).exits(0);
        cluster.run(&format!("inventory import first.{format}")).exits(0).says(&["own results"]);
        assert_eq!(cluster.run("inventory export --format csv").stdout, "epc\n000A\n000B\n000C\n");
    }
    assert_eq!(epcs(&cluster.json("audit run --verdict present")["present"]).len(), 3);
}
