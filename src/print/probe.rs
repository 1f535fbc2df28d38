//! What one LLRP reader is, and what it hears.

use rollcall_agent::llrp::Probe;
use serde_json::json;

use super::table::{Table, plain};
use super::{counted, to_stdout};
use crate::args::Format;
use crate::failure::Failure;

fn listed(items: &[impl ToString]) -> String {
    items.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}

pub fn probe(probe: &Probe, format: Format) -> Result<(), Failure> {
    let (it, mut table) = (&probe.capabilities, Table::new(["epc", "antenna", "rssi"]));
    for tag in &probe.tags {
        table.row([tag.epc.to_string(), listed(tag.antenna.as_slice()), listed(tag.rssi.as_slice())]);
    }
    to_stdout(|out| match format {
        Format::Csv => table.write_csv(out),
        Format::Json => {
            let tags = probe
                .tags
                .iter()
                .map(|tag| json!({"epc": tag.epc.to_string(), "antenna": tag.antenna, "rssi": tag.rssi}));
            super::json(
                out,
                &json!({
                    "model": it.name(), "firmware": it.firmware,
                    "antenna_ports": it.antennas, "antennas": probe.antennas,
                    "power_dbm": it.power_range(), "hopping": it.hop_table.is_some(), "state_aware": it.state_aware,
                    "select_filters": it.max_select_filters, "new_in_each_scan": probe.new_in_each_scan,
                    "finished": probe.finished, "tags": tags.collect::<Vec<_>>(),
                }),
            )
        }
        Format::Table => {
            if !probe.tags.is_empty() {
                table.write(out).and_then(|()| writeln!(out))?;
            }
            let used = if probe.antennas.is_empty() { "all".into() } else { listed(&probe.antennas) };
            let power = it.power_range().map_or("not stated".into(), |(least, most)| format!("{least} to {most} dBm"));
            let filters =
                if it.max_select_filters == 0 { "any number".into() } else { it.max_select_filters.to_string() };
            writeln!(out, "{}, firmware {}", it.name(), plain(&it.firmware))?;
            writeln!(out, "  Antennas  {}; read from {used}", counted(it.antennas.into(), "port", "ports"))?;
            writeln!(
                out,
                "  Power     {power}, {}",
                if it.hop_table.is_some() { "hopping" } else { "on fixed frequencies" }
            )?;
            writeln!(
                out,
                "  Sessions  {}",
                if it.state_aware { "0 to 3" } else { "0 and 1; it cannot reset the flags of 2 and 3" }
            )?;
            writeln!(out, "  Filters   {filters} in one call by Select")?;
            let heard = counted(probe.tags.len(), "tag", "tags");
            writeln!(out, "  Heard     {heard}; new in each scan: {}", listed(&probe.new_in_each_scan))
        }
    })
}
