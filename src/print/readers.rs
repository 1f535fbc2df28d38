//! The readers, with their states and their health.

use rollcall_coordinator::hub::{AntennaHealth, ReaderHealth, ReaderStatus, Reception};

use super::table::{Table, plain};
use super::{duration, either, to_stdout};
use crate::args::Format;
use crate::failure::Failure;

const FIGURES: [&str; 5] = ["tags", "read_rate", "signal_dbm", "silent", "hard_to_read"];
const FIGURES_FOR_PEOPLE: [&str; 5] = ["tags", "tags/s", "dBm", "silent", "hard to read"];

pub fn readers(readers: &[ReaderStatus], format: Format) -> Result<(), Failure> {
    if format != Format::Table {
        return either(format, &readers, &one_row_each(readers));
    }
    to_stdout(|out| {
        states(readers).write(out)?;
        if audited(readers).next().is_some() {
            writeln!(out, "\nIn the latest audit in which each took part:")?;
            health(readers).write(out)?;
        }
        if audited(readers).any(|(_, health)| !health.hardest.is_empty()) {
            writeln!(out, "\nHardest to read:")?;
            hardest(readers).write(out)?;
        }
        if let Some(warning) = ReaderStatus::overlap_warning(readers) {
            writeln!(out, "\nWarning: {}.", plain(&warning))?;
        }
        Ok(())
    })
}

fn audited(readers: &[ReaderStatus]) -> impl Iterator<Item = (&ReaderStatus, &ReaderHealth)> {
    readers.iter().filter_map(|reader| Some((reader, reader.health.as_ref()?)))
}

fn cell(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// The columns of the first release, with `zone` as given.
fn state(reader: &ReaderStatus, zone: String) -> Vec<String> {
    let mut cells = vec![reader.id.to_string(), reader.state().into(), zone];
    cells.extend([&reader.model, &reader.firmware, &reader.error].map(|text| cell(text.as_ref())));
    cells
}

fn states(readers: &[ReaderStatus]) -> Table {
    let mut table = Table::new(["reader", "state", "zone", "model", "firmware", "problem"]);
    for reader in readers {
        table.row(state(reader, reader.zones.join(", ")));
    }
    table
}

fn figures(reception: &Reception) -> [String; 5] {
    [
        cell(reception.tags),
        cell(reception.read_rate.map(|rate| format!("{rate:.2}"))),
        cell(reception.signal_dbm),
        cell(reception.silent.then_some("yes")),
        cell(reception.hard_to_read),
    ]
}

fn health(readers: &[ReaderStatus]) -> Table {
    let mut table = Table::new(["reader", "antenna", "zone", "audit"].into_iter().chain(FIGURES_FOR_PEOPLE));
    for (reader, health) in audited(readers) {
        let audit = if health.finished { health.audit.to_string() } else { format!("{}, unfinished", health.audit) };
        let about = [reader.id.to_string(), String::new(), reader.zones.join(", "), audit];
        table.row(about.into_iter().chain(figures(&health.reception)));
        for antenna in &health.antennas {
            let about = [String::new(), antenna.port.to_string(), cell(antenna.zone.as_ref()), String::new()];
            table.row(about.into_iter().chain(figures(&antenna.reception)));
        }
    }
    table
}

fn hardest(readers: &[ReaderStatus]) -> Table {
    let mut table = Table::new(["reader", "antenna", "epc", "name", "mean wait"]);
    for (reader, health) in audited(readers) {
        for tag in &health.hardest {
            let ports: Vec<_> = tag.ports.iter().map(u16::to_string).collect();
            let wait = duration(tag.wait_ms as f64);
            table.row([reader.id.to_string(), ports.join(", "), tag.epc.clone(), cell(tag.name.as_ref()), wait]);
        }
    }
    table
}

/// For CSV, whose readers count on a row for each reader.
fn one_row_each(readers: &[ReaderStatus]) -> Table {
    let first = ["reader", "state", "zone", "model", "firmware", "problem", "zones", "audit", "finished"];
    let header: Vec<_> = first.into_iter().chain(FIGURES).chain(["antennas", "hardest", "overlaps"]).collect();
    let mut table = Table::new(header.iter().copied());
    for reader in readers {
        let mut cells = state(reader, cell(reader.zone.as_ref()));
        cells.push(reader.zones.join("; "));
        if let Some(health) = &reader.health {
            cells.push(health.audit.to_string());
            cells.push(if health.finished { "yes" } else { "no" }.into());
            cells.extend(figures(&health.reception));
            cells.push(listed(&health.antennas, antenna_in_words));
            cells.push(listed(&health.hardest, |tag| tag.epc.clone()));
            cells.push(listed(&health.overlaps, |overlap| format!("{}: {}", overlap.reader, overlap.tags)));
        }
        cells.resize(header.len(), String::new());
        table.row(cells);
    }
    table
}

fn listed<T>(items: &[T], words: impl Fn(&T) -> String) -> String {
    items.iter().map(words).collect::<Vec<_>>().join("; ")
}

fn antenna_in_words(antenna: &AntennaHealth) -> String {
    let mut words = vec![format!("port={}", antenna.port)];
    let known = FIGURES.into_iter().zip(figures(&antenna.reception)).filter(|(_, value)| !value.is_empty());
    words.extend(known.map(|(name, value)| format!("{name}={value}")));
    words.extend(antenna.zone.iter().map(|zone| format!("zone={zone}")));
    words.join(" ")
}
