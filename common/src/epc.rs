//! A tag's identity.

use core::fmt;
use core::str::FromStr;

use smallvec::SmallVec;

/// An Electronic Product Code: from 1 to 31 words of 16 bits. It prints as upper-case hex.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Epc(SmallVec<[u8; 16]>);

/// Why some bytes or text are not an EPC.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EpcError {
    /// There are no digits at all.
    #[error("it is empty")]
    Empty,
    /// A character is not a hex digit.
    #[error("{0:?} is not a hex digit")]
    NotHex(char),
    /// The number of hex digits is not a multiple of four.
    #[error("its {0} hex digits are not a whole number of 16-bit words (4 digits each)")]
    PartialWord(usize),
    /// There are more hex digits than a tag can hold.
    #[error("its {0} hex digits are more than the 124 (496 bits) that a tag holds")]
    TooLong(usize),
}

impl Epc {
    /// The longest EPC that a Gen2 tag can announce.
    pub const MAX_BITS: usize = 496;

    /// Takes the bytes of an EPC, most significant first.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, EpcError> {
        check_length(bytes.len() * 2)?;
        Ok(Self(SmallVec::from_slice(bytes)))
    }

    /// The bytes, most significant first.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// The length in bits.
    pub fn bits(&self) -> usize {
        self.0.len() * 8
    }
}

fn check_length(digits: usize) -> Result<(), EpcError> {
    match digits {
        0 => Err(EpcError::Empty),
        _ if digits * 4 > Epc::MAX_BITS => Err(EpcError::TooLong(digits)),
        _ if !digits.is_multiple_of(4) => Err(EpcError::PartialWord(digits)),
        _ => Ok(()),
    }
}

impl FromStr for Epc {
    type Err = EpcError;

    /// Reads bare hex digits, in either case.
    fn from_str(text: &str) -> Result<Self, EpcError> {
        if let Some(stray) = text.chars().find(|c| !c.is_ascii_hexdigit()) {
            return Err(EpcError::NotHex(stray));
        }
        check_length(text.len())?;
        // Letters have bit 6 set, and their low nibble is 9 short of their value.
        let nibble = |digit: u8| (digit & 0xF) + 9 * (digit >> 6);
        Ok(Self(text.as_bytes().chunks_exact(2).map(|pair| nibble(pair[0]) << 4 | nibble(pair[1])).collect()))
    }
}

impl fmt::Display for Epc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const DIGITS: &[u8; 16] = b"0123456789ABCDEF";
        let mut text = [0; Self::MAX_BITS / 4];
        for (pair, byte) in text.chunks_exact_mut(2).zip(&self.0) {
            pair[0] = DIGITS[usize::from(byte >> 4)];
            pair[1] = DIGITS[usize::from(byte & 0xF)];
        }
        f.pad(core::str::from_utf8(&text[..self.0.len() * 2]).map_err(|_| fmt::Error)?)
    }
}

impl fmt::Debug for Epc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use alloc::string::ToString;

    use super::*;

    #[test]
    fn hex_in_either_case_prints_in_upper_case() {
        let epc: Epc = "3074257bf7194E4000001a85".parse().unwrap();
        assert_eq!(epc.to_string(), "3074257BF7194E4000001A85");
        assert_eq!(epc.bits(), 96);
        assert_eq!("aF".repeat(62).parse::<Epc>().unwrap().to_string(), "AF".repeat(62));
    }

    #[test]
    fn only_whole_words_up_to_496_bits_are_epcs() {
        assert_eq!("".parse::<Epc>(), Err(EpcError::Empty));
        assert_eq!("ABCDEF".parse::<Epc>(), Err(EpcError::PartialWord(6)));
        assert_eq!("AB0é".parse::<Epc>(), Err(EpcError::NotHex('é')));
        assert_eq!("A".repeat(128).parse::<Epc>(), Err(EpcError::TooLong(128)));
        assert_eq!(Epc::from_bytes(&[1, 2, 3]), Err(EpcError::PartialWord(6)));
    }
}
