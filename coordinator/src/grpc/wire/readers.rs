//! Readers and their health, to and from their messages.

use rollcall_proto::v1;

use super::optional;
use crate::hub::{AntennaHealth, HardTag, Overlap, ReaderHealth, ReaderStatus, Reception};
use crate::time::Timestamp;

impl From<ReaderStatus> for v1::ReaderStatus {
    fn from(status: ReaderStatus) -> Self {
        Self {
            id: status.id.to_string(),
            online: status.online,
            enabled: status.enabled,
            agent_connected: status.agent_connected,
            transmitting: status.transmitting,
            zone: status.zone.unwrap_or_default(),
            model: status.model.unwrap_or_default(),
            firmware: status.firmware.unwrap_or_default(),
            error: status.error.unwrap_or_default(),
            zones: status.zones,
            health: status.health.map(health_message),
        }
    }
}

impl From<v1::ReaderStatus> for ReaderStatus {
    fn from(message: v1::ReaderStatus) -> Self {
        let zone = optional(message.zone);
        // A coordinator of the first release gives only the one.
        let zones = optional(message.zones).unwrap_or_else(|| zone.iter().cloned().collect());
        Self {
            id: message.id.as_str().into(),
            online: message.online,
            enabled: message.enabled,
            agent_connected: message.agent_connected,
            transmitting: message.transmitting,
            zone,
            model: optional(message.model),
            firmware: optional(message.firmware),
            error: optional(message.error),
            zones,
            health: message.health.map(health),
        }
    }
}

fn health_message(health: ReaderHealth) -> v1::ReaderHealth {
    let antenna = |antenna: AntennaHealth| v1::AntennaHealth {
        port: antenna.port.into(),
        zone: antenna.zone.unwrap_or_default(),
        reception: Some(reception_message(antenna.reception)),
    };
    let hard_tag = |tag: HardTag| v1::HardTag {
        epc: tag.epc,
        name: tag.name.unwrap_or_default(),
        ports: tag.ports.into_iter().map(u32::from).collect(),
        wait_ms: tag.wait_ms,
    };
    let overlap = |Overlap { reader, tags, epc, audit }| v1::Overlap { reader: reader.to_string(), tags, epc, audit };
    v1::ReaderHealth {
        audit: health.audit,
        at_ms: health.at.map_or(0, Timestamp::ms),
        finished: health.finished,
        reception: Some(reception_message(health.reception)),
        antennas: health.antennas.into_iter().map(antenna).collect(),
        hardest: health.hardest.into_iter().map(hard_tag).collect(),
        overlaps: health.overlaps.into_iter().map(overlap).collect(),
    }
}

fn health(message: v1::ReaderHealth) -> ReaderHealth {
    let port = |port: u32| u16::try_from(port).unwrap_or(0);
    let antenna = |antenna: v1::AntennaHealth| AntennaHealth {
        port: port(antenna.port),
        zone: optional(antenna.zone),
        reception: reception(antenna.reception),
    };
    let hard_tag = |tag: v1::HardTag| HardTag {
        epc: tag.epc,
        name: optional(tag.name),
        ports: tag.ports.into_iter().map(port).collect(),
        wait_ms: tag.wait_ms,
    };
    let overlap =
        |v1::Overlap { reader, tags, epc, audit }| Overlap { reader: reader.as_str().into(), tags, epc, audit };
    ReaderHealth {
        audit: message.audit,
        at: Timestamp::from_ms(message.at_ms),
        finished: message.finished,
        reception: reception(message.reception),
        antennas: message.antennas.into_iter().map(antenna).collect(),
        hardest: message.hardest.into_iter().map(hard_tag).collect(),
        overlaps: message.overlaps.into_iter().map(overlap).collect(),
    }
}

fn reception_message(reception: Reception) -> v1::Reception {
    let Reception { tags, read_rate, signal_dbm, silent, doubt, hard_to_read } = reception;
    v1::Reception { tags, read_rate, signal_dbm, silent, doubt: doubt.unwrap_or_default(), hard_to_read }
}

fn reception(message: Option<v1::Reception>) -> Reception {
    let v1::Reception { tags, read_rate, signal_dbm, silent, doubt, hard_to_read } = message.unwrap_or_default();
    let read_rate = read_rate.filter(|rate| rate.is_finite());
    Reception { tags, read_rate, signal_dbm, silent, doubt: optional(doubt), hard_to_read }
}
