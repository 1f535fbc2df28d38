//! The habits of a simulated LLRP reader, and of the tags around it.

use std::time::Duration;

use crate::world::Station;

/// How a simulated LLRP reader behaves. The default is like an Impinj reader with one antenna.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct LlrpOptions {
    /// The chance that a tag is missed in a hop, on top of its fading.
    pub miss_rate: f64,
    /// Whether it has state-aware singulation.
    pub state_aware: bool,
    /// Whether it has Impinj's search modes. Unless one is set, it then queries both flags, except in session 1.
    pub search_modes: bool,
    /// Its antennas, from 1 to 32. Several stand on a ring of 1 m. A reader that lists antennas in the facility has those instead.
    pub antennas: u16,
    /// The share of tags that are weak. The rest answer in 99% of hops.
    pub weak: f64,
    /// Weak tags answer in this share of hops, up to four times as many.
    pub weakest: f64,
    /// The least time for which tags keep the flags of sessions 2 and 3 with no power. Some last ten times as long.
    pub persistence: Duration,
    /// How long it stays on an antenna that is busy.
    pub longest_stay: Duration,
    /// Whether it stays that long on a quiet one too.
    pub fixed_stay: bool,
    /// Whether it takes any session and target, and then draws tags at random regardless.
    pub ignores_sessions: bool,
    /// Whether it hops. Otherwise it keeps to one of four channels, and its default is the third.
    pub hops: bool,
    /// How late its reports and events are. Responses overtake them.
    pub report_delay: Duration,
    /// The antennas that hear nothing: bit 0 is port 1.
    pub dead: u32,
    /// The antennas that it takes for unplugged, whether or not they work.
    pub undetected: u32,
    /// The power that another program left as its default, in dBm.
    pub left_power_dbm: Option<f32>,
    /// The sensitivity that another program left, in dBm.
    pub left_sensitivity_dbm: Option<f32>,
    /// The RF mode that another program left.
    pub left_mode: Option<u16>,
    /// The first word of the only EPCs that another program's filter lets in.
    pub left_filter: Option<u16>,
    /// The ports with nothing plugged in.
    pub(super) empty: u32,
}

impl Default for LlrpOptions {
    fn default() -> Self {
        Self {
            miss_rate: 0.0,
            state_aware: false,
            search_modes: true,
            antennas: 1,
            weak: 0.03,
            weakest: 0.1,
            persistence: Duration::from_secs(30),
            longest_stay: Duration::from_millis(200),
            fixed_stay: false,
            ignores_sessions: false,
            hops: true,
            report_delay: Duration::ZERO,
            dead: 0,
            undetected: 0,
            left_power_dbm: None,
            left_sensitivity_dbm: None,
            left_mode: None,
            left_filter: None,
            empty: 0,
        }
    }
}

impl LlrpOptions {
    /// Like a Zebra reader: state-aware, with 32 filters, and up to a second on a busy antenna.
    pub fn zebra() -> Self {
        Self { state_aware: true, search_modes: false, longest_stay: Duration::from_secs(1), ..Self::default() }
    }

    /// Takes the ports of a reader that lists its antennas.
    pub(super) fn plug_in(&mut self, station: &Station) {
        if station.as_point().is_some() {
            return;
        }
        self.antennas = 1;
        self.empty = u32::MAX;
        for antenna in station.antennas.iter().filter(|antenna| (1..=32).contains(&antenna.port)) {
            self.antennas = self.antennas.max(antenna.port);
            self.empty &= !(1 << (antenna.port - 1));
        }
    }

    pub(crate) fn ports(&self) -> u16 {
        self.antennas.clamp(1, 32)
    }

    pub(crate) fn is_dead(&self, port: u16) -> bool {
        has_port(self.dead, port)
    }

    pub(super) fn detects(&self, port: u16) -> bool {
        !has_port(self.undetected | self.empty, port)
    }

    pub(super) fn select_filters(&self) -> u16 {
        if self.state_aware && !self.search_modes { 32 } else { 2 }
    }
}

fn has_port(set: u32, port: u16) -> bool {
    (1..=32).contains(&port) && set >> (port - 1) & 1 == 1
}
