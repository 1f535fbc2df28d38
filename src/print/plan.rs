//! A facility's batches.

use std::io::{self, Write};

use rollcall_coordinator::facility::Facility;
use rollcall_coordinator::plan::Plan;

use super::table::{Table, plain};
use super::{counted, json};
use crate::args::Format;

pub fn plan(out: &mut dyn Write, facility: &Facility, plan: &Plan, format: Format) -> io::Result<()> {
    let readers = facility.readers();
    let names = |indices: &[usize]| indices.iter().map(|&reader| readers[reader].id.as_str()).collect::<Vec<_>>();
    let batches: Vec<_> = plan.batches().iter().map(|batch| names(batch)).collect();
    let (planned, clique) = (batches.iter().map(Vec::len).sum(), names(plan.clique()));
    let disabled: Vec<_> = readers.iter().filter(|reader| !reader.enabled).map(|reader| reader.id.as_str()).collect();
    match format {
        Format::Json => json(
            out,
            &serde_json::json!({
                "readers": planned, "edges": plan.edges().len(), "lower_bound": clique.len(), "clique": clique,
                "batches": batches, "disabled_readers": disabled,
            }),
        ),
        Format::Csv => {
            let mut table = Table::new(["batch", "reader", "zone"]);
            for (number, batch) in (1..).zip(plan.batches()) {
                for reader in batch.iter().map(|&reader| &readers[reader]) {
                    table.row([&format!("{number}"), reader.id.as_str(), reader.zone.as_deref().unwrap_or("")]);
                }
            }
            table.write_csv(out)
        }
        Format::Table => {
            writeln!(
                out,
                "{}: {}, {}, {}\n",
                plain(facility.name()),
                counted(planned, "reader", "readers"),
                counted(plan.edges().len(), "interfering pair", "interfering pairs"),
                counted(batches.len(), "batch", "batches"),
            )?;
            let mut table = Table::new(["batch", "readers"]);
            (1..).zip(&batches).for_each(|(number, batch)| table.row([format!("{number}"), batch.join(", ")]));
            table.write(out)?;
            let best = if clique.len() == batches.len() { "No plan has fewer batches." } else { "" };
            let why = match clique.len() {
                0 | 1 => String::new(),
                _ => format!(", since these all interfere with each other: {}", plain(&clique.join(", "))),
            };
            writeln!(out, "\n{}", format!("The lower bound is {}{why}. {best}", clique.len()).trim_end())?;
            if !disabled.is_empty() {
                writeln!(out, "Disabled, and left out: {}", plain(&disabled.join(", ")))?;
            }
            Ok(())
        }
    }
}
