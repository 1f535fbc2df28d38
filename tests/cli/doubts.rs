//! A doubt reaches every way of reading a result.

use serde_json::json;

use crate::harness::{Cluster, Folder, Http};

#[test]
fn a_doubt_reaches_the_table_json_csv_the_dashboard_and_events() {
    let mut cluster = Cluster::start(Folder::with_pair());
    cluster.json("audit run");
    cluster.rearrange("epc,x,y\n000A,14,1\n000B,14,0\n000C,14,1\n");
    cluster.agents.remove("b");
    cluster.partial_audit();
    let result = cluster.partial_audit();

    let moved = &result["missing"][0];
    assert_eq!([&moved["epc"], &moved["doubt"], &moved["reason"]], [&json!("000A"), &json!("b was out"), &json!(null)]);
    assert_eq!([&result["unverified"][0]["reason"], &result["unverified"][0]["doubt"]], ["reader_out", "b was out"]);
    assert_eq!(
        result["doubts"][1],
        json!({"verdict": "unverified", "tags": 3, "reason": "reader_out", "doubt": "b was out"})
    );
    assert_eq!(cluster.json("tag 000B")["changes"][0]["reason"], "reader_out");

    let table = cluster.run("audit show").exits(3).stdout;
    assert!(table.contains("DOUBT") && table.contains("1 missing may have moved: b was out"), "{table}");
    for line in ["audit show --format csv", "tag 000A", "events", "events --format csv"] {
        let printed = cluster.run(line).stdout;
        assert!(printed.contains("000A") && printed.contains("b was out"), "{line}: {printed}");
    }
    for path in ["/", "/tags", "/tags/000A", "/audits/3", "/api/v1/audits/latest/tags", "/api/v1/tags/000A"] {
        assert!(Http::new(&cluster).get(path, &[]).1.contains("b was out"), "{path}");
    }
}
