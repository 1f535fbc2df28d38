//! How much each antenna has listened.
//!
//! A span is a chance for a weak tag: 0.2 s, the length of a hop, in which it would have been read had it had power.

use std::collections::HashMap;
use std::time::Duration;

use rollcall_common::Epc;
use tokio::time::Instant;

use super::{Method, VISIT};
use crate::llrp::requests::Flag;
use crate::llrp::scanner::{START_UP, Scan};

pub(super) const SPAN: Duration = Duration::from_millis(200);

/// How fast the reader reads, as far as this turn has shown.
pub(super) struct Pace {
    reads_a_second: f64,
}

impl Default for Pace {
    fn default() -> Self {
        Self { reads_a_second: Self::SLOWEST }
    }
}

impl Pace {
    /// The slowest of the published RF modes.
    const SLOWEST: f64 = 75.0;
    /// Busy air is taken to be read at no less than this share of the best rate that has been seen.
    const SLACK: f64 = 2.0 / 3.0;

    /// The part of a scan in which the reader had nothing to read.
    pub fn idle_time(&mut self, scan: &Scan) -> Duration {
        let reads = scan.reads.iter().map(|read| read.times).sum::<usize>() as f64;
        self.reads_a_second = self.reads_a_second.max(Self::SLACK * reads / scan.length.max(VISIT).as_secs_f64());
        scan.length.saturating_sub(START_UP + Duration::from_secs_f64(reads / self.reads_a_second))
    }
}

#[derive(Default)]
pub(super) struct Tally {
    pub time: Duration,
    /// The spans of idle air, for flags A and B.
    idle_spans: [f64; 2],
    /// Each tag that it has read, and the last span of the clock in which a read of it was counted.
    tags: HashMap<Epc, Option<u64>>,
    /// How many times a tag has been read in a span of the clock.
    repeats: u64,
    last_scan_ended: Option<Instant>,
}

impl Tally {
    pub fn tags(&self) -> usize {
        self.tags.len()
    }

    /// With repeats, an antenna has listened for as many spans as those in which its average tag was read.
    pub fn spans(&self, flag: Flag, method: Method) -> f64 {
        let idle = self.idle_spans[0] + self.idle_spans[1];
        let by_repeats = self.repeats as f64 / self.tags.len().max(1) as f64;
        match method {
            Method::Once => self.idle_spans[flag as usize],
            Method::RepeatsAlone if !self.tags.is_empty() => by_repeats,
            Method::Repeats | Method::RepeatsAlone => by_repeats.max(idle),
        }
    }

    pub fn forget_spans(&mut self) {
        self.idle_spans = [0.0; 2];
        self.repeats = 0;
    }

    /// Takes in the time and the tags of a scan that this antenna had a part in.
    pub fn note(&mut self, port: u16, scan: &Scan) {
        self.time += scan.length / scan.ports.len() as u32;
        for read in scan.reads.iter().filter(|read| read.antenna == Some(port)) {
            self.tags.entry(read.epc.clone()).or_default();
        }
    }

    /// Counts such a scan as evidence.
    pub fn credit(&mut self, port: u16, scan: &Scan, flag: Flag, idle: Duration, round_trip: Option<Duration>) {
        let ended = scan.began + scan.length;
        let since_last = self.last_scan_ended.replace(ended).map(|last| ended - last);
        let spans = match round_trip.filter(|_| scan.ports.len() > 1) {
            Some(round_trip) if idle < round_trip => 0.0,
            Some(round_trip) => idle.div_duration_f64(round_trip.max(SPAN)),
            // A visit that is shorter than a hop is as good as a whole one, once in each hop.
            None => idle.div_duration_f64(scan.length.clamp(VISIT, SPAN + START_UP) - START_UP),
        };
        self.idle_spans[flag as usize] += spans.min(since_last.map_or(spans, |gap| gap.div_duration_f64(SPAN)));

        for read in scan.reads.iter().filter(|read| read.antenna == Some(port)) {
            let span = Some(read.micros / SPAN.as_micros() as u64);
            if let Some(last) = self.tags.get_mut(&read.epc).filter(|last| **last != span) {
                *last = span;
                self.repeats += 1;
            }
        }
    }
}
