//! Reads the EPC in one cell, and says what happened to one that cannot be read.

use rollcall_common::{Epc, EpcError};

use crate::input::quote;

/// The EPC in `cell`, or else the cause and the remedy.
pub(super) fn epc(cell: &str) -> Result<Epc, (String, &'static str)> {
    cell.parse().map_err(|error| match error {
        EpcError::Empty => ("the row has no EPC".to_owned(), "Fill in its EPC, or remove the row."),
        _ if is_scientific(cell) => (
            format!("{} is not an EPC: a spreadsheet has rounded it to a number", quote(cell)),
            "Its digits are lost. Export the list again, with the EPC column formatted as text.",
        ),
        EpcError::PartialWord(_) => (
            format!("{} is not an EPC: {error}", quote(cell)),
            "Check for a lost digit. Spreadsheets drop leading zeros unless the column is formatted as text.",
        ),
        _ => (
            format!("{} is not an EPC: {error}", quote(cell)),
            "Write each EPC as bare hex digits, such as 3074257BF7194E4000001A85.",
        ),
    })
}

/// Whether a valid EPC may be what a spreadsheet left of a longer one: it keeps 15 digits, and no leading zeros.
pub(super) fn may_have_lost_zeros(cell: &str) -> bool {
    cell.len() <= 15 && !cell.starts_with('0') && cell.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether `text` has a run of hex digits too long to be a word, a date or a barcode.
pub(super) fn mentions_epc(text: &str) -> bool {
    text.split(|c: char| !c.is_ascii_hexdigit()).any(|run| run.len() >= 16)
}

fn is_scientific(cell: &str) -> bool {
    (cell.contains("E+") || cell.contains("e+")) && cell.replace(',', ".").parse::<f64>().is_ok()
}
