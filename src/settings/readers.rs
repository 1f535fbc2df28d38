//! The readers that an agent drives, and how its LLRP readers read.

use std::collections::HashSet;
use std::path::PathBuf;
use std::time::Duration;

use rollcall_agent::llrp::{self, Address, Trust};
use rollcall_coordinator::input::quote;
use serde::{Deserialize, Serialize};

use super::security::authority;
use super::{Check, Settings};
use crate::failure::Failure;

/// The `[llrp]` table.
#[derive(Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Llrp {
    antennas: Vec<u16>,
    antenna_detection: bool,
    power_dbm: Option<f64>,
    sensitivity_db: Option<f64>,
    rf_mode: Option<u16>,
    session: Option<u8>,
    ca: Option<PathBuf>,
    pin: Option<String>,
    #[serde(with = "humantime_serde")]
    scan_time: Duration,
    quiet_scans: u32,
    #[serde(with = "humantime_serde")]
    turn_time: Duration,
    #[serde(with = "humantime_serde")]
    call_time: Duration,
    #[serde(with = "humantime_serde")]
    call_budget: Duration,
}

impl Default for Llrp {
    fn default() -> Self {
        let defaults = llrp::Settings::default();
        Self {
            antennas: defaults.antennas,
            antenna_detection: defaults.antenna_detection,
            power_dbm: defaults.power_dbm,
            sensitivity_db: defaults.sensitivity_db,
            rf_mode: defaults.rf_mode,
            session: None,
            ca: None,
            pin: None,
            scan_time: defaults.scan_time,
            quiet_scans: defaults.quiet_scans,
            turn_time: defaults.turn_time,
            call_time: defaults.call_time,
            call_budget: defaults.call_budget,
        }
    }
}

/// One of the `[[readers]]`. What it leaves out is as in `[llrp]`.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Driven {
    pub id: String,
    pub radio: String,
    antennas: Option<Vec<u16>>,
    antenna_detection: Option<bool>,
    power_dbm: Option<f64>,
    sensitivity_db: Option<f64>,
    rf_mode: Option<u16>,
    session: Option<u8>,
    pin: Option<String>,
}

impl Settings {
    /// The reader that `reader` and `radio` name, or else every one of `[[readers]]`.
    pub fn driven(&self) -> Result<Vec<Driven>, Failure> {
        let listed = |id: &String| self.readers.iter().find(|reader| reader.id == *id).cloned();
        let readers = match (&self.reader, &self.radio) {
            (Some(id), Some(radio)) => {
                vec![Driven { id: id.clone(), radio: radio.clone(), ..listed(id).unwrap_or_default() }]
            }
            (Some(id), None) => listed(id).into_iter().collect(),
            (None, Some(_)) => Vec::new(),
            (None, None) => self.readers.clone(),
        };
        let mut seen = HashSet::new();
        if let Some(again) = readers.iter().find(|reader| !seen.insert(&reader.id)) {
            return Err(Failure::bad_input(format!("`[[readers]]` has {} twice; keep one", quote(&again.id))));
        }
        if let Some(again) =
            readers.iter().find(|reader| reader.radio.starts_with("llrp") && !seen.insert(&reader.radio))
        {
            return Err(Failure::bad_input(format!(
                "`[[readers]]` has {} twice; give each its own",
                quote(&again.radio)
            )));
        }
        let remedy = "give --reader ID and --radio URL, or list `[[readers]]` in its settings";
        let unset = || Failure::bad_input(format!("an agent needs a reader and its radio; {remedy}"));
        Some(readers).filter(|readers| !readers.is_empty()).ok_or_else(unset)
    }

    pub fn llrp(&self, reader: &Driven) -> llrp::Settings {
        let all = &self.llrp;
        let mut settings = llrp::Settings::default();
        settings.antennas = reader.antennas.as_ref().unwrap_or(&all.antennas).clone();
        settings.antenna_detection = reader.antenna_detection.unwrap_or(all.antenna_detection);
        settings.power_dbm = reader.power_dbm.or(all.power_dbm);
        settings.sensitivity_db = reader.sensitivity_db.or(all.sensitivity_db);
        settings.rf_mode = reader.rf_mode.or(all.rf_mode);
        settings.session = reader.session.or(all.session).unwrap_or(llrp::Settings::BEST_SESSION);
        settings.scan_time = all.scan_time;
        settings.quiet_scans = all.quiet_scans;
        settings.turn_time = all.turn_time;
        settings.call_time = all.call_time;
        settings.call_budget = all.call_budget;
        settings
    }

    /// The reader at `url`, with what it must prove if it speaks TLS.
    pub fn llrp_address(&self, url: &str, reader: &Driven) -> Result<Address, Failure> {
        let address: Address = url.parse().map_err(Failure::bad_input)?;
        let trust = match (reader.pin.as_ref().or(self.llrp.pin.as_ref()), &self.llrp.ca) {
            (Some(pin), _) => Trust::pin(pin).map_err(Failure::bad_input)?,
            (None, Some(path)) => Trust::authority(&authority(path)?)
                .map_err(|cause| Failure::bad_input(format!("{}: {cause}", path.display())))?,
            (None, None) => Trust::default(),
        };
        address.trusting(trust).map_err(Failure::bad_input)
    }

    pub(super) fn reader_checks(&self) -> Vec<Check> {
        let all: Vec<_> = self.readers.iter().chain([&Driven::default()]).map(|reader| self.llrp(reader)).collect();
        let every = |holds: fn(&llrp::Settings) -> bool| all.iter().all(holds);
        let table = &self.llrp;
        let hour = Duration::from_secs(3600);
        let brief = |key, time: Duration| (key, (10..=60_000).contains(&time.as_millis()), "a time from 10ms to 1m");
        let least_turn = table.scan_time.saturating_mul(table.quiet_scans.saturating_add(1));
        let mut sessions = self.readers.iter().map(|reader| reader.session).chain([table.session]).flatten();
        let mut pins = self.readers.iter().map(|reader| &reader.pin).chain([&table.pin]).flatten();
        vec![
            (
                "llrp.antennas",
                every(|reader| !reader.antennas.contains(&0) && reader.antennas.len() <= 256),
                "port numbers from 1",
            ),
            (
                "llrp.power_dbm",
                every(|reader| reader.power_dbm.is_none_or(|dbm| dbm.abs() <= 50.0)),
                "a power within the reader's range, which `rollcall probe` shows, such as 27.5",
            ),
            (
                "llrp.sensitivity_db",
                every(|reader| reader.sensitivity_db.is_none_or(|db| (0.0..=128.0).contains(&db))),
                "the dB by which it may fall short of the reader's best, such as 0",
            ),
            ("llrp.session", sessions.all(|session| session <= 3), "0, 1, 2 or 3"),
            (
                "llrp.pin",
                pins.all(|pin| Trust::pin(pin).is_ok()),
                "a certificate's SHA-256 fingerprint, in 64 hex digits",
            ),
            brief("llrp.scan_time", table.scan_time),
            brief("llrp.call_time", table.call_time),
            ("llrp.quiet_scans", (1..=100).contains(&table.quiet_scans), "a number from 1 to 100"),
            (
                "llrp.turn_time",
                (least_turn..=hour).contains(&table.turn_time),
                "at least `scan_time` × (`quiet_scans` + 1), and at most 1h",
            ),
            ("llrp.call_budget", table.call_budget <= hour, "at most 1h"),
        ]
    }
}
