//! Agents and coordinators of the first release, whose rounds are plain scans and calls.

use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use rollcall_agent::llrp::{LlrpRadio, Settings};
use rollcall_agent::{Radio, RadioError};
use rollcall_proto::v1::{Lease, RadioInfo, Reply, Round, Stamp};

use super::floor;
use super::rig::Rig;

/// Knows nothing of a `Listen`. Its scans pass over the EPCs that are `hidden`, as they do behind a left-over filter or
/// at a late antenna, and its calls do not.
struct Released {
    radio: LlrpRadio,
    hidden: fn(&[u8]) -> bool,
}

#[async_trait]
impl Radio for Released {
    async fn describe(&self) -> Result<RadioInfo, RadioError> {
        self.radio.describe().await
    }

    async fn clock(&self) -> Result<Stamp, RadioError> {
        self.radio.clock().await
    }

    async fn open(&self, lease: Lease, batch: u32) -> Result<(), RadioError> {
        self.radio.open(lease, batch).await
    }

    async fn renew(&self, lease: Lease) -> Result<(), RadioError> {
        self.radio.renew(lease).await
    }

    async fn transmit(&self, round: Round) -> Result<Reply, RadioError> {
        let is_call = round.scan.as_ref().is_some_and(|scan| !scan.select.is_empty());
        let mut reply = self.radio.transmit(Round { command: Default::default(), ..round }).await?;
        reply.epcs.retain(|epc| is_call || !(self.hidden)(epc));
        Ok(reply)
    }

    async fn close(&self, turn: u64) -> Result<(), RadioError> {
        self.radio.close(turn).await
    }
}

async fn rig(side: u32, tags: usize, seed: u64, hidden: fn(&[u8]) -> bool) -> Rig {
    let mut settings = Settings::default();
    settings.session = 0;
    settings.turn_time = Duration::from_secs(60);
    let radio = |rig: &Rig, reader: usize| -> Arc<dyn Radio> {
        Arc::new(Released { radio: LlrpRadio::start(rig.lines[reader].clone(), settings.clone()), hidden })
    };
    Rig::new(floor(side, tags, seed), |_| ()).start_with(radio).await
}

#[tokio::test(start_paused = true)]
async fn a_released_agent_earns_a_missing_from_its_repeats_with_a_caveat() {
    for seed in 0..5 {
        let outcome = rig(2, 300, seed, |_| false).await.complete_audit().await;
        assert!(outcome.counts().missing == 6 && outcome.caveat.unwrap().contains("counts of repeats"));
        assert_eq!((outcome.llrp.unwrap().called, outcome.llrp.unwrap().answered), (4 * 6, 0));
    }
}

#[tokio::test(start_paused = true)]
async fn a_released_agent_with_too_many_tags_or_blind_scans_calls_nothing_missing() {
    assert!(rig(1, 2000, 0, |_| false).await.failure().await.contains("upgrade it"));
    let blind = rig(1, 300, 0, |epc| epc[11] % 2 == 0).await.failure().await;
    assert!(blind.contains("its scans pass tags over"), "{blind}");
}
