//! Hex that is a sound EPC by its form, and is almost surely something else. With `0x` before it, it is taken as it
//! stands.

use rollcall_common::Epc;

use super::bank;
use super::cell::{self, is_decimal, is_forced, is_short_number, lost_zeros};
use super::remarks::Remark;
use super::wrapping::unwrapped;
use crate::gs1::{self, Hints, Identity, Problem};
use crate::input::quote;

const EPC_ALONE: &str = "Export the EPC alone, in hex. If this really is the EPC, put 0x before it.";
pub(super) const RUN_TOGETHER: &str =
    "Have the scanner send Enter after each tag, so that each has its own row. If this is one EPC, put 0x before it.";
const NOT_UHF: &str = "Rollcall needs UHF (Gen2) tags. If these really are their EPCs, put 0x before each.";
const NOT_PRINTED: &str = "Export the tags' EPCs. If these really are EPCs, name their column with --column, head it \
                           `EPC`, or put 0x before each.";
/// ST, NXP, Infineon, TI, Fujitsu, EM and Fudan, as in the second byte of an ISO 15693 UID.
const HF_MAKERS: [u8; 7] = [0x02, 0x04, 0x05, 0x07, 0x08, 0x16, 0x1D];

/// What most values of a column are like. One value may look like something by chance, and a column does not.
#[derive(Default)]
pub(super) struct Habits {
    /// The length at which a number is a whole EPC, because the column's other EPCs are as short.
    short_length: Option<usize>,
    usual_bits: Option<usize>,
    are_dumps: bool,
    are_hf_uids: bool,
    /// They are short, and neither the heading nor the user says that they are EPCs.
    are_unvouched: bool,
    /// The same, but with no heading at all, and with letters among their digits as no printed number has.
    pub are_doubtful: bool,
}

/// What is known of a column apart from its values.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Vouched {
    Yes,
    No,
    NoHeading,
}

impl Habits {
    pub fn of(values: &[&str], vouched: Vouched) -> Self {
        let longest = values.iter().map(|value| value.len()).max();
        let is_sound_at = |length: &usize| values.iter().any(|value| value.len() == *length && !is_short_number(value));
        let epcs: Vec<_> = values.iter().filter_map(|value| cell::epc(value, Hints::default()).ok()).collect();
        let most_are = |holds: &dyn Fn(&Epc) -> bool| 2 * epcs.iter().filter(|epc| holds(epc)).count() > epcs.len();
        let are_dumps = most_are(&|epc| bank::epc_in(epc).is_some());
        let inner = |epc: &Epc| bank::epc_in(epc).filter(|_| are_dumps).map_or(epc.bits(), |inner| inner.bits());
        let mut bits: Vec<_> = epcs.iter().map(inner).collect();
        bits.sort_unstable();
        let are_short = vouched != Vouched::Yes && !are_dumps && most_are(&|epc| epc.bits() <= 64);
        let are_doubtful =
            are_short && vouched == Vouched::NoHeading && !values.iter().all(|value| may_be_printed(value));
        Self {
            short_length: longest.filter(is_sound_at),
            usual_bits: bits.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map(|run| run[0]),
            are_dumps,
            are_hf_uids: most_are(&|epc| hf_maker(epc).is_some()),
            are_unvouched: are_short && !are_doubtful,
            are_doubtful: are_doubtful && !values.iter().all(|value| is_forced(value)),
        }
    }

    /// The EPC in a cell of the column, and what is to be said of it.
    pub fn read(&self, text: &str, hints: Hints) -> Result<(Epc, Option<Remark>), Problem> {
        if is_short_number(text) && self.short_length != Some(text.len()) && !self.are_unvouched {
            return Err(lost_zeros(text));
        }
        let epc = cell::epc(text, hints)?;
        let is_usual = self.usual_bits.is_none_or(|usual| usual == epc.bits());
        let fits = |inner: &Epc| self.are_dumps || self.usual_bits == Some(inner.bits());
        let may_be_dump = self.are_dumps || !is_usual;
        if let Some(inner) = may_be_dump.then(|| bank::epc_in(&epc)).flatten().filter(fits)
            && !is_forced(text)
        {
            return Ok((inner, Some(Remark::Dump)));
        }
        if let Some((cause, remedy)) = self.suspicion(text, &epc, is_usual).filter(|_| !is_forced(text)) {
            return Err((format!("{} looks like {cause}", quote(text)), remedy));
        }
        let is_odd = !is_usual && Identity::of(&epc).is_none();
        Ok((epc, is_odd.then_some(Remark::OddLength).or(cell::may_be_rounded(text).then_some(Remark::MaybeRounded))))
    }

