//! What programs write around an EPC: a spreadsheet's guards, a label, or Python's notation for bytes.

use rollcall_common::Epc;

use crate::gs1::Identity;

/// In lower case, and without their spaces and underscores.
const LABELS: [&str; 10] = ["epc", "epchex", "epcid", "epc96", "tag", "tagid", "tagepc", "rfid", "uii", "id"];
const LONGEST_LABEL: usize = 10;

/// A cell without the guards that keep a spreadsheet from taking it for a number.
pub(super) fn unguarded(cell: &str) -> &str {
    let formula = cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
    let apostrophe = || cell.strip_prefix('\'').map(|rest| rest.strip_suffix('\'').unwrap_or(rest));
    formula.or_else(apostrophe).unwrap_or(cell).trim()
}

/// The label before a value such as `Tag:3036…`, and the value.
pub(super) fn split_label(cell: &str) -> Option<(String, &str)> {
    let end = cell.bytes().take(LONGEST_LABEL + 1).position(|byte| byte == b':' || byte == b'=')?;
    let letters = cell[..end].chars().filter(|letter| !matches!(letter, ' ' | '_' | '-'));
    Some((letters.map(|letter| letter.to_ascii_lowercase()).collect(), cell[end + 1..].trim()))
}

fn unlabelled(cell: &str) -> &str {
    let value = split_label(cell).filter(|(label, value)| LABELS.contains(&label.as_str()) && !value.is_empty());
    value.map_or(cell, |(_, value)| value)
}

/// What stands between the quotes of `b'…'` or `bytearray(b'…')`.
fn inside_bytes(cell: &str) -> Option<&str> {
    let literal = cell.strip_prefix("bytearray(").and_then(|rest| rest.strip_suffix(')')).unwrap_or(cell);
    let quoted = literal.strip_prefix('b')?;
    ['\'', '"'].into_iter().find_map(|mark| quoted.strip_prefix(mark)?.strip_suffix(mark))
}

/// A cell's value, without anything that may stand around hex or a URI.
pub(super) fn unwrapped(cell: &str) -> &str {
    let value = unguarded(unlabelled(cell));
    inside_bytes(value).filter(|_| raw_bytes(value).is_none()).unwrap_or(value)
}

/// The EPC in a literal that holds its bytes themselves, and not their hex. Plain text would pass for such bytes, so
/// the literal must have an escape or hold a GS1 identity. A line from a serial port is text, with its end still on it.
pub(super) fn raw_bytes(value: &str) -> Option<Epc> {
    let inside = inside_bytes(value).filter(|inside| inside.is_ascii())?;
    let mut bytes = Vec::new();
    let mut rest = inside.bytes();
    while let Some(byte) = rest.next() {
        bytes.push(if byte == b'\\' { escaped(&mut rest)? } else { byte });
    }
    if let Some(line) = line_of_text(&bytes) {
        return line.parse().ok();
    }
    let keeps_line_end = bytes.len() != 12 && bytes.ends_with(b"\r\n");
    if keeps_line_end {
        return None;
    }
    Epc::from_bytes(&bytes).ok().filter(|epc| inside.contains('\\') || (bytes.len() == 12 && is_identity(epc, inside)))
}

/// Printable text that ends in a line end or stands between STX and ETX, without those.
fn line_of_text(bytes: &[u8]) -> Option<&str> {
    let text = str::from_utf8(bytes).ok().filter(|text| text.ends_with(['\r', '\n', '\u{3}']))?;
    let line = text.trim_matches(['\r', '\n', '\u{2}', '\u{3}', ' ']);
    line.bytes().all(|byte| byte.is_ascii_graphic() || byte == b' ').then_some(line)
}

fn is_identity(epc: &Epc, text: &str) -> bool {
    !text.bytes().all(|byte| byte.is_ascii_hexdigit()) && Identity::of(epc).is_some()
}

fn escaped(rest: &mut std::str::Bytes<'_>) -> Option<u8> {
    Some(match rest.next()? {
        b'x' => {
            let mut digit = || char::from(rest.next()?).to_digit(16);
            (digit()? * 16 + digit()?) as u8
        }
        b'n' => b'\n',
        b'r' => b'\r',
        b't' => b'\t',
        itself @ (b'\\' | b'\'' | b'"') => itself,
        _ => return None,
    })
}
