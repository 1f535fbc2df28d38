//! Agents that die, freeze, never come or are turned away.

use rollcall_proto::transport::{Credentials, dial};
use rollcall_proto::v1::agents_client::AgentsClient;
use rollcall_proto::v1::{Hello, from_agent, refusal, to_agent};
use serde_json::json;

use crate::harness::{Cluster, Folder, epcs};

#[test]
fn a_frozen_or_killed_agent_gives_a_partial_audit_and_a_restarted_one_gets_its_place_back() {
    let mut cluster = Cluster::start(Folder::with_pair());
    assert_eq!(epcs(&cluster.json("audit run")["missing"]), ["000D"]);

    cluster.agents["b"].signal("STOP");
    let frozen = cluster.partial_audit();
    let _frozen_agent = cluster.agents.remove("b");
    let successor = cluster.folder.start(&cluster.agent_line("b"));
    successor.word_after("the radio is up");
    assert_eq!(epcs(&cluster.json("audit run")["missing"]), ["000D"]);
    drop(successor);

    for result in [frozen, cluster.partial_audit()] {
        assert_eq!((&result["failed_readers"], &result["missing"]), (&json!(["b"]), &json!([])));
        assert_eq!(epcs(&result["unverified"]), ["000B", "000C", "000D"]);
    }
    assert_eq!(cluster.json("readers")[1]["online"], false);
    assert!(cluster.run("audit show latest").exits(3).stdout.contains("reader b failed"));
}

#[test]
fn a_tag_is_still_missing_if_its_last_reader_finished() {
    let mut cluster = Cluster::start(Folder::with_pair());
    cluster.json("audit run");
    cluster.folder.write("world.csv", "epc,x,y\n000B,14,0\n000C,14,1\n");
    cluster.start_world("");
    cluster.agents.remove("b");
    let result = cluster.partial_audit();
    assert_eq!((epcs(&result["missing"]), epcs(&result["unverified"]).len()), (vec!["000A".into()], 3));
}

#[test]
fn an_agent_killed_in_its_turn_gives_a_second_pass_and_no_overlap() {
    let mut cluster =
        Cluster::start_with(Folder::with_pair(), "ROLLCALL_AIR_SEGMENT_MS=200 ROLLCALL_LEASE=2s", "--paced");
    cluster.json("audit run --no-wait --protocol inventory");
    cluster.wait_for_readers("a's turn", |readers| readers[0]["transmitting"] == true);
    cluster.agents.remove("a");
    cluster.partial_audit();
    let result = cluster.run("audit show 1 --format json").exits(3).json();
    assert_eq!((&result["failed_readers"], &result["missing"]), (&json!(["a"]), &json!([])));
    assert_eq!(epcs(&result["unverified"]), ["000A", "000D"]);
    let world = cluster.world.as_ref().unwrap();
    world.signal("TERM");
    assert_eq!(world.word_after("overlaps="), "0");
}

#[test]
fn agents_may_start_first_or_never_and_a_dead_radio_is_not_online() {
    let mut cluster = Cluster::coordinator_only(Folder::with_pair(), "ROLLCALL_LEASE=2s ROLLCALL_AGENT_WAIT=1s");
    cluster.json("inventory import inventory.csv");
    assert_eq!(cluster.partial_audit()["failed_readers"], json!(["a", "b"]));
    cluster.start_world("");
    cluster.coordinator.kill();
    let early = cluster.folder.start(&cluster.agent_line("a"));
    early.word_after("will keep trying");
    cluster.agents.insert("a".into(), early);
    cluster.restart_coordinator();
    cluster.start_agents();
    assert_eq!(cluster.json("audit run")["complete"], true);

    cluster.world = None;
    cluster.wait_for_readers("radios down", |readers| {
        readers.iter().all(|it| it["online"] == false && it["agent_connected"] == true)
    });
    assert!(cluster.partial_audit()["failures"][0]["reason"].as_str().unwrap().contains("radio"));
}

#[test]
fn a_disabled_readers_tags_are_not_called_missing() {
    let mut cluster = Cluster::start(Folder::with_pair());
    cluster.json("audit run");
    cluster.folder.write("facility.toml", cluster.folder.read("facility.toml") + "enabled = false\n");
    cluster.restart_coordinator();
    cluster.wait_until_online();
    let result = cluster.partial_audit();
    assert_eq!(
        [&result["missing"], &result["failed_readers"], &result["disabled_readers"]],
        [&json!([]), &json!([]), &json!(["b"])]
    );
    let readers: Vec<_> = result["batches"].as_array().unwrap().iter().map(|batch| &batch["readers"]).collect();
    assert_eq!(readers, [&json!(["a"]); 2]);
}

#[tokio::test]
async fn an_unknown_reader_a_second_agent_and_another_version_are_refused() {
    let cluster = Cluster::start(Folder::with_pair());
    cluster
        .folder
        .run(&format!("ROLLCALL_READER=007 agent --coordinator {} --radio {}", cluster.grpc, cluster.radio))
        .exits(2)
        .says(&["no reader \"007\""]);
    cluster.folder.run(&cluster.agent_line("a")).exits(2).says(&["another live agent"]);

    let hello =
        from_agent::Message::Hello(Hello { reader: "a".into(), instance: 1, link_version: 2, release: "9.0".into() });
    let mut agents = AgentsClient::new(dial(&cluster.grpc, &Credentials::default()).unwrap());
    let answer = agents.link(tokio_stream::iter([hello.into()])).await.unwrap().get_mut().message().await.unwrap();
    let Some(to_agent::Message::Refusal(refusal)) = answer.unwrap().message else { panic!("not refused") };
    assert!(refusal.reason() == refusal::Reason::IncompatibleVersion && refusal.message.contains("9.0"));
    assert_eq!(cluster.json("audit run")["complete"], true);
}
