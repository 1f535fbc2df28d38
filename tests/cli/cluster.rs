//! Agents and a world as processes of their own.

use std::sync::Arc;

use rollcall_coordinator::{audit, inventory};

use crate::harness::{Cluster, Folder, gone_from_example};

#[tokio::test(flavor = "multi_thread")]
async fn real_processes_audit_the_example_and_stop_on_sigterm() {
    let folder = Folder::with_example();
    let mut cluster = Cluster::start(&folder).await;
    let list = inventory::read(&folder.path().join("inventory.csv")).unwrap();
    let outcome = audit::run(&cluster.hub, audit::Request::new(Arc::new(list.inventory))).await;
    assert_eq!((outcome.failed.len(), outcome.counts().missing as usize), (0, gone_from_example().len()));

    for process in cluster.agents.values_mut().chain([&mut cluster.world]) {
        process.signal("TERM");
        assert_eq!(process.wait(), Some(0));
    }
    assert_eq!(cluster.world.word_after("overlaps="), "0");
}
