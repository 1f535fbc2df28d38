//! How an LLRP reader is to read.

use std::time::Duration;

/// How an LLRP reader is to read. `docs/readers.md` says how to choose each.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The ports to read from. When empty, each that has had an antenna since the agent started.
    pub antennas: Vec<u16>,
    /// The most power to send. `None` leaves the reader's own.
    pub power_dbm: Option<f64>,
    /// The Gen2 session of scans, from 0 to 3. Calls by Select always use 0.
    pub session: u8,
    /// The length of one scan.
    pub scan_time: Duration,
    /// A reader has finished after this many scans in a row that bring nothing new.
    pub quiet_scans: u32,
    /// A reader that has not finished after this long has failed.
    pub turn_time: Duration,
    /// The length of one call by Select.
    pub call_time: Duration,
    /// How long the reader may spend on calls in one audit.
    pub call_budget: Duration,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            antennas: Vec::new(),
            power_dbm: None,
            session: 0,
            scan_time: Duration::from_secs(1),
            quiet_scans: 3,
            turn_time: Duration::from_secs(60),
            call_time: Duration::from_millis(50),
            call_budget: Duration::from_secs(10),
        }
    }
}
