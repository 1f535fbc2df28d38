//! Checks that an agent's reply has the shape that its round allows, before any protocol sees it.

use rollcall_common::{BitVec, Cost, Epc, Slots};
use rollcall_proto::v1::Reply;

use super::Hearing;

/// The 96-bit units that the longest EPC takes.
pub(super) const MOST_UNITS: u32 = (Epc::MAX_BITS as u32).div_ceil(Cost::SEGMENT_BITS);

pub(super) fn check(reply: Reply, slots: Slots) -> Result<Hearing, &'static str> {
    let (bits, id_slots) = match slots {
        Slots::None => (0, 0),
        Slots::Strings(strings) => (strings.bits(), 0),
        Slots::Ids(count) => (0, u64::from(count)),
    };
    let strings = BitVec::from_bytes(reply.strings, bits as usize).ok_or("its strings have the wrong length")?;
    let used = reply.epcs.len() as u64 + u64::from(reply.collisions);
    if used > id_slots || u64::from(reply.extra_id_slots) > used * u64::from(MOST_UNITS - 1) {
        return Err("it reports more ID slots than were run");
    }
    Ok(Hearing { strings, epcs: epcs(&reply.epcs)?, collisions: reply.collisions })
}

pub(super) fn epcs(heard: &[Vec<u8>]) -> Result<Vec<Epc>, &'static str> {
    heard.iter().map(|epc| Epc::from_bytes(epc).map_err(|_| "it holds a malformed EPC")).collect()
}

#[cfg(test)]
mod tests {
    use rollcall_common::Strings;

    use super::*;

    #[test]
    fn only_a_reply_of_the_right_shape_passes() {
        let strings = Slots::Strings(Strings { count: 2, width: 6 });
        let with_strings = |bytes: &[u8]| Reply { strings: bytes.to_vec(), ..Reply::default() };
        assert_eq!(check(with_strings(&[0x80, 0x10]), strings).unwrap().strings.ones().collect::<Vec<_>>(), [0, 11]);
        for bytes in [&[][..], &[0x80], &[0x80, 0x10, 0], &[0x80, 0x18]] {
            assert!(check(with_strings(bytes), strings).is_err(), "{bytes:?}");
        }
        assert!(check(with_strings(&[0]), Slots::None).is_err());

        let ids = Reply { epcs: vec![vec![1, 2]], collisions: 1, ..Reply::default() };
        assert_eq!(check(ids.clone(), Slots::Ids(2)).unwrap().epcs.len(), 1);
        assert!(check(ids.clone(), Slots::Ids(1)).is_err());
        assert!(check(Reply { extra_id_slots: 11, ..ids.clone() }, Slots::Ids(2)).is_err());
        assert!(check(Reply { epcs: vec![vec![1]], ..ids }, Slots::Ids(2)).is_err());
    }
}
