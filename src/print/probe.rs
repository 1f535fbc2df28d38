//! What one LLRP reader is, and what it hears.

use std::io::{self, Write};

use rollcall_agent::llrp::{Probe, TagRead};
use rollcall_proto::v1::AntennaListened;
use serde_json::{Value, json};

use super::table::{Table, plain};
use super::{counted, duration, grouped, to_stdout};
use crate::args::Format;
use crate::failure::Failure;

/// A table lists this many tags.
const ROWS: usize = 20;

fn listed(items: &[impl ToString]) -> String {
    items.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}

pub fn probe(probe: &Probe, format: Format) -> Result<(), Failure> {
    to_stdout(|out| match format {
        Format::Csv => tags(&probe.tags).write_csv(out),
        Format::Json => super::json(out, &as_json(probe)),
        Format::Table => {
            if !probe.tags.is_empty() {
                tags(&probe.tags[..probe.tags.len().min(ROWS)]).write(out)?;
                if probe.tags.len() > ROWS {
                    writeln!(
                        out,
                        "... and {} more; --format csv lists them all",
                        grouped((probe.tags.len() - ROWS) as u64)
                    )?;
                }
                writeln!(out)?;
            }
            antennas(&probe.by_antenna).write(out)?;
            writeln!(out)?;
            overview(out, probe)
        }
    })
}

fn tags(tags: &[TagRead]) -> Table {
    let mut table = Table::new(["epc", "antenna", "rssi"]);
    for tag in tags {
        table.row([tag.epc.to_string(), listed(tag.antenna.as_slice()), listed(tag.rssi.as_slice())]);
    }
    table
}

fn antennas(antennas: &[AntennaListened]) -> Table {
    let mut table = Table::new(["antenna", "power", "sensitivity", "tags", "time"]);
    for antenna in antennas {
        let sensitivity = match antenna.sensitivity_db {
            Some(0.0) => "its best".into(),
            Some(db) => format!("{db} dB short of its best"),
            None => "not stated".into(),
        };
        table.row([
            antenna.port.to_string(),
            antenna.power_dbm.map_or("not stated".into(), |dbm| format!("{dbm} dBm")),
            sensitivity,
            grouped(antenna.tags.into()),
            duration(antenna.millis.into()),
        ]);
    }
    table
}

fn overview(out: &mut dyn Write, probe: &Probe) -> io::Result<()> {
    let offers = &probe.capabilities;
    writeln!(out, "{}, firmware {}", offers.name(), plain(&offers.firmware))?;
    let ports = counted(offers.antennas.into(), "port", "ports");
    writeln!(out, "  Antennas  {ports}; read from {}", listed(&probe.antennas))?;
    let power = offers.power_range().map_or("not stated".into(), |(least, most)| format!("{least} to {most} dBm"));
    let channels = if offers.hop_table.is_some() { "hopping" } else { "on fixed frequencies" };
    writeln!(out, "  Power     {power}, {channels}")?;
    if !offers.rf_modes.is_empty() {
        let mode = probe.rf_mode.map_or("its own".into(), |mode| mode.to_string());
        writeln!(out, "  RF mode   {mode}, of {}", listed(&offers.rf_modes))?;
    }
    let method = if probe.counts_repeats { "counting how often tags repeat" } else { "each tag once" };
    writeln!(out, "  Reading   in session {}, {method}", probe.session)?;
    let time = duration(probe.time.as_secs_f64() * 1000.0);
    writeln!(out, "  Heard     {} in {time}", counted(probe.tags.len(), "tag", "tags"))
}

fn as_json(probe: &Probe) -> Value {
    let offers = &probe.capabilities;
    let tag = |tag: &TagRead| json!({"epc": tag.epc.to_string(), "antenna": tag.antenna, "rssi": tag.rssi});
    let antenna = |antenna: &AntennaListened| {
        json!({
            "port": antenna.port, "power_dbm": antenna.power_dbm, "sensitivity_db": antenna.sensitivity_db,
            "tags": antenna.tags, "ms": antenna.millis,
        })
    };
    json!({
        "model": offers.name(), "firmware": offers.firmware,
        "antenna_ports": offers.antennas, "antennas": probe.antennas,
        "by_antenna": probe.by_antenna.iter().map(antenna).collect::<Vec<_>>(),
        "power_dbm": offers.power_range(), "hopping": offers.hop_table.is_some(), "state_aware": offers.state_aware,
        "select_filters": offers.max_select_filters, "rf_modes": offers.rf_modes, "rf_mode": probe.rf_mode,
        "session": probe.session, "counts_repeats": probe.counts_repeats, "low_share": probe.low_share,
        "new_in_each_scan": probe.new_in_each_scan, "finished": probe.finished, "ms": probe.time.as_millis() as u64,
        "warnings": probe.warnings, "tags": probe.tags.iter().map(tag).collect::<Vec<_>>(),
    })
}
