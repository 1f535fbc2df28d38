//! A dump of a tag's whole EPC bank, which has a CRC and a PC word beside the EPC.

use rollcall_common::Epc;

/// Gen2's CRC-16: the CCITT polynomial, from all ones, and inverted at the end.
fn crc(bytes: &[u8]) -> [u8; 2] {
    let shift = |crc: u16, _| if crc & 0x8000 == 0 { crc << 1 } else { crc << 1 ^ 0x1021 };
    (!bytes.iter().fold(0xFFFF, |crc, &byte| (0..8).fold(crc ^ u16::from(byte) << 8, shift))).to_be_bytes()
}

/// The PC word at the start of `bytes` with the EPC whose length it gives, and what follows them.
fn split_after_epc(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let words = usize::from(bytes.first()? >> 3);
    bytes.split_at_checked(2 + 2 * words).filter(|_| words > 0)
}

/// The EPC in a dump whose CRC comes first or last, and is right. A bank may be longer than its EPC.
pub(super) fn epc_in(dump: &Epc) -> Option<Epc> {
    let bytes = dump.as_bytes();
    let (stored, rest) = bytes.split_at(2);
    let crc_first = split_after_epc(rest).filter(|(covered, _)| crc(covered) == stored);
    let crc_last = || split_after_epc(bytes).filter(|(covered, after)| after.len() == 2 && crc(covered) == *after);
    Epc::from_bytes(&crc_first.or_else(crc_last)?.0[2..]).ok()
}

/// What would be the EPC if the CRC were right, given a PC word that fits the whole.
pub(super) fn unchecked_epc_in(dump: &Epc) -> Option<Epc> {
    let bytes = dump.as_bytes();
    let crc_first = split_after_epc(&bytes[2..]).filter(|(_, after)| after.is_empty());
    let crc_last = || split_after_epc(bytes).filter(|(_, after)| after.len() == 2);
    Epc::from_bytes(&crc_first.or_else(crc_last)?.0[2..]).ok()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_crc_has_the_check_value_of_crc_16_genibus() {
        assert_eq!(super::crc(b"123456789"), [0xD6, 0x4E]);
    }
}
