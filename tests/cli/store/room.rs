//! A disk that history has filled.

use std::io::Write;

use super::{QUICK, STORE, audit_ids, audited, edit, list, path, stop};
use crate::harness::{Cluster, Folder, eventually};

const TAGS: usize = 1000;
const BRIEF: &str = "ROLLCALL_RETENTION=1ms ROLLCALL_EVENTS_RETENTION=1ms";

/// Imports and audits another list, unless the disk is full.
fn add_history(cluster: &Cluster, version: usize) -> bool {
    cluster.folder.write("list.csv", list(version, TAGS));
    for line in ["inventory import list.csv", "audit run"] {
        let ran = cluster.run(line);
        if ran.code == Some(1) {
            ran.says(&["disk is full"]);
            return false;
        }
    }
    true
}

fn size(cluster: &Cluster) -> u64 {
    path(cluster, STORE).metadata().unwrap().len()
}

#[test]
fn a_shorter_retention_shrinks_the_file_also_of_an_earlier_release() {
    for sql in ["", "PRAGMA auto_vacuum = NONE; VACUUM"] {
        let mut cluster = audited(0);
        assert!((0..8).all(|version| add_history(&cluster, version)));
        let latest = cluster.run("audit show latest --format json").stdout;
        stop(&mut cluster);
        edit(&cluster, sql);
        let before = size(&cluster);
        cluster.env = format!("{QUICK} {BRIEF}");
        cluster.restart_coordinator();
        assert!(size(&cluster) < before / 2, "{} of {before}", size(&cluster));
        assert_eq!(cluster.run("audit show latest --format json").stdout, latest);
    }
}

/// A disk of 3 MB, mounted at the folder's `rollcall-data`.
struct SmallDisk(std::path::PathBuf);

const AS_ROOT: &str = "$([ \"$(id -u)\" = 0 ] || echo sudo)";

impl SmallDisk {
    fn mount(folder: &Folder) -> Self {
        folder.shell(&format!("mkdir rollcall-data; {AS_ROOT} mount -t tmpfs -o size=3m tmpfs rollcall-data")).exits(0);
        Self(folder.path().join("rollcall-data"))
    }

    /// As another program would.
    fn take_what_is_left(&self) {
        let mut file = std::fs::File::options().create(true).append(true).open(self.0.join("other")).unwrap();
        while file.write_all(&[1; 4096]).is_ok() {}
    }
}

impl Drop for SmallDisk {
    fn drop(&mut self) {
        Folder::new().shell(&format!("{AS_ROOT} umount --lazy '{}'", self.0.display()));
    }
}

#[test]
#[ignore = "needs root or sudo, to mount a small disk"]
fn a_full_disk_gives_a_backup_and_is_freed_by_a_shorter_retention() {
    for is_killed in [false, true] {
        let folder = Folder::with_pair();
        let disk = SmallDisk::mount(&folder);
        let mut cluster = Cluster::coordinator_only(folder, QUICK);
        let versions = (0..100).take_while(|&version| add_history(&cluster, version)).count();
        assert!((5..100).contains(&versions), "{versions}");
        disk.take_what_is_left();
        cluster.run("backup copy.db").exits(0);
        cluster.run("restore copy.db --data other").exits(0);

        if !is_killed {
            stop(&mut cluster);
            disk.take_what_is_left();
        }
        let before = size(&cluster);
        cluster.env = format!("{QUICK} {BRIEF}");
        cluster.restart_coordinator();
        eventually("room", || (size(&cluster) < before / 2).then_some(()));
        assert!(audit_ids(&cluster).len() <= 2);
        assert!((0..versions + 5).all(|version| add_history(&cluster, 1000 + version)));
        drop(disk);
    }
}
