//! Identities as bits. One table of fields serves both directions.

use rollcall_common::Epc;

use super::schemes::{Field, Scheme};
use super::{Identity, Problem, malformed};
use crate::input::quote;

/// Whether a character is one of the 82 that GS1 allows.
fn is_allowed(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"!\"%&'()*+,-./:;<=>?_".contains(&byte)
}

/// Whether it is one of the 39 that a component's reference may have.
fn is_six_bit(byte: u8) -> bool {
    byte.is_ascii_digit() || byte.is_ascii_uppercase() || b"#-/".contains(&byte)
}

fn is_cage(code: &str) -> bool {
    let is_cage_character = |byte: u8| byte.is_ascii_digit() || (byte.is_ascii_uppercase() && !b"IO".contains(&byte));
    (5..=6).contains(&code.len()) && code.bytes().all(is_cage_character)
}

fn is_text(text: &str, most: usize, allows: fn(u8) -> bool) -> bool {
    (1..=most).contains(&text.len()) && text.bytes().all(allows)
}

struct BitReader<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl BitReader<'_> {
    /// At most 64 bits.
    fn take(&mut self, count: usize) -> Option<u64> {
        let end = self.at + count;
        let bytes = self.bytes.get(self.at / 8..end.div_ceil(8))?;
        let window = bytes.iter().fold(0u128, |window, &byte| window << 8 | u128::from(byte));
        self.at = end;
        Some((window >> (end.next_multiple_of(8) - end) & ((1 << count) - 1)) as u64)
    }

    fn characters(&mut self, count: usize, bits: usize) -> Option<String> {
        (0..count).map(|_| Some(char::from(self.take(bits)? as u8))).collect()
    }

    fn field(&mut self, field: Field) -> Option<String> {
        match field {
            Field::Padded(bits, 0) => (self.take(bits)? == 0).then(String::new),
            Field::Padded(bits, digits) => {
                Some(format!("{:0digits$}", self.take(bits)?)).filter(|text| text.len() == digits)
            }
            Field::Number(bits, digits) => Some(self.take(bits)?.to_string()).filter(|text| text.len() <= digits),
            Field::Digits(bits) => {
                self.take(bits)?.to_string().strip_prefix('1').filter(|digits| !digits.is_empty()).map(String::from)
            }
            Field::Text(bits, most) => {
                let padded = self.characters(bits / 7, 7)?;
                let text = padded.trim_end_matches('\0');
                (self.take(bits % 7)? == 0 && is_text(text, most, is_allowed)).then(|| text.into())
            }
            Field::SixBit(most) => {
                let mut text = String::new();
                while let code @ 1.. = self.take(6)? as u8 {
                    text.push(char::from(if code < 32 { code + 64 } else { code }));
                }
                is_text(&text, most, is_six_bit).then_some(text)
            }
            Field::Cage => {
                let padded = self.characters(6, 8)?;
                Some(padded.strip_prefix(' ').unwrap_or(&padded)).filter(|code| is_cage(code)).map(String::from)
            }
        }
    }
}

pub(super) fn decode(epc: &Epc) -> Option<Identity> {
    let bytes = epc.as_bytes();
    let scheme = Scheme::all().find(|scheme| scheme.header() == bytes[0])?;
    let mut bits = BitReader { bytes, at: 8 };
    let filter = Some(bits.take(scheme.filter_bits())? as u8).filter(|_| scheme.filter_bits() > 0);
    let partition = if scheme.has_prefix() { bits.take(3)? as usize } else { 0 };
    let parts = scheme.fields(partition)?.into_iter().map(|field| bits.field(field)).collect::<Option<_>>()?;
    let size = scheme.bits().unwrap_or(bits.at).next_multiple_of(16);
    (size == epc.bits() && bits.take(size - bits.at)? == 0).then_some(Identity { scheme, filter, parts })
}

#[derive(Default)]
struct BitWriter {
    bytes: Vec<u8>,
    at: usize,
}

impl BitWriter {
    fn put(&mut self, value: u64, count: usize) {
        let end = self.at + count;
        self.pad_to(end);
        for bit in 0..count {
            let at = end - 1 - bit;
            self.bytes[at / 8] |= ((value >> bit & 1) as u8) << (7 - at % 8);
        }
    }

    fn pad_to(&mut self, bits: usize) {
        self.at = bits;
        self.bytes.resize(bits.div_ceil(8), 0);
    }

    fn characters(&mut self, text: &str, bits: usize) {
        for byte in text.bytes() {
            self.put(byte.into(), bits);
        }
    }

    fn field(&mut self, field: Field, part: &str, scheme: Scheme) -> Result<(), Problem> {
        let start = self.at;
        match field {
            Field::Padded(_, digits) if part.len() != digits => {
                return malformed(format!("{} should have {digits} digits", quote(part)));
            }
            Field::Padded(bits, 0) => self.put(0, bits),
            Field::Number(..) if part.len() > 1 && part.starts_with('0') => {
                return malformed(format!("{} has a leading zero, which {} cannot hold", quote(part), scheme.name()));
            }
            Field::Number(_, digits) if part.len() > digits => {
                return malformed(format!("{} has more than {digits} digits", quote(part)));
            }
            Field::Padded(bits, _) | Field::Number(bits, _) => self.put(number(part, bits)?, bits),
            Field::Digits(bits) => self.put(number(part, bits).and(number(&format!("1{part}"), bits))?, bits),
            Field::Text(bits, most) if is_text(part, most, is_allowed) => {
                self.characters(part, 7);
                self.pad_to(start + bits);
            }
            Field::Text(_, most) => {
                return malformed(format!("a serial number has from 1 to {most} of GS1's characters"));
            }
            Field::SixBit(most) if is_text(part, most, is_six_bit) => {
                self.characters(part, 6);
                self.put(0, 6);
            }
            Field::SixBit(most) => {
                return malformed(format!("a component's reference has from 1 to {most} capitals, digits, #, - or /"));
            }
            Field::Cage if is_cage(part) => self.characters(&format!("{part:>6}"), 8),
            Field::Cage => return malformed("a CAGE code or DoDAAC has 5 or 6 digits or capitals, and no I or O"),
        }
        Ok(())
    }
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

pub(super) fn encode(&Identity { scheme, filter, ref parts }: &Identity) -> Result<Epc, Problem> {
    let mut bits = BitWriter::default();
    bits.put(scheme.header().into(), 8);
    let most = (1 << scheme.filter_bits()) - 1;
    match filter {
        _ if most == 0 => {}
        Some(filter) if filter <= most => bits.put(filter.into(), scheme.filter_bits()),
        _ => return malformed(format!("a filter value is from 0 to {most}")),
    }
    let mut partition = 0;
    if scheme.has_prefix() {
        partition = 12usize.wrapping_sub(parts.first().map_or(0, String::len));
        bits.put(partition as u64, 3);
    }
    let Some(fields) = scheme.fields(partition) else { return malformed("a company prefix has from 6 to 12 digits") };
    if fields.len() != parts.len() {
        return malformed(format!("{} has {} parts, not {}", scheme.family(), fields.len(), parts.len()));
    }
    for (field, part) in fields.into_iter().zip(parts) {
        bits.field(field, part, scheme)?;
    }
    bits.pad_to(scheme.bits().unwrap_or(bits.at).next_multiple_of(16));
    Epc::from_bytes(&bits.bytes).or_else(|error| malformed(error.to_string()))
}
