//! Measures how long a reader takes to go round its antennas while the air is quiet.
//!
//! Most leave a quiet antenna at once, so that one ROSpec listens at all of them in every hop. Some stay a fixed time
//! on each. Quiet air shows neither, so a tag or two are selected to answer at each visit.

use std::collections::HashMap;
use std::time::Duration;

use super::{Listening, VISIT};
use crate::RadioError;
use crate::llrp::requests::{Flag, Mask, Means, Query, Target};
use crate::llrp::scanner::{START_UP, Scan};
use crate::llrp::{TagRead, lock};

/// Long enough to read a few tags.
pub(super) const GLANCE: Duration = Duration::from_millis(80);
/// No reader is trusted to visit a quiet antenna in less.
const QUICKEST_VISIT: Duration = Duration::from_millis(10);
/// What the measuring itself adds to a visit, at the least.
const SELECT_TIME: Duration = Duration::from_millis(4);
const READ_TIME: Duration = Duration::from_millis(2);

impl Listening {
    /// `None` if each antenna had better have its own ROSpecs.
    pub(super) async fn find_round_trip(&mut self) -> Result<Option<Duration>, RadioError> {
        let count = self.ports.len();
        if count == 1 {
            return Ok(Some(Duration::ZERO));
        }
        if self.method != super::Method::Once {
            return Ok(None);
        }
        let known = lock(&self.scanner.reader.round_trip).filter(|&(antennas, _)| antennas == count);
        let round_trip = match known {
            Some((_, round_trip)) => Some(round_trip),
            None => self.measure_round_trip().await?,
        };
        *lock(&self.scanner.reader.round_trip) = round_trip.map(|round_trip| (count, round_trip));
        let limit = (VISIT * count as u32).min(self.settings().scan_time.saturating_sub(START_UP));
        Ok(round_trip.filter(|&round_trip| round_trip < limit))
    }

    async fn measure_round_trip(&mut self) -> Result<Option<Duration>, RadioError> {
        let Some(masks) = self.find_pilots().await? else { return Ok(None) };
        let ports = self.ports.clone();
        let count = ports.len() as u32;
        // A state-aware query has one Select anyway.
        let added_selects = masks.len() as u32 - u32::from(self.scanner.means() == Means::StateAware);
        let query = Query { session: 0, target: Target::Only(Flag::A), masks };
        for attempt in 1..=2 {
            let time = (Duration::from_millis(100) + Duration::from_millis(40) * count) * attempt;
            let Some(scan) = self.look(&query, &ports, time).await? else { return Ok(None) };
            if let Some(measured) = time_between_visits(&scan) {
                let reading = (READ_TIME * scan.reads.len() as u32).mul_f64(measured.div_duration_f64(scan.length));
                let quiet = measured.saturating_sub(reading + SELECT_TIME * added_selects * count);
                return Ok(Some(quiet.max(QUICKEST_VISIT * count)));
            }
        }
        Ok(None)
    }

    /// The strongest tags of two antennas.
    async fn find_pilots(&mut self) -> Result<Option<Vec<Mask>>, RadioError> {
        let mut masks = Vec::new();
        for port in self.ports.clone() {
            let scan = self.look(&Query::look(Vec::new()), &[port], GLANCE).await?;
            let strongest = scan.iter().flat_map(|scan| &scan.reads).max_by_key(|read| read.rssi);
            masks.extend(strongest.map(|read| Mask::whole(read.epc.as_bytes())));
            if masks.len() == 2 {
                masks.dedup();
                masks.truncate(self.scanner.reader.select_filters().into());
                return Ok(Some(masks));
            }
        }
        Ok(None)
    }
}

/// The median time in which the reader came back to an antenna, having read at another between.
fn time_between_visits(scan: &Scan) -> Option<Duration> {
    let mut reads: Vec<&TagRead> = scan.reads.iter().collect();
    reads.sort_by_key(|read| read.micros);
    reads.dedup_by_key(|read| read.antenna);
    let mut last_visit = HashMap::new();
    let mut times = Vec::new();
    for read in reads {
        if let Some(earlier) = last_visit.insert(read.antenna, read.micros) {
            times.push(Duration::from_micros(read.micros - earlier));
        }
    }
    times.sort_unstable();
    times.get(times.len() / 2).copied().filter(|&time| time <= scan.length)
}
