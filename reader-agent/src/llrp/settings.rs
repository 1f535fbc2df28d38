//! How an LLRP reader is to read.

use std::time::Duration;

/// How an LLRP reader is to read. `docs/readers.md` says how to choose each.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The ports to read from. When empty, each that has had an antenna since the agent started.
    pub antennas: Vec<u16>,
    /// Whether to believe the reader when it says that a port has no antenna.
    pub antenna_detection: bool,
    /// The most power to send. `None` leaves the reader's own.
    pub power_dbm: Option<f64>,
    /// How far short of its best the reader's sensitivity may be. `None` leaves the reader's own.
    pub sensitivity_db: Option<f64>,
    /// The RF mode, by its number in the reader's table. `None` is 1002 where the reader has it, and else its own.
    pub rf_mode: Option<u16>,
    /// The Gen2 session to read in, from 0 to 3, or [`Self::BEST_SESSION`].
    pub session: u8,
    /// The length of one scan.
    pub scan_time: Duration,
    /// However long it has listened, a reader goes on until this many scans in a row bring nothing new.
    pub quiet_scans: u32,
    /// The most time that the reader may take in one audit.
    pub turn_time: Duration,
    /// The least length of a call by Select. Only coordinators of the first release make calls.
    pub call_time: Duration,
    /// How long the reader may spend on such calls in one audit.
    pub call_budget: Duration,
}

impl Settings {
    /// As `session`: 2 or 3 on a reader that can read each tag once, and else 0.
    pub const BEST_SESSION: u8 = u8::MAX;
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            antennas: Vec::new(),
            antenna_detection: true,
            power_dbm: None,
            sensitivity_db: None,
            rf_mode: None,
            session: Self::BEST_SESSION,
            scan_time: Duration::from_secs(1),
            quiet_scans: 3,
            turn_time: Duration::from_secs(600),
            call_time: Duration::from_millis(50),
            call_budget: Duration::from_secs(10),
        }
    }
}