    fn suspicion(&self, text: &str, epc: &Epc, is_usual: bool) -> Option<(&'static str, &'static str)> {
        if hf_maker(epc)
            .is_some_and(|maker| self.are_hf_uids || (epc.as_bytes()[0] == 0xE0 && HF_MAKERS.contains(&maker)))
        {
            return Some(("the UID of an HF (ISO 15693) tag, which a UHF reader cannot hear", NOT_UHF));
        }
        if self.are_unvouched && epc.bits() <= 64 {
            return Some(("a printed asset or library number, since it has no more than 64 bits", NOT_PRINTED));
        }
        if self.are_dumps && !is_usual {
            return Some(("a damaged dump of the EPC bank, since its CRC or its PC word is wrong", EPC_ALONE));
        }
        lookalike(text, epc)
    }
}

/// Printed numbers are digits, perhaps after some letters.
fn may_be_printed(value: &str) -> bool {
    is_decimal(&unwrapped(value).trim_start_matches(|letter: char| letter.is_ascii_alphabetic()).replace(' ', ""))
}

/// The maker's code, if this has the form of an ISO 15693 UID. Some programs write its bytes in reverse.
fn hf_maker(epc: &Epc) -> Option<u8> {
    match *epc.as_bytes() {
        [0xE0, maker, _, _, _, _, _, _] => Some(maker),
        [_, _, _, _, _, _, maker, 0xE0] => Some(maker).filter(|maker| HF_MAKERS.contains(maker)),
        _ => None,
    }
}

/// Whether it divides into EPCs of 96 or 128 bits that each begin as real ones do, or all alike.
fn is_run_together(bytes: &[u8]) -> bool {
    let is_known = |part: &[u8]| {
        matches!(part, [0xE2, ..] | [0x30, 0x08, 0x33, 0xB2, ..])
            || Epc::from_bytes(part).is_ok_and(|epc| Identity::of(&epc).is_some())
    };
    let is_like_first = |part: &[u8]| part[..2] == bytes[..2] && part.iter().any(|&byte| byte != 0);
    [12, 16]
        .into_iter()
        .filter(|&size| bytes.len() > size && bytes.len().is_multiple_of(size))
        .any(|size| bytes.chunks(size).all(is_known) || bytes.chunks(size).all(is_like_first))
}

/// What `hex`, which reads as `epc`, more likely is, whatever its column is like. Gives the remedy too.
fn lookalike(hex: &str, epc: &Epc) -> Option<(&'static str, &'static str)> {
    let bytes = epc.as_bytes();
    let key = |range| hex.get(range).is_some_and(gs1::has_check_digit);
    let is_identity = |epc: Epc| Identity::of(&epc).is_some();
    let after_first_word =
        || Epc::from_bytes(&bytes[2..]).ok().filter(|rest| usize::from(bytes[0] >> 3) * 16 == rest.bits());
    let cause = if hex.starts_with("01") && hex.get(16..18) == Some("21") && key(2..16) {
        "a barcode's GTIN and serial number; write it as (01)…(21)…"
    } else if hex.len() == 20 && hex.starts_with("00") && !hex.starts_with("000000") && is_decimal(hex) && key(2..20) {
        "a barcode's SSCC; write it as (00)…"
    } else if bytes.len() <= 12 || Identity::of(epc).is_some() {
        return None;
    } else if after_first_word().is_some_and(|rest| bytes.len() == 14 || is_identity(rest)) {
        "an EPC with the tag's PC word before it"
    } else if bank::unchecked_epc_in(epc).is_some_and(is_identity) {
        "an EPC with the tag's PC word and a CRC that is wrong"
    } else if bytes.len() >= 24 && bytes.iter().all(u8::is_ascii_hexdigit) {
        "the hex of an EPC's ASCII text"
    } else if is_run_together(bytes) {
        return Some(("several EPCs run together", RUN_TOGETHER));
    } else {
        return None;
    };
    Some((cause, EPC_ALONE))
}

/// An EPC as a cell of a list, with `0x` before it where it would otherwise be doubted when it is read again.
pub(crate) fn epc_cell(epc: &Epc) -> String {
    let hex = epc.to_string();
    let is_doubted = is_short_number(&hex) || hf_maker(epc).is_some() || lookalike(&hex, epc).is_some();
    if is_doubted || bank::epc_in(epc).is_some() { format!("0x{hex}") } else { hex }
}
