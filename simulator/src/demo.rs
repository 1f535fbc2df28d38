//! Keeps a world busy for a demonstration: between audits, items leave, move and return.

use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;
use rollcall_agent::Agent;
use rollcall_common::{Epc, Timing};
use rollcall_coordinator::grpc::{Client, ClientError};
use rollcall_coordinator::hub::Hub;
use rollcall_coordinator::inventory::{ImportOptions, Inventory, Placement};
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;

use crate::{Channel, MemoryDial, World};

/// The first few audits follow each other at once, so that there is soon a history to look at.
const QUICK_AUDITS: u32 = 4;
const BETWEEN_AUDITS: Duration = Duration::from_secs(15);
/// About this many items are away at a time.
const AWAY: usize = 40;

struct Stockroom {
    here: Vec<Placement>,
    away: Vec<Placement>,
    rng: Rng,
}

impl Stockroom {
    fn any(&mut self) -> usize {
        self.rng.usize(..self.here.len())
    }

    fn bustle(&mut self) {
        for _ in 0..self.rng.usize(..=8 * self.away.len() / AWAY).min(self.away.len()) {
            self.here.push(self.away.swap_remove(self.rng.usize(..self.away.len())));
        }
        for _ in 0..self.rng.usize(3..10).min(self.here.len().saturating_sub(1)) {
            let tag = self.any();
            self.away.push(self.here.swap_remove(tag));
        }
        for _ in 0..self.rng.usize(1..4).min(self.here.len()) {
            let (tag, beside) = (self.any(), self.any());
            self.here[tag].at = self.here[beside].at;
        }
    }
}

/// Runs an agent for each of the hub's readers, imports `list` through `client`, and audits until the future is
/// dropped. Listed tags that are not among `tags` start beside their neighbours in the list, and then leave.
pub async fn demonstrate(
    hub: Arc<Hub>,
    mut client: Client,
    list: Inventory,
    tags: Vec<Placement>,
) -> Result<(), ClientError> {
    let (placed, mut stock) = (
        Inventory::from_epcs(tags.iter().map(|tag| tag.epc.clone())),
        Stockroom { here: tags, away: Vec::new(), rng: Rng::with_seed(1) },
    );
    let mut beside = stock.here.first().map(|tag| tag.at).unwrap_or_default();
    for epc in list.epcs() {
        match placed.position(epc) {
            Some(tag) => beside = stock.here[tag].at,
            None => stock.away.push(Placement { epc: epc.clone(), at: beside, plain: false }),
        }
    }
    let channel = Channel { pace: Some(Timing::default()), ..Channel::default() };
    let world = World::new(hub.facility(), [&stock.here[..], &stock.away].concat(), channel)
        .map_err(|it| ClientError::Failed(it.to_string()))?;
    let mut agents = JoinSet::new();
    for id in hub.facility().readers().iter().map(|reader| reader.id.as_str()) {
        let agent = world.radio(id).map(|radio| Agent::new(id, Arc::new(radio)));
        agents.extend(agent.map(|agent| agent.run(MemoryDial::new(hub.clone()), CancellationToken::new())));
    }
    // Two that nobody has listed.
    let strangers = (1..=2).filter_map(|serial| format!("E28011700000020A1B2C3D{serial:02X}").parse::<Epc>().ok());
    stock.here.extend(strangers.map(|epc| Placement { epc, at: beside, plain: false }));
    client.import(Arc::new(list), ImportOptions::default()).await?;
    for round in 1.. {
        let audit = client.start_audit(None, false).await?;
        client.watch_audit(audit.run.id, |_| ()).await?;
        hub.between_audits(|| world.rearrange(stock.here.clone())).await;
        stock.bustle();
        if round >= QUICK_AUDITS {
            tokio::time::sleep(BETWEEN_AUDITS).await;
        }
    }
    Ok(())
}
