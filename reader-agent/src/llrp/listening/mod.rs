//! A turn's listening: reads each tag once where the reader can, gives every antenna its time, and counts the
//! evidence. The coordinator says how much is wanted. `docs/readers.md` gives the method.

mod checks;
mod compare;
mod heard;
mod round_trip;
mod tally;

use std::collections::{BTreeMap, HashSet};
use std::time::Duration;

use rollcall_common::Epc;
use rollcall_proto::v1::{AntennaListened, Listen, Listened};
use tokio::time::Instant;
use tracing::info;

use super::requests::{Flag, Means, Query, Target};
use super::scanner::{START_UP, Scan, Scanner};
use super::{Settings, down};
use crate::RadioError;
use heard::Heard;
use tally::{Pace, SPAN, Tally};

/// The shortest ROSpec that gives one antenna a span.
const VISIT: Duration = Duration::from_millis(130);
/// A reader that keeps to its session does not repeat this many reads in one scan, and most of them.
const MANY_REPEATS: usize = 30;

#[derive(Clone, Copy, PartialEq)]
enum Method {
    /// Each tag is read once, so the air goes quiet.
    Once,
    /// Tags are read again and again, and the evidence is how often.
    Repeats,
    /// The same, after the reader has passed tags over, so that quiet air proves nothing.
    RepeatsAlone,
}

pub(super) struct Listening {
    scanner: Scanner,
    method: Method,
    session: u8,
    flag: Flag,
    ports: Vec<u16>,
    /// The antenna that the next scan starts with, as a count of places.
    rotation: usize,
    /// How long the reader takes to go round its antennas by itself. `None` if each needs its own ROSpec.
    round_trip: Option<Duration>,
    prepared: bool,
    tallies: BTreeMap<u16, Tally>,
    pace: Pace,
    heard: Heard,
    /// The tags that have been read since the flag last changed.
    flipped: HashSet<Epc>,
    quiet_scans: u32,
    /// Before this, flags from before the turn may keep tags silent.
    settled: Instant,
    checked: bool,
    typical_share: Option<f64>,
    warnings: Vec<String>,
}

impl Listening {
    pub fn new(scanner: Scanner, first: &Listen) -> Self {
        let reader = &scanner.reader;
        let session = match reader.settings.session {
            session @ 0..=3 => session,
            _ if scanner.means() == Means::None => 0,
            _ => 2 + u8::from(first.session_3),
        };
        let ports = reader.antennas();
        Self {
            method: if session >= 2 { Method::Once } else { Method::Repeats },
            session,
            flag: if first.spans_b > 0.0 { Flag::B } else { Flag::A },
            tallies: ports.iter().map(|&port| (port, Tally::default())).collect(),
            ports,
            rotation: 0,
            round_trip: None,
            prepared: false,
            pace: Pace::default(),
            heard: Heard::default(),
            flipped: HashSet::new(),
            quiet_scans: 0,
            settled: Instant::now() + reader.settle_time(),
            checked: false,
            typical_share: None,
            warnings: Vec::new(),
            scanner,
        }
    }

    fn settings(&self) -> &Settings {
        &self.scanner.reader.settings
    }

    /// Does the next part of what is wanted, and says how things stand.
    pub async fn advance(&mut self, wanted: &Listen) -> Result<Listened, RadioError> {
        if wanted.look_at != 0 {
            return self.look_at(wanted.look_at).await;
        }
        if !self.prepared {
            self.round_trip = self.find_round_trip().await?;
            self.prepared = true;
        }
        let mut done = false;
        if let Some(flag) = self.next_flag(wanted) {
            self.listen(flag, wanted).await?;
        } else if wanted.check && !self.checked && self.method == Method::Once {
            self.check().await?;
        } else {
            self.look_at_silent_antennas().await?;
            self.scanner.reader.survey().await?;
            self.scanner.reader.check_antennas()?;
            done = true;
        }
        Ok(self.report(done))
    }

    /// The flag that needs more listening. Each change reads every tag again, so the present one is finished first.
    fn next_flag(&self, wanted: &Listen) -> Option<Flag> {
        let other = if self.flag == Flag::A { Flag::B } else { Flag::A };
        let short = [self.flag, other].into_iter().find(|&flag| self.spans_short(flag, wanted) > 0.0);
        short.or((self.quiet_scans < self.settings().quiet_scans).then_some(self.flag))
    }

    fn spans_short(&self, flag: Flag, wanted: &Listen) -> f64 {
        let spans = if flag == Flag::A { wanted.spans_a } else { wanted.spans_b };
        spans - self.spans(flag)
    }

    /// The listening of the antenna that has had least.
    fn spans(&self, flag: Flag) -> f64 {
        self.tallies.values().map(|tally| tally.spans(flag, self.method)).reduce(f64::min).unwrap_or(0.0)
    }

    /// Listens for one scan's time, or for less if that brings what is wanted.
    async fn listen(&mut self, flag: Flag, wanted: &Listen) -> Result<(), RadioError> {
        if flag != self.flag {
            self.flag = flag;
            self.flipped.clear();
        }
        let target = if self.method == Method::Once { Target::Only(flag) } else { Target::Any };
        let query = Query { session: self.session, target, masks: Vec::new() };
        let taken = self.scan(&query, self.spans_short(flag, wanted)).await?;
        let scans = self.scanner.collect().await?;
        let new = self.count(&scans)?;
        self.quiet_scans = if new == 0 { self.quiet_scans + 1 } else { 0 };
        self.checked = false;
        if !taken {
            return self.count_repeats(Method::Repeats, "it refuses to query one flag");
        }
        if self.method == Method::Once && self.repeats_tags(&scans) {
            return self.count_repeats(Method::Repeats, "it repeats tags that it has read");
        }
        Ok(())
    }

