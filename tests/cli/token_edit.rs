//! Editing the readers that a token may serve, and the tokens of renamed readers.

use serde_json::json;

use crate::harness::{Cluster, Folder};

#[test]
fn an_edit_ends_only_the_links_that_the_token_has_lost_and_keeps_its_secret() {
    let mut cluster = Cluster::secured(Folder::with_pair());
    cluster.run("token edit agent --add-readers c").exits(0).says(&["no reader \"c\" yet"]);
    cluster.run("token edit agent --remove-readers a").exits(0);
    let mut lost = cluster.agents.remove("a").unwrap();
    assert_eq!(lost.wait(), Some(2));
    lost.word_after("does not name reader `a`");
    cluster.folder.run(&cluster.agent_line("a")).exits(2).says(&["token edit"]);

    let said = cluster.run("token edit agent --readers b,a,b").exits(0).stdout;
    assert_eq!(said, "\"agent\" now names `b`, `a`.\n");
    cluster.start_agents();
    cluster.json("audit run");
    assert_eq!(cluster.agents["b"].log().matches("linked to the coordinator").count(), 1);
}

#[test]
fn a_bad_edit_changes_nothing() {
    let folder = Folder::with_pair();
    folder.run("init site --facility facility.toml").exits(0);
    let before = folder.read("site/tokens.toml");
    for (edit, cause) in [
        ("agent", "--add-readers"),
        ("agent --readers a --add-readers b", "cannot be used with"),
        ("nobody --readers a", "no token is called `nobody`"),
        ("viewer --readers a", "names no readers"),
        ("agent --add-readers c --remove-readers d", "does not name reader `d`"),
        ("agent --remove-readers a,b", "token revoke"),
        ("agent --readers a,,b", "needs an ID"),
    ] {
        folder.run(&format!("token edit {edit} --tokens site/tokens.toml")).exits(2).says(&[cause]);
        assert_eq!(folder.read("site/tokens.toml"), before);
    }
}

#[test]
fn a_token_serves_a_renamed_reader_by_either_of_its_ids() {
    let folder = Folder::with_pair();
    folder.run("init site --facility facility.toml").exits(0);
    let renamed = folder.read("facility.toml").replace("id = 'a'", "id = 'aisle'\nformerly = ['a']");
    folder.write("facility.toml", &renamed).write("site/facility.toml", &renamed);
    let cluster = Cluster::start_with(folder, "ROLLCALL_LEASE=2s ROLLCALL_CONFIG=site/rollcall.toml", "");
    assert_eq!(cluster.json("readers")[0]["id"], json!("aisle"));

    cluster.run("token edit agent --add-readers aisle").exits(0);
    cluster.run("token edit agent --remove-readers aisle").exits(0).says(&["may still serve \"aisle\""]);
    cluster.run("token edit agent --readers aisle,b").exits(0);
    // The token lets the old ID by, so that it is the hub that answers.
    let old = cluster.folder.run(&cluster.agent_line("a")).exits(2);
    assert!(old.stderr.contains("refused") && !old.stderr.contains("its token"), "{}", old.stderr);
    cluster.json("audit run");

    cluster.run("token edit agent --readers b").exits(0);
    cluster.agents["aisle"].word_after("does not name reader `aisle`");
    cluster.folder.run(&cluster.agent_line("a")).exits(2).says(&["does not name reader `a`"]);
}
