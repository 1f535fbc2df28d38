//! How the simulated reader describes itself, and the shape of its statuses and events.

use std::time::Duration;

use rollcall_agent::llrp::wire::numbers::impinj;
use rollcall_agent::llrp::wire::numbers::message::READER_EVENT_NOTIFICATION;
use rollcall_agent::llrp::wire::numbers::param::*;
use rollcall_agent::llrp::wire::{Frame, Out};

use super::LlrpOptions;
use super::antennas::{self, FIXED_CHANNELS, HOP_TABLE, POWER_LEVELS, SENSITIVITY_LEVELS, Setup};
use super::rospec::MOST_AI_SPECS;
use crate::world::gen2::{CHANNELS, MODES, Mode};

pub(super) fn status(code: u16, text: &str) -> Out {
    Out::new().param(LLRP_STATUS, Out::new().u16(code).text(text))
}

pub(super) fn capabilities(options: &LlrpOptions) -> Out {
    let maker = if options.search_modes { impinj::VENDOR } else { 0 };
    let sensitivity = |level: u16| Out::new().u16(level).u16(antennas::db_short_of_best(level));
    let general = (Out::new().u16(options.ports()).u16(0).u32(maker).u32(0).text(env!("CARGO_PKG_VERSION")))
        .params(RECEIVE_SENSITIVITY_ENTRY, SENSITIVITY_LEVELS.map(sensitivity))
        .param(GPIO_CAPABILITIES, Out::new().u16(0).u16(0))
        .params(PER_ANTENNA_AIR_PROTOCOL, (1..=options.ports()).map(|port| Out::new().u16(port).u16(1).u8(1)));
    let flags = if options.state_aware { 0x10 } else { 0 };
    let limits = Out::new().u8(flags).u8(1).u16(0).u32(1).u32(MOST_AI_SPECS as u32).u32(1).u32(1).u32(1);
    let power = |level: u16| Out::new().u16(level).u16(antennas::centi_dbm(level));
    let band = (Out::new().params(TRANSMIT_POWER_ENTRY, POWER_LEVELS.map(power)))
        .param(FREQUENCY_INFORMATION, frequencies(options.hops))
        .param(C1G2_RF_MODE_TABLE, Out::new().params(C1G2_RF_MODE_ENTRY, MODES.iter().map(mode)));
    (status(0, "").param(GENERAL_DEVICE_CAPABILITIES, general).param(LLRP_CAPABILITIES, limits))
        .param(REGULATORY_CAPABILITIES, Out::new().u16(840).u16(1).param(UHF_BAND_CAPABILITIES, band))
        .param(C1G2_LLRP_CAPABILITIES, Out::new().u8(0).u16(options.select_filters()))
}

fn frequencies(hops: bool) -> Out {
    if hops {
        let table = Out::new().u8(HOP_TABLE).u8(0).u16(CHANNELS as u16);
        let khz = (0..CHANNELS as u32).map(|channel| 902_750 + 500 * channel);
        Out::new().u8(0x80).param(FREQUENCY_HOP_TABLE, khz.fold(table, Out::u32))
    } else {
        let table = Out::new().u16(FIXED_CHANNELS.len() as u16);
        let khz = FIXED_CHANNELS.map(|channel| 865_100 + 600 * u32::from(channel));
        Out::new().u8(0).param(FIXED_FREQUENCY_TABLE, khz.fold(table, Out::u32))
    }
}

fn mode(mode: &Mode) -> Out {
    const DIVIDE_RATIO_64_3: u8 = 0x80;
    const PR_ASK: u8 = 0;
    const DENSE: u8 = 3;
    let coding = Out::new().u32(mode.id.into()).u8(DIVIDE_RATIO_64_3).u8(mode.cycles.ilog2() as u8);
    let data_rate = mode.blf_khz * 1000 / mode.cycles;
    coding.u8(PR_ASK).u8(DENSE).u32(data_rate).u32(2000).u32(mode.tari_ns).u32(mode.tari_ns).u32(0)
}

/// The part of the configuration that `asked` names, where 0 is all of it.
pub(super) fn configuration(asked: u8, reader: usize, setups: &[Setup], options: &LlrpOptions) -> Out {
    let mut out = status(0, "");
    if matches!(asked, 0 | 1) {
        out = out.param(IDENTIFICATION, Out::new().u8(0).u16(8).u32(0).u32(reader as u32));
    }
    if matches!(asked, 0 | 2) {
        let properties = |port| Out::new().u8(if options.detects(port) { 0x80 } else { 0 }).u16(port).u16(0);
        out = out.params(ANTENNA_PROPERTIES, (1..=options.ports()).map(properties));
    }
    if matches!(asked, 0 | 3) {
        out = out.params(ANTENNA_CONFIGURATION, (1..).zip(setups).map(|(port, setup)| setup.encode(port, options)));
    }
    out
}

pub(super) fn event(uptime: Duration, kind: u16, event: Out) -> Frame {
    let data = Out::new().param(UPTIME, Out::new().bytes(&(uptime.as_micros() as u64).to_be_bytes()));
    Frame::new(READER_EVENT_NOTIFICATION, 0, Out::new().param(READER_EVENT_NOTIFICATION_DATA, data.param(kind, event)))
}
