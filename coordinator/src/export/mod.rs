//! Writes results in the formats that other programs read.

mod json;
mod spreadsheet;

pub use json::Json;
pub use spreadsheet::{CsvWriter, write_csv, write_inventory_csv};
