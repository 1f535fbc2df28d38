//! Backups, restores, and those who follow events across them.

use std::collections::BTreeSet;

use rollcall_proto::transport::{Credentials, dial};
use rollcall_proto::v1::{self, coordinator_client::CoordinatorClient};

use super::{JOURNAL, QUICK, STORE, audit_ids, audited, bytes, event_ids, list, path, stop};
use crate::harness::{Cluster, Folder, Http};

fn files(cluster: &Cluster) -> BTreeSet<String> {
    let entries = path(cluster, "rollcall-data").read_dir().unwrap();
    entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
}

fn restore(cluster: &mut Cluster, backup: &str) {
    cluster.coordinator.kill();
    std::fs::remove_dir_all(path(cluster, "rollcall-data")).unwrap();
    cluster.run(&format!("restore {backup}")).exits(0);
    cluster.restart_coordinator();
}

#[test]
fn a_copied_store_is_restored_with_its_journal() {
    let mut cluster = audited(2);
    cluster.coordinator.kill();
    let store = bytes(&cluster, STORE);
    let journal = bytes(&cluster, JOURNAL);
    cluster.folder.write("copy.db", &store).write("copy.db-wal", &journal);
    restore(&mut cluster, "copy.db");
    assert_eq!(audit_ids(&cluster), [1, 2]);
    assert_eq!(event_ids(&cluster, 0), [1, 2]);
    assert!(bytes(&cluster, "copy.db") == store && bytes(&cluster, "copy.db-wal") == journal);
    assert!(!files(&cluster).iter().any(|name| name.starts_with("restore-")));

    cluster.folder.write("copy.db-wal", vec![0; journal.len()]);
    cluster.run("restore copy.db --data other").exits(1).says(&["copy.db-wal", "not a journal"]);
    cluster.run("backup backup.db").exits(0);
    cluster.folder.write("backup.db-wal", &journal);
    cluster.run("restore backup.db --data other").exits(1).says(&["backup.db-wal", "another store"]);
}

#[test]
fn unfinished_copies_are_cleared_and_a_persons_files_are_not() {
    let mut cluster = audited(1);
    cluster.run("backup copy.db").exits(0);
    cluster.coordinator.kill();
    let mut expected = files(&cluster);
    let copy = bytes(&cluster, "copy.db");
    for name in ["backup-x7Qa2B", "backup-x7Qa2B-journal", "restore-09zZab", "restore-09zZab-wal"] {
        cluster.folder.write(&format!("rollcall-data/{name}"), &copy);
    }
    cluster.folder.write("rollcall-data/backup-qwerty", "");
    for name in ["backup-monday", "backup-260105", "backup-x7Qa2B.db", "backup-before-upgrade"] {
        cluster.folder.write(&format!("rollcall-data/{name}"), &copy);
        expected.insert(name.into());
    }
    cluster.restart_coordinator();
    assert_eq!(files(&cluster), expected);
}

/// The connection must answer pings while the test waits for other processes.
#[tokio::test(flavor = "multi_thread")]
async fn a_backup_is_of_one_moment_and_puts_nothing_beside_the_store() {
    let mut cluster = audited(0);
    // More than the connection holds, so that most of it is read after the list has changed.
    let wide = |version| list(version, 12).replace(",0", &format!(",{}", "y".repeat(900_000)));
    cluster.folder.write("list.csv", wide(1));
    cluster.json("inventory import list.csv");
    cluster.partial_audit();
    let before = files(&cluster);
    let exported = cluster.json("inventory export");

    let mut client = CoordinatorClient::new(dial(&cluster.grpc, &Credentials::default()).unwrap());
    let mut parts = client.backup(v1::BackupRequest {}).await.unwrap().into_inner();
    cluster.folder.write("list.csv", wide(2));
    cluster.json("inventory import list.csv");
    cluster.partial_audit();
    assert_eq!(files(&cluster), before);
    let mut copy = Vec::new();
    while let Some(part) = parts.message().await.unwrap() {
        copy.extend(part.data);
    }
    let _unread = client.backup(v1::BackupRequest {}).await.unwrap();
    cluster.coordinator.kill();
    assert_eq!(files(&cluster), before);

    let folder = Folder::with_pair();
    folder.write("copy.db", copy).run("restore copy.db").exits(0);
    let restored = Cluster::coordinator_only(folder, QUICK);
    assert_eq!(audit_ids(&restored), [1]);
    assert!(restored.json("inventory export") == exported);
}

#[test]
fn after_a_restore_a_follower_gets_every_new_event_or_is_told_why_not() {
    let mut cluster = audited(2);
    cluster.run("backup copy.db").exits(0);
    cluster.partial_audit();
    let mut undone = vec![3];
    for by_hand in [false, true] {
        if by_hand {
            stop(&mut cluster);
            cluster.folder.write(STORE, bytes(&cluster, "copy.db"));
            cluster.restart_coordinator();
        } else {
            restore(&mut cluster, "copy.db");
        }
        assert!(event_ids(&cluster, 2).is_empty());
        for audits in 0..=3 {
            let http = Http::new(&cluster);
            for after in &undone {
                cluster.run(&format!("events --after {after}")).exits(2).says(&["restored"]);
                cluster.run(&format!("events --after {after} --follow")).exits(2).says(&["restored"]);
                assert_eq!(http.get(&format!("/api/v1/events?after={after}"), &[]).0, 410);
            }
            assert_eq!(event_ids(&cluster, 2).len(), audits);
            assert_eq!(http.get("/api/v1/events?after=2", &[]).1.matches("audit_finished").count(), audits);
            cluster.partial_audit();
        }
        cluster.restart_coordinator();
        let all = event_ids(&cluster, 0);
        assert_eq!(all.len(), 6);
        assert_eq!(event_ids(&cluster, all[2]), all[3..]);
        cluster.run("events --after 3").exits(2).says(&["follow from 2"]);
        undone.push(all[2]);
    }
}

#[test]
fn a_restore_adds_nothing_to_what_a_receiver_has_yet_to_take() {
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let env = format!("{QUICK} ROLLCALL_EVENTS_MQTT=mqtt://{}", silent.local_addr().unwrap());
    let mut cluster = Cluster::coordinator_only(Folder::with_pair(), &env);
    cluster.partial_audit();
    cluster.run("backup copy.db").exits(0);
    restore(&mut cluster, "copy.db");
    cluster.partial_audit();
    let metrics = Http::new(&cluster).get("/metrics", &[]).1;
    let pending = metrics.lines().find(|line| line.starts_with("rollcall_events_pending")).unwrap();
    assert_eq!(pending.rsplit(' ').next().unwrap().parse(), Ok(2.0));
}
