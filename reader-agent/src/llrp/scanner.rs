//! A turn's scans: keeps each within the lease, words it in a way that the reader takes, and waits for its reads.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::watch;
use tokio::time::{Instant, timeout};
use tracing::debug;

use super::reader::Reader;
use super::requests::{Means, Query, RoSpec, Target};
use super::tuning::Tuning;
use super::{TagRead, down};
use crate::RadioError;

/// A reader needs about this long before a ROSpec's first command.
pub(super) const START_UP: Duration = Duration::from_millis(30);
/// A ROSpec is planned to end this long before the lease, for the time that it takes to set up and start.
const LEASE_MARGIN: Duration = Duration::from_millis(500);
/// Of that margin, this much must be left when the reader is told to start.
pub(super) const START_MARGIN: Duration = Duration::from_millis(100);
/// The longest wait for the event that follows a ROSpec's last report.
const END_DEADLINE: Duration = Duration::from_secs(3);
/// The wait for late reports from a reader that has been found to send no such event.
const GRACE: Duration = Duration::from_millis(700);

/// One way of wording a ROSpec.
#[derive(Clone, Copy)]
struct Wording {
    means: Means,
    /// Whether it also sets what no setting asked for.
    extras: bool,
}

/// One ROSpec that has run.
pub(super) struct Scan {
    id: u32,
    pub ports: Vec<u16>,
    pub began: Instant,
    pub length: Duration,
    pub reads: Vec<TagRead>,
}

pub(super) struct Scanner {
    pub reader: Arc<Reader>,
    pub tuning: Tuning,
    lease: watch::Receiver<Instant>,
    /// Those that the reader has not refused in this turn, the best first. The last is never dropped.
    wordings: VecDeque<Wording>,
    /// The scans whose reads have not been collected.
    pending: Vec<Scan>,
    waited_in_vain: bool,
}

impl Scanner {
    /// `lease` gives the moment by which the reader must be silent.
    pub fn new(reader: Arc<Reader>, lease: watch::Receiver<Instant>) -> Self {
        reader.connection.inbox().end_turn();
        let means = reader.means.iter().copied().chain([Means::None]);
        let wordings = means.flat_map(|means| [true, false].map(|extras| Wording { means, extras })).collect();
        Self { tuning: reader.tuning(), reader, lease, wordings, pending: Vec::new(), waited_in_vain: false }
    }

    fn wording(&self) -> Wording {
        self.wordings.front().copied().unwrap_or(Wording { means: Means::None, extras: false })
    }

    pub fn means(&self) -> Means {
        self.wording().means
    }

    pub fn has_extras(&self) -> bool {
        self.wording().extras
    }

    /// Runs a ROSpec for `time`, or for what is left of the lease, and gives how long that was. It gives `None` if
    /// the reader cannot keep to the query's flag or masks, and fails if it takes no ROSpec at all.
    pub async fn run(&mut self, query: &Query, ports: &[u16], time: Duration) -> Result<Option<Duration>, RadioError> {
        loop {
            let Wording { means, extras } = self.wording();
            if means == Means::None && query.target != Target::Any {
                return Ok(None);
            }
            let until = *self.lease.borrow();
            let length = time.min(until.duration_since(Instant::now() + LEASE_MARGIN));
            if length < time.min(START_MARGIN) {
                return down("too little of the lease is left to scan in; check the network, or raise `lease`");
            }
            let antennas: Vec<_> = ports.iter().map(|&port| self.tuning.tuned(port, extras)).collect();
            let id = fastrand::u32(1..1 << 31);
            let spec = RoSpec { id, millis: (length.as_millis() as u32).max(1), antennas: &antennas, query, means };
            let began = Instant::now();
            let Err(refusal) = self.reader.run(&spec, until - START_MARGIN).await? else {
                self.pending.push(Scan { id, ports: ports.to_vec(), began, length, reads: Vec::new() });
                return Ok(Some(length));
            };
            debug!("the reader refused a ROSpec: {refusal}");
            if !query.masks.is_empty() {
                return Ok(None);
            }
            if self.wordings.len() == 1 {
                return down(format!("the reader refused to take a ROSpec: {refusal}"));
            }
            self.wordings.pop_front();
        }
    }

    /// Waits for the reads of the scans that have run since the last call.
    pub async fn collect(&mut self) -> Result<Vec<Scan>, RadioError> {
        let mut scans = std::mem::take(&mut self.pending);
        let Some(last) = scans.last() else { return Ok(scans) };
        self.wait_for_end(last.id).await?;
        self.reader.check_antennas()?;
        let mut inbox = self.reader.connection.inbox();
        if let Some(trouble) = inbox.trouble.take() {
            return down(format!("{trouble}, so some tags may have gone unheard"));
        }
        for mut read in inbox.reads.drain(..) {
            // A read that is later still counts too, and is charged to the first of these scans.
            let by_id = scans.iter().position(|scan| Some(scan.id) == read.rospec);
            let by_port = || scans.iter().position(|scan| read.antenna.is_some_and(|port| scan.ports.contains(&port)));
            let place = by_id.or_else(by_port).unwrap_or(0);
            let scan = &mut scans[place];
            read.antenna = read.antenna.or(scan.ports.first().copied());
            scan.reads.push(read);
        }
        Ok(scans)
    }

    async fn wait_for_end(&mut self, rospec: u32) -> Result<(), RadioError> {
        let connection = &self.reader.connection;
        let tells_of_ends = || connection.inbox().ended.is_some();
        let deadline = if self.waited_in_vain && !tells_of_ends() { GRACE } else { END_DEADLINE };
        match timeout(deadline, connection.end_of(rospec)).await {
            Ok(ended) => ended,
            Err(_) if deadline == END_DEADLINE && tells_of_ends() => {
                down("the reader's reports are more than 3 s late, so some may be lost; check its load and its network")
            }
            Err(_) => {
                self.waited_in_vain = true;
                Ok(())
            }
        }
    }
}