    /// Runs the ROSpecs of one scan. Gives `false` if the reader cannot keep to the query.
    async fn scan(&mut self, query: &Query, spans_short: f64) -> Result<bool, RadioError> {
        let mut left = self.settings().scan_time;
        let count = self.ports.len();
        if let Some(round_trip) = self.round_trip.filter(|_| self.method == Method::Once && spans_short > 0.0) {
            let spans = spans_short.clamp(1.0, 1e4) + 0.1;
            left = left.min(START_UP + round_trip.max(SPAN).mul_f64(spans));
        }
        // With repeats the air stays busy, and a reader left to itself may never reach its last antennas.
        let together = count == 1 || (self.round_trip.is_some() && self.method == Method::Once);
        let visit = (left / count as u32).max(VISIT);
        while !left.is_zero() {
            let mut ports = self.ports.clone();
            ports.rotate_left(self.rotation % count);
            ports.truncate(if together { count } else { 1 });
            self.rotation += 1;
            let Some(length) = self.scanner.run(query, &ports, if together { left } else { visit }).await? else {
                return Ok(false);
            };
            left = left.saturating_sub(length);
        }
        Ok(true)
    }

    /// Credits the antennas with these scans, and gives how many tags were new.
    fn count(&mut self, scans: &[Scan]) -> Result<usize, RadioError> {
        let mut new = 0;
        for scan in scans {
            let before = self.spans(self.flag);
            let idle = self.pace.idle_time(scan);
            let settled = scan.began >= self.settled;
            for (port, tally) in self.tallies.iter_mut().filter(|(port, _)| scan.ports.contains(port)) {
                tally.note(*port, scan);
                if settled {
                    tally.credit(*port, scan, self.flag, idle, self.round_trip);
                }
            }
            let wait = (before + self.spans(self.flag)) / 2.0;
            let at_b = self.method == Method::Once && self.flag == Flag::B;
            new += self.heard.add(&scan.reads, wait, at_b)?;
        }
        Ok(new)
    }

    fn repeats_tags(&mut self, scans: &[Scan]) -> bool {
        let mut reads = 0;
        let mut repeats = 0;
        for read in scans.iter().flat_map(|scan| &scan.reads) {
            reads += read.times;
            repeats += read.times - usize::from(self.flipped.insert(read.epc.clone()));
        }
        repeats >= MANY_REPEATS && 2 * repeats > reads
    }

    /// Gives up reading each tag once. Only session 0 has no stale flags to hide behind.
    fn count_repeats(&mut self, method: Method, cause: &str) -> Result<(), RadioError> {
        if self.scanner.means() == Means::None && self.settings().session == self.session {
            return down(format!(
                "the reader cannot read in session {}, since {cause}; leave `session` out",
                self.session
            ));
        }
        info!("counting the reader's repeats in session 0, since {cause}");
        self.method = method;
        self.session = 0;
        self.flag = Flag::A;
        self.typical_share = None;
        for tally in self.tallies.values_mut() {
            tally.forget_spans();
        }
        Ok(())
    }

    /// Runs a short scan in session 0 that earns no spans, and gives what it read. `None` if the reader refuses it.
    async fn look(&mut self, query: &Query, ports: &[u16], time: Duration) -> Result<Option<Scan>, RadioError> {
        self.scanner.run(query, ports, time).await?;
        Ok(self.collect_looks().await?.pop())
    }

    async fn collect_looks(&mut self) -> Result<Vec<Scan>, RadioError> {
        let scans = self.scanner.collect().await?;
        for scan in &scans {
            for (port, tally) in self.tallies.iter_mut().filter(|(port, _)| scan.ports.contains(port)) {
                tally.note(*port, scan);
            }
            self.heard.add(&scan.reads, self.spans(Flag::A), false)?;
        }
        Ok(scans)
    }

    /// The RF mode in force.
    pub fn rf_mode(&self) -> Option<u16> {
        self.scanner.tuning.mode(*self.ports.first()?, self.scanner.has_extras())
    }

    fn report(&mut self, done: bool) -> Listened {
        let tuning = &self.scanner.tuning;
        let antenna = |(&port, tally): (&u16, &Tally)| AntennaListened {
            port: port.into(),
            tags: tally.tags() as u32,
            millis: tally.time.as_millis() as u32,
            power_dbm: tuning.power_dbm(port),
            sensitivity_db: tuning.sensitivity_db(port),
        };
        let mut warnings = tuning.warnings(&self.ports, self.scanner.has_extras());
        warnings.extend_from_slice(&self.warnings);
        Listened {
            tags: self.heard.take_new(),
            spans_a: self.spans(Flag::A),
            spans_b: self.spans(Flag::B),
            done,
            counts_repeats: self.method != Method::Once,
            session: self.session.into(),
            low_share: self.low_share().unwrap_or(0.0),
            antennas: self.tallies.iter().filter(|(_, tally)| !tally.time.is_zero()).map(antenna).collect(),
            warnings,
            looked: Vec::new(),
        }
    }
}
