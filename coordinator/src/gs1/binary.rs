//! Identities as bits. One table of fields serves both directions.

use rollcall_common::Epc;

use super::{Identity, Problem, SCHEMES, Scheme, malformed};
use crate::input::quote;

/// The company prefix's bits, by partition. It has 12 digits in partition 0, and one fewer in each after that.
const PREFIX_BITS: [usize; 7] = [40, 37, 34, 30, 27, 24, 20];
const SERIAL_CHARACTERS: usize = 20;

enum Field {
    /// Bits, and exactly this many digits.
    Padded(usize, usize),
    /// Bits that hold a number with no leading zeros.
    Number(usize),
    /// Seven bits for each character.
    Text,
}

fn fields(scheme: Scheme, partition: usize) -> Option<Vec<Field>> {
    use Field::*;
    let (bits, digits) = (*PREFIX_BITS.get(partition)?, 12 - partition);
    let (prefix, rest) = (Padded(bits, digits), |all_bits, all_digits| Padded(all_bits - bits, all_digits - digits));
    Some(match scheme {
        Scheme::Sgtin96 => vec![prefix, rest(44, 13), Number(38)],
        Scheme::Sgtin198 => vec![prefix, rest(44, 13), Text],
        Scheme::Sscc96 => vec![prefix, rest(58, 17)],
        Scheme::Sgln96 => vec![prefix, rest(41, 12), Number(41)],
        Scheme::Grai96 => vec![prefix, rest(44, 12), Number(38)],
        Scheme::Giai96 => vec![prefix, Number(82 - bits)],
        Scheme::Gid96 => vec![Number(28), Number(24), Number(36)],
    })
}

fn size(scheme: Scheme) -> usize {
    if scheme == Scheme::Sgtin198 { 26 } else { 12 }
}

/// Whether a character is one of the 82 that GS1 allows.
fn is_allowed(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"!\"%&'()*+,-./:;<=>?_".contains(&byte)
}

pub(super) fn decode(epc: &Epc) -> Option<Identity> {
    let bytes = epc.as_bytes();
    let &(scheme, ..) = SCHEMES.iter().find(|it| it.1 == bytes[0] && size(it.0) == bytes.len())?;
    let mut bits = (8..bytes.len() * 8).map(|at| u64::from(bytes[at / 8] >> (7 - at % 8) & 1));
    let mut take = |count: usize| bits.by_ref().take(count).fold(0, |number, bit| number << 1 | bit);
    let filter = (scheme != Scheme::Gid96).then(|| take(3) as u8);
    let partition = filter.map_or(0, |_| take(3) as usize);
    let part = |field: Field| match field {
        Field::Number(count) => Some(take(count).to_string()),
        Field::Padded(count, 0) => (take(count) == 0).then(String::new),
        Field::Padded(count, digits) => Some(format!("{:0digits$}", take(count))).filter(|it| it.len() == digits),
        Field::Text => {
            let text: String = (0..SERIAL_CHARACTERS).map(|_| char::from(take(7) as u8)).collect();
            Some(text.trim_end_matches('\0'))
                .filter(|it| !it.is_empty() && it.bytes().all(is_allowed))
                .map(String::from)
        }
    };
    let parts = fields(scheme, partition)?.into_iter().map(part).collect::<Option<_>>()?;
    bits.all(|padding| padding == 0).then_some(Identity { scheme, filter, parts })
}

fn number(part: &str, bits: usize) -> Result<u64, Problem> {
    match part.parse::<u64>() {
        _ if part.is_empty() || !part.bytes().all(|byte| byte.is_ascii_digit()) => {
            malformed(format!("{} is not a number", quote(part)))
        }
        Ok(number) if number >> bits == 0 => Ok(number),
        _ => malformed(format!("{} is too large for its {bits} bits", quote(part))),
    }
}

pub(super) fn encode(Identity { scheme, filter, parts }: &Identity) -> Result<Epc, Problem> {
    let (mut bytes, mut at) = (vec![0; size(*scheme)], 0);
    let mut put = |value: u64, count: usize| {
        for bit in (0..count).rev() {
            bytes[at / 8] |= ((value >> bit & 1) as u8) << (7 - at % 8);
            at += 1;
        }
    };
    put(scheme.header().into(), 8);
    let mut partition = 0;
    if *scheme != Scheme::Gid96 {
        let Some(filter @ 0..=7) = *filter else { return malformed("a filter value is from 0 to 7") };
        partition = 12usize.wrapping_sub(parts.first().map_or(0, String::len));
        put(u64::from(filter) << 3 | partition as u64 & 7, 6);
    }
    let Some(fields) = fields(*scheme, partition) else { return malformed("a company prefix has from 6 to 12 digits") };
    if fields.len() != parts.len() {
        return malformed(format!("{} has {} parts, not {}", scheme.family(), fields.len(), parts.len()));
    }
    for (field, part) in fields.into_iter().zip(parts) {
        match field {
            Field::Padded(_, digits) if part.len() != digits => {
                return malformed(format!("{} should have {digits} digits", quote(part)));
            }
            Field::Padded(bits, 0) => put(0, bits),
            Field::Number(_) if part.len() > 1 && part.starts_with('0') => {
                return malformed(format!("{} has a leading zero, which {} cannot hold", quote(part), scheme.name()));
            }
            Field::Padded(bits, _) | Field::Number(bits) => put(number(part, bits)?, bits),
            Field::Text if (1..=SERIAL_CHARACTERS).contains(&part.len()) && part.bytes().all(is_allowed) => {
                part.bytes().for_each(|byte| put(byte.into(), 7));
            }
            Field::Text => return malformed("a serial number has from 1 to 20 of GS1's characters"),
        }
    }
    Epc::from_bytes(&bytes).or_else(|error| malformed(error.to_string()))
}
