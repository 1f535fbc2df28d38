//! Hex that is a sound EPC by its form, and is almost surely something else.

use rollcall_common::Epc;

use super::cell::{is_decimal, is_short_number, lost_zeros};
use crate::gs1::{self, Identity, Problem};
use crate::input::quote;

/// What `hex`, which reads as `epc`, more likely is. With `0x` before it, it is taken as it stands.
pub(super) fn lookalike(hex: &str, epc: &Epc) -> Option<Problem> {
    let (bytes, key) = (epc.as_bytes(), |range| hex.get(range).is_some_and(gs1::has_check_digit));
    let after_first_word =
        || Epc::from_bytes(&bytes[2..]).ok().filter(|rest| usize::from(bytes[0] >> 3) * 16 == rest.bits());
    let cause = if hex.starts_with("01") && hex.get(16..18) == Some("21") && key(2..16) {
        "a barcode's GTIN and serial number; write it as (01)…(21)…"
    } else if hex.len() == 20 && hex.starts_with("00") && !hex.starts_with("000000") && is_decimal(hex) && key(2..20) {
        "a barcode's SSCC; write it as (00)…"
    } else if bytes.len() > 12
        && after_first_word().is_some_and(|rest| bytes.len() == 14 || Identity::of(&rest).is_some())
    {
        "an EPC with the tag's PC word before it"
    } else if bytes.len() >= 24 && bytes.iter().all(u8::is_ascii_hexdigit) {
        "the hex of an EPC's ASCII text"
    } else {
        return None;
    };
    let remedy = "Export the EPC alone, in hex. If this really is the EPC, put 0x before it.";
    (!hex.starts_with("0x")).then(|| (format!("{} looks like {cause}", quote(hex)), remedy))
}

/// Refuses a short number, unless the list's other EPCs are as short.
pub(super) fn check_zeros(cell: &str, short_length: Option<usize>) -> Result<(), Problem> {
    if is_short_number(cell) && short_length != Some(cell.len()) { Err(lost_zeros(cell)) } else { Ok(()) }
}

/// An EPC as a cell of a list, with `0x` before it where it would otherwise be doubted when it is read again.
pub(crate) fn epc_cell(epc: &Epc) -> String {
    let hex = epc.to_string();
    if is_short_number(&hex) || lookalike(&hex, epc).is_some() { format!("0x{hex}") } else { hex }
}
