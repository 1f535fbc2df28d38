//! What the simulated reader sends. Its limits are those of a common Impinj reader.

use std::ops::RangeInclusive;
use std::time::Duration;

use rollcall_agent::llrp::wire::numbers::message::{READER_EVENT_NOTIFICATION, RO_ACCESS_REPORT};
use rollcall_agent::llrp::wire::numbers::param::*;
use rollcall_agent::llrp::wire::{Frame, Out};
use rollcall_common::Epc;

/// The world gives a reader one antenna.
pub(super) const PORTS: u16 = 1;
pub(super) const HOP_TABLE: u8 = 1;
/// From 10 dBm in steps of a quarter. The world's ranges do not depend on them.
pub(super) const POWER_LEVELS: RangeInclusive<u16> = 1..=81;
pub(super) const SELECT_FILTERS: u16 = 2;
const TAGS_IN_A_REPORT: usize = 1000;

pub(super) fn status(code: u16, text: &str) -> Out {
    Out::new().param(LLRP_STATUS, Out::new().u16(code).text(text))
}

pub(super) fn capabilities(state_aware: bool) -> Out {
    let general = (Out::new().u16(PORTS).u16(0).u32(0).u32(0).text(env!("CARGO_PKG_VERSION")))
        .param(RECEIVE_SENSITIVITY_ENTRY, Out::new().u16(1).u16(0))
        .param(GPIO_CAPABILITIES, Out::new().u16(0).u16(0))
        .param(PER_ANTENNA_AIR_PROTOCOL, Out::new().u16(1).u16(1).u8(1));
    let limits = Out::new().u8(if state_aware { 0x10 } else { 0 }).u8(1).u16(0).u32(1).u32(1).u32(1).u32(1).u32(1);
    let hop_table = Out::new().u8(HOP_TABLE).u8(0).u16(2).u32(902_750).u32(903_250);
    let mode = Out::new().u32(0).u8(0x80).u8(2).u8(2).u8(3).u32(68_500).u32(2000).u32(20_000).u32(20_000).u32(0);
    let band = (Out::new())
        .params(TRANSMIT_POWER_ENTRY, POWER_LEVELS.map(|index| Out::new().u16(index).u16(975 + 25 * index)))
        .param(FREQUENCY_INFORMATION, Out::new().u8(0x80).param(FREQUENCY_HOP_TABLE, hop_table))
        .param(C1G2_RF_MODE_TABLE, Out::new().param(C1G2_RF_MODE_ENTRY, mode));
    (status(0, "").param(GENERAL_DEVICE_CAPABILITIES, general).param(LLRP_CAPABILITIES, limits))
        .param(REGULATORY_CAPABILITIES, Out::new().u16(840).u16(1).param(UHF_BAND_CAPABILITIES, band))
        .param(C1G2_LLRP_CAPABILITIES, Out::new().u8(0).u16(SELECT_FILTERS))
}

pub(super) fn configuration(reader: usize) -> Out {
    let identity = Out::new().u8(0).u16(8).u32(0).u32(reader as u32);
    status(0, "").param(IDENTIFICATION, identity).param(ANTENNA_PROPERTIES, Out::new().u8(0x80).u16(1).u16(0))
}

pub(super) fn event(uptime: Duration, kind: u16, event: Out) -> Frame {
    let data = Out::new().param(UPTIME, Out::new().bytes(&(uptime.as_micros() as u64).to_be_bytes()));
    Frame::new(READER_EVENT_NOTIFICATION, 0, Out::new().param(READER_EVENT_NOTIFICATION_DATA, data.param(kind, event)))
}

/// Reports of tags, each with its RSSI, in runs of at most `every`.
pub(super) fn reports(rospec: u32, tags: &[(Epc, i8)], every: usize) -> impl Iterator<Item = Frame> {
    let data = move |(epc, rssi): &(Epc, i8)| {
        let id = match epc.bits() {
            96 => Out::new().param(EPC_96, Out::new().bytes(epc.as_bytes())),
            _ => Out::new().param(EPC_DATA, Out::new().bits(epc.as_bytes())),
        };
        let id = id.param(ROSPEC_ID, Out::new().u32(rospec)).param(ANTENNA_ID, Out::new().u16(1));
        id.param(PEAK_RSSI, Out::new().u8(*rssi as u8))
    };
    let report =
        move |run: &[_]| Frame::new(RO_ACCESS_REPORT, 0, Out::new().params(TAG_REPORT_DATA, run.iter().map(data)));
    tags.chunks(every.min(TAGS_IN_A_REPORT)).map(report)
}
