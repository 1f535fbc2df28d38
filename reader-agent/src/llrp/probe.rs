//! Checks one reader, with no coordinator.

use std::sync::Arc;
use std::time::Duration;

use rollcall_common::{Epc, Promise};
use rollcall_proto::v1::{AntennaListened, HeardTag, Listen, Listened};
use tokio::sync::watch;
use tokio::time::Instant;
use tracing::warn;

use super::listening::Listening;
use super::reader::Reader;
use super::scanner::Scanner;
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
    /// The ports that it read from.
    pub antennas: Vec<u16>,
    /// What each of them did.
    pub by_antenna: Vec<AntennaListened>,
    /// How many tags each scan added.
    pub new_in_each_scan: Vec<usize>,
    /// Whether it listened long enough in time, as it must in an audit.
    pub finished: bool,
    /// How long that took.
    pub time: Duration,
    /// The session that it read in.
    pub session: u8,
    /// Whether it could not read each tag once, so that its repeats were counted.
    pub counts_repeats: bool,
    /// The RF mode in force, if the reader says.
    pub rf_mode: Option<u16>,
    /// The share of hops in which its tags answer, if that is clearly low.
    pub low_share: Option<f64>,
    /// What may have cost reads, with the remedy.
    pub warnings: Vec<String>,
    /// The tags, in order.
    pub tags: Vec<TagRead>,
}

/// Reads as an audit would under the default promise, but under no lease: nothing keeps other readers silent meanwhile.
pub async fn probe(reader: &dyn Connect, settings: &Settings) -> Result<Probe, RadioError> {
    probe_for(reader, settings, Promise::default()).await
}

/// The same, under another promise.
pub async fn probe_for(reader: &dyn Connect, settings: &Settings, promise: Promise) -> Result<Probe, RadioError> {
    let reader = Arc::new(Reader::open(reader, settings, &[]).await?);
    reader.check_antennas()?;
    let began = Instant::now();
    let (_lease, no_end) = watch::channel(began + Duration::from_secs(86_400));
    let mut wanted = Listen { spans_a: promise.spans().into(), spans_b: 2.0, check: true, ..Listen::default() };
    let mut listening = Listening::new(Scanner::new(reader.clone(), no_end), &wanted);
    let mut listened = Listened::default();
    let mut tags: Vec<HeardTag> = Vec::new();
    let mut new_in_each_scan = Vec::new();
    while !listened.done && began.elapsed() < settings.turn_time {
        let warned = std::mem::take(&mut listened.warnings);
        listened = listening.advance(&wanted).await?;
        // A reader that is set badly may listen for minutes, so these cannot wait for the end.
        for warning in listened.warnings.iter().filter(|warning| !warned.contains(warning)) {
            warn!("{warning}");
        }
        new_in_each_scan.push(listened.tags.len());
        tags.append(&mut listened.tags);
        if listened.low_share > 0.0 {
            wanted.spans_a = promise.scaled(listened.low_share).spans().into();
        }
        if tags.iter().any(|tag| tag.at_b) {
            wanted.spans_b = wanted.spans_a;
        }
    }
    let time = began.elapsed();
    let _ = reader.connection.ask(CLOSE_CONNECTION, Out::new()).await;
    tags.sort_by(|a, b| a.epc.cmp(&b.epc));
    Ok(Probe {
        capabilities: reader.capabilities.clone(),
        antennas: listened.antennas.iter().map(|antenna| antenna.port as u16).collect(),
        by_antenna: listened.antennas,
        new_in_each_scan,
        finished: listened.done,
        time,
        session: listened.session as u8,
        counts_repeats: listened.counts_repeats,
        rf_mode: listening.rf_mode(),
        low_share: Some(listened.low_share).filter(|&share| share > 0.0),
        warnings: listened.warnings,
        tags: tags.iter().filter_map(as_read).collect(),
    })
}

fn as_read(tag: &HeardTag) -> Option<TagRead> {
    let epc = Epc::from_bytes(&tag.epc).ok()?;
    let rssi = tag.rssi.map(|rssi| rssi as i8);
    Some(TagRead { epc, antenna: Some(tag.antenna as u16), rssi, rospec: None, micros: 0, times: 1 })
}
