//! The readers that an agent drives, and how its LLRP readers read.

use std::collections::HashSet;
use std::time::Duration;

use rollcall_agent::llrp;
use rollcall_coordinator::input::quote;
use serde::{Deserialize, Serialize};

use super::{Check, Settings};
use crate::failure::Failure;

/// The `[llrp]` table.
#[derive(Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Llrp {
    antennas: Vec<u16>,
    power_dbm: Option<f64>,
    session: u8,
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
        let llrp::Settings {
            antennas,
            power_dbm,
            session,
            scan_time,
            quiet_scans,
            turn_time,
            call_time,
            call_budget,
            ..
        } = llrp::Settings::default();
        Self { antennas, power_dbm, session, scan_time, quiet_scans, turn_time, call_time, call_budget }
    }
}

/// One of the `[[readers]]`. What it leaves out is as in `[llrp]`.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Driven {
    pub id: String,
    pub radio: String,
    antennas: Option<Vec<u16>>,
    power_dbm: Option<f64>,
    session: Option<u8>,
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
        if let Some(again) = readers.iter().find(|it| it.radio.starts_with("llrp:") && !seen.insert(&it.radio)) {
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
        let (mut it, all) = (llrp::Settings::default(), &self.llrp);
        it.antennas = reader.antennas.as_ref().unwrap_or(&all.antennas).clone();
        (it.power_dbm, it.session) = (reader.power_dbm.or(all.power_dbm), reader.session.unwrap_or(all.session));
        (it.scan_time, it.quiet_scans, it.turn_time) = (all.scan_time, all.quiet_scans, all.turn_time);
        (it.call_time, it.call_budget) = (all.call_time, all.call_budget);
        it
    }

    pub(super) fn reader_checks(&self) -> Vec<Check> {
        let all: Vec<_> = self.readers.iter().chain([&Driven::default()]).map(|reader| self.llrp(reader)).collect();
        let every = |holds: fn(&llrp::Settings) -> bool| all.iter().all(holds);
        let (it, hour) = (&self.llrp, Duration::from_secs(3600));
        let brief = |key, time: Duration| (key, (10..=60_000).contains(&time.as_millis()), "a time from 10ms to 1m");
        let least_turn = it.scan_time.saturating_mul(it.quiet_scans.saturating_add(1));
        vec![
            ("llrp.antennas", every(|it| !it.antennas.contains(&0) && it.antennas.len() <= 256), "port numbers from 1"),
            (
                "llrp.power_dbm",
                every(|it| it.power_dbm.is_none_or(|dbm| dbm.abs() <= 50.0)),
                "a power within the reader's range, which `rollcall probe` shows, such as 27.5",
            ),
            ("llrp.session", every(|it| it.session <= 3), "0, 1, 2 or 3"),
            brief("llrp.scan_time", it.scan_time),
            brief("llrp.call_time", it.call_time),
            ("llrp.quiet_scans", (1..=100).contains(&it.quiet_scans), "from 1 to 100"),
            (
                "llrp.turn_time",
                (least_turn..=hour).contains(&it.turn_time),
                "at least `scan_time` × (`quiet_scans` + 1), and at most 1h",
            ),
            ("llrp.call_budget", it.call_budget <= hour, "at most 1h"),
        ]
    }
}
