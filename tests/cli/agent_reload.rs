//! An agent takes up a changed list of readers on SIGHUP.
#![cfg(unix)]

use crate::harness::{Cluster, Folder, Process, epcs, eventually};

fn entry(id: &str, radio: &str) -> String {
    format!("[[readers]]\nid = '{id}'\nradio = '{radio}'\n")
}

fn start(cluster: &Cluster, settings: &str, flags: &str) -> Process {
    cluster.folder.write("agent.toml", settings);
    cluster.folder.start(&cluster.line(&format!("--config agent.toml agent --heartbeat beat {flags}")))
}

/// Gives the line in which the agent says what it did.
fn reload(cluster: &Cluster, agent: &Process, settings: &str) -> String {
    let answers = || agent.log().lines().filter(|line| line.contains("reloaded")).map(String::from).collect::<Vec<_>>();
    let earlier = answers().len();
    cluster.folder.write("agent.toml", settings);
    agent.signal("HUP");
    eventually("the reload", || answers().get(earlier).cloned())
}

fn wait_for_online(cluster: &Cluster, wanted: [bool; 2]) {
    cluster.wait_for_readers("the readers", |readers| readers.iter().map(|reader| reader["online"] == true).eq(wanted));
}

fn wait_for_health(cluster: &Cluster, code: i32) {
    eventually("the heartbeat", || (cluster.run("health --heartbeat beat").code == Some(code)).then_some(()));
}

fn times_linked(agent: &Process, reader: &str) -> usize {
    agent.log().matches(&format!("reader=\"{reader}\"}}: linked to the coordinator")).count()
}

#[test]
fn readers_are_added_restarted_and_removed_and_the_others_keep_their_links() {
    let mut cluster = Cluster::coordinator_only(Folder::with_pair(), "ROLLCALL_LEASE=2s");
    cluster.start_world("--llrp 127.0.0.1:0");
    cluster.json("inventory import inventory.csv");
    let a = entry("a", &cluster.radio);
    let b = entry("b", &cluster.world.as_ref().unwrap().word_after("reader b is at "));
    let mut agent = start(&cluster, &a, "");
    wait_for_online(&cluster, [true, false]);

    assert!(reload(&cluster, &agent, &a).ends_with("reloaded: nothing changed"));
    assert!(reload(&cluster, &agent, &format!("{a}{b}")).ends_with("reloaded: added `b`"));
    wait_for_online(&cluster, [true, true]);

    // The reader takes one client at a time, so the old connection must have gone.
    assert!(reload(&cluster, &agent, &format!("{a}{b}[llrp]\nquiet_scans = 2\n")).ends_with("reloaded: restarted `b`"));
    eventually("b to link again", || (times_linked(&agent, "b") == 2).then_some(()));
    wait_for_online(&cluster, [true, true]);

    let b = entry("b", &cluster.radio);
    assert!(reload(&cluster, &agent, &format!("{b}{a}")).ends_with("reloaded: restarted `b`"));
    eventually("b to link again", || (times_linked(&agent, "b") == 3).then_some(()));
    for (bad, cause) in [
        (format!("{a}[[readers"), "agent.toml"),
        (format!("{a}{a}"), "twice"),
        (format!("{a}{}", entry("c", "ftp://x")), "cannot use the radio"),
        (String::new(), "needs a reader"),
    ] {
        let said = reload(&cluster, &agent, &bad);
        assert!(said.contains("not reloaded") && said.contains(cause), "{said}");
    }
    wait_for_online(&cluster, [true, true]);
    assert_eq!(epcs(&cluster.json("audit run")["missing"]), ["000D"]);

    assert!(reload(&cluster, &agent, &a).ends_with("reloaded: removed `b`"));
    wait_for_online(&cluster, [true, false]);
    assert_eq!(times_linked(&agent, "a"), 1);
    agent.signal("TERM");
    assert_eq!(agent.wait(), Some(0));
}

#[test]
fn a_refused_reader_is_tried_again_and_the_heartbeat_follows_the_list() {
    let mut cluster = Cluster::secured(Folder::with_pair());
    cluster.agents.clear();
    wait_for_online(&cluster, [false, false]);
    let only_a = format!("ca = 'site/ca.crt'\nradio_token_file = 'site/world.token'\n{}", entry("a", &cluster.radio));
    let both = format!("{only_a}{}", entry("b", &cluster.radio));
    let agent = start(&cluster, &both, "--token-file site/agent.token");
    wait_for_health(&cluster, 0);

    cluster.run("token edit agent --remove-readers b").exits(0);
    agent.word_after("does not name reader `b`");
    wait_for_health(&cluster, 1);
    cluster.run("token edit agent --add-readers b").exits(0);
    assert!(reload(&cluster, &agent, &both).ends_with("reloaded: retried `b`"));
    wait_for_online(&cluster, [true, true]);

    assert!(reload(&cluster, &agent, &only_a).ends_with("reloaded: removed `b`"));
    wait_for_online(&cluster, [true, false]);
    let _ = std::fs::remove_file(cluster.folder.path().join("beat"));
    wait_for_health(&cluster, 0);
    assert_eq!(times_linked(&agent, "a"), 1);

    let token = cluster.run("token add second --role agent --readers a").exits(0).stdout;
    cluster.folder.write("site/agent.token", token);
    assert!(reload(&cluster, &agent, &only_a).ends_with("token changed; restarted `a`"));
    cluster.run("token revoke agent").exits(0);
    eventually("a to link again", || (times_linked(&agent, "a") == 2).then_some(()));
    wait_for_online(&cluster, [true, false]);
}
