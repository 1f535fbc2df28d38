//! Checks one reader, with no coordinator.

use std::collections::BTreeMap;

use tokio::time::{Instant, sleep};

use super::reader::Reader;
use super::wire::Out;
use super::wire::numbers::message::CLOSE_CONNECTION;
use super::{Capabilities, Connect, Settings, TagRead};
use crate::RadioError;

/// What a reader is, and what it hears.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Probe {
    /// What it can do.
    pub capabilities: Capabilities,
    /// The ports that it read from. It is empty if the reader does not say which have antennas.
    pub antennas: Vec<u16>,
    /// How many tags each scan added.
    pub new_in_each_scan: Vec<usize>,
    /// Whether the scans stopped bringing new tags in time, as they must in an audit.
    pub finished: bool,
    /// The tags, in order.
    pub tags: Vec<TagRead>,
}

/// Scans as an audit would, but under no lease: nothing keeps other readers silent meanwhile.
pub async fn probe(reader: &dyn Connect, settings: &Settings) -> Result<Probe, RadioError> {
    let reader = Reader::open(reader, settings, &[]).await?;
    reader.check_antennas()?;
    sleep(reader.settle_time()).await;
    let (mut tags, mut new_in_each_scan, mut quiet) = (BTreeMap::new(), Vec::new(), 0);
    let end = Instant::now() + settings.turn_time;
    while quiet < settings.quiet_scans && Instant::now() < end {
        let before = tags.len();
        let reads = reader.read(settings.scan_time, end + settings.turn_time, &[]).await?;
        tags.extend(reads.into_iter().map(|read| (read.epc.clone(), read)));
        new_in_each_scan.push(tags.len() - before);
        quiet = if tags.len() > before { 0 } else { quiet + 1 };
    }
    let _ = reader.connection.ask(CLOSE_CONNECTION, Out::new()).await;
    let (finished, tags) = (quiet >= settings.quiet_scans, tags.into_values().collect());
    Ok(Probe { capabilities: reader.capabilities, antennas: reader.antennas, new_in_each_scan, finished, tags })
}
