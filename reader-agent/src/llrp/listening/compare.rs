//! A look at one antenna by itself, from which the coordinator tells which of several hears a tag best.

use std::collections::HashSet;
use std::time::Duration;

use rollcall_proto::v1::{HeardTag, Listened};

use super::tally::SPAN;
use super::{Listening, VISIT};
use crate::RadioError;
use crate::llrp::requests::Query;

/// The coordinator decides after each scan whether it has heard enough.
const LONGEST_SCAN: Duration = Duration::from_secs(1);

impl Listening {
    /// It counts for nothing else, and leaves the turn's tallies as they are.
    pub(super) async fn look_at(&mut self, port: u32) -> Result<Listened, RadioError> {
        let Some(&port) = self.ports.iter().find(|&&own| u32::from(own) == port) else {
            return Err(RadioError::BadRound(format!("it asks for a look at antenna {port}, which is not in use")));
        };
        let time = self.settings().scan_time.clamp(VISIT, LONGEST_SCAN);
        self.scanner.run(&Query::look(Vec::new()), &[port], time).await?;
        let scans = self.scanner.collect().await?;
        let mut seen = HashSet::new();
        let mut looked = Vec::new();
        for read in scans.iter().flat_map(|scan| &scan.reads) {
            if seen.insert((&read.epc, read.micros / SPAN.as_micros() as u64)) {
                looked.push(HeardTag {
                    epc: read.epc.as_bytes().to_vec(),
                    antenna: read.antenna.unwrap_or(port).into(),
                    rssi: read.rssi.map(i32::from),
                    ..HeardTag::default()
                });
            }
        }
        Ok(Listened { looked, done: true, ..Listened::default() })
    }
}
