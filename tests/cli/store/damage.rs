//! A store that is not whole is refused, or read rightly.

use super::{JOURNAL, QUICK, SERVE, STORE, audit_ids, audited, bytes, edit, list, path, stop};
use crate::harness::{Cluster, eventually};

const PAGE: usize = 4096;

/// Starts the coordinator again, and gives what it said if it would not serve.
fn refusal(cluster: &mut Cluster) -> Option<String> {
    cluster.coordinator = cluster.folder.start(&format!("{QUICK} {SERVE}"));
    let log = eventually("an answer", || {
        Some(cluster.coordinator.log()).filter(|log| log.contains("error:") || log.contains("serving gRPC on "))
    });
    if log.contains("error:") {
        assert_ne!(cluster.coordinator.wait(), Some(0));
        return Some(log);
    }
    cluster.grpc = cluster.coordinator.word_after("serving gRPC on ");
    None
}

#[track_caller]
fn assert_refused(cluster: &mut Cluster) {
    let said = refusal(cluster).expect("it should not serve");
    assert!(["rollcall.db", "damaged", "restore a backup"].iter().all(|phrase| said.contains(phrase)), "{said}");
}

#[test]
fn a_store_with_its_end_cut_is_refused_untouched() {
    let mut cluster = audited(1);
    stop(&mut cluster);
    let whole = bytes(&cluster, STORE);
    for lost in [1, 100, PAGE, PAGE + 100, whole.len() - 100, whole.len() - 10, whole.len()] {
        let cut = &whole[..whole.len() - lost];
        cluster.folder.write(STORE, cut);
        assert_refused(&mut cluster);
        assert!(bytes(&cluster, STORE) == cut);
    }
    cluster.folder.write("cut.db", &whole[..whole.len() - 100]);
    cluster.folder.run("restore cut.db --data other").exits(1).says(&["cut.db", "damaged", "use another"]);
}

#[test]
fn a_store_that_is_damaged_while_it_is_served_gives_no_backup() {
    let mut cluster = audited(1);
    cluster.folder.write("list.csv", list(1, 500));
    cluster.json("inventory import list.csv");
    stop(&mut cluster);
    cluster.restart_coordinator();
    let whole = bytes(&cluster, STORE);
    let cut = whole[..whole.len() - 100].to_vec();
    let mut zeroed = whole.clone();
    zeroed[whole.len() - PAGE..].fill(0);
    for damaged in [cut, zeroed] {
        cluster.folder.write(STORE, damaged);
        cluster.run("backup copy.db").exits(1).says(&["rollcall.db", "damaged", "restore a backup"]);
        assert!(!path(&cluster, "copy.db").exists());
    }
}

#[test]
fn a_store_that_is_empty_or_gone_beside_its_journal_is_refused() {
    let mut cluster = audited(2);
    cluster.coordinator.kill();
    let store = bytes(&cluster, STORE);
    let journal = bytes(&cluster, JOURNAL);
    cluster.folder.write(STORE, "");
    assert_refused(&mut cluster);
    std::fs::remove_file(path(&cluster, STORE)).unwrap();
    assert_refused(&mut cluster);
    assert!(!path(&cluster, STORE).exists() && bytes(&cluster, JOURNAL) == journal);

    cluster.folder.write(STORE, store);
    cluster.restart_coordinator();
    assert_eq!(audit_ids(&cluster), [1, 2]);
}

#[test]
fn with_any_page_zeroed_or_the_end_cut_a_store_is_refused_or_read_rightly() {
    let mut cluster = audited(1);
    // Trees of two levels, a row that overflows its page, and a free page.
    for version in 1..=2 {
        cluster.folder.write("list.csv", list(version, 100 * version) + &format!("0xFFFF,{}\n", "x".repeat(9000)));
        cluster.json("inventory import list.csv");
        cluster.partial_audit();
    }
    let answers = |cluster: &Cluster| {
        ["inventory export", "audit list", "audit show 1", "audit show 2", "audit show 3", "audit diff", "events"]
            .map(|line| cluster.run(&format!("{line} --format json")).stdout)
    };
    let right = answers(&cluster);
    stop(&mut cluster);
    edit(&cluster, "CREATE TABLE spare (a); DROP TABLE spare");
    let whole = bytes(&cluster, STORE);

    let mut rng = fastrand::Rng::with_seed(13);
    let mut refused = 0;
    for start in (0..whole.len()).step_by(PAGE) {
        let mut zeroed = whole.clone();
        zeroed[start..start + PAGE].fill(0);
        let cut = whole[..start + rng.usize(..PAGE)].to_vec();
        for damaged in [zeroed, cut] {
            cluster.coordinator.kill();
            let _ = std::fs::remove_file(path(&cluster, JOURNAL));
            cluster.folder.write(STORE, &damaged);
            if let Some(said) = refusal(&mut cluster) {
                assert!(said.contains("restore a backup"), "at {start}: {said}");
                assert!(bytes(&cluster, STORE) == damaged || passes_sqlite(&cluster, &damaged), "at {start}");
                refused += 1;
            } else if answers(&cluster) != right {
                assert!(damaged.len() == whole.len() && passes_sqlite(&cluster, &damaged), "at {start}");
            }
        }
    }
    assert!(refused > whole.len() / PAGE, "{refused}");
}

fn passes_sqlite(cluster: &Cluster, store: &[u8]) -> bool {
    cluster.folder.write("checked.db", store);
    let db = rusqlite::Connection::open(path(cluster, "checked.db")).unwrap();
    db.query_row("PRAGMA integrity_check", [], |row| row.get::<_, String>(0)).is_ok_and(|finding| finding == "ok")
}
