//! Lays JSON or JSON Lines out as a table, whose tags are then found as any other table's are.

mod records;
mod table;
mod values;

use serde_json::value::RawValue;

use super::sheet::Sheet;
use crate::input::{InputError, line_at};
use records::Records;

/// The size of the largest JSON file: 512 MiB.
const MAX_BYTES: usize = 512 << 20;
/// The most arrays and objects inside each other.
const MAX_DEPTH: usize = 32;
const REMEDY: &str = "Export it again. JSON has its text in double quotes, and no comments or trailing commas.";

/// Whether text is meant as JSON, rightly written or not. A log whose lines start with a time in brackets is not.
pub(super) fn is_json(text: &str) -> bool {
    let text = text.trim_start();
    let Some(rest) = text.get(1..).map(str::trim_start) else { return false };
    let starts_text = rest.starts_with(['"', '\'']) || rest.starts_with("b'");
    let after_number = rest.trim_start_matches(|c: char| c.is_ascii_digit()).trim_start();
    let is_numbers = after_number.starts_with(',') || after_number.trim_end() == "]";
    match text.as_bytes()[0] {
        b'{' => starts_text || rest.starts_with('}'),
        b'[' => starts_text || rest.starts_with(['{', '[', ']']) || rest.starts_with("null") || is_numbers,
        _ => false,
    }
}

pub(super) fn read<'a>(file: &str, text: &'a str) -> Result<Sheet<'a>, InputError> {
    if text.len() > MAX_BYTES {
        let cause = format!("the JSON is larger than the limit of {} MiB", MAX_BYTES >> 20);
        return Err(InputError::new(file, None, cause, "Split it, or export the list as CSV."));
    }
    let mut records = Records::new(text);
    let mut rest = text;
    let mut values = 0;
    // Joining files leaves their byte-order marks in the middle.
    let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{1A}');
    while let next = rest.trim_start_matches(is_blank)
        && !next.is_empty()
    {
        let line = records.line_of(next);
        let mut stream = serde_json::Deserializer::from_str(next).into_iter::<&RawValue>();
        match stream.next() {
            Some(Ok(value)) => {
                check_depth(file, text, value.get())?;
                records.take(value).map_err(|cause| InputError::new(file, Some(line), cause, "Leave some out."))?;
                rest = &next[stream.byte_offset()..];
            }
            Some(Err(error)) => {
                let (this_line, later) = next.split_once('\n').unwrap_or((next, ""));
                check_depth(file, text, this_line)?;
                let cause = format!("this is not valid JSON: {}", complaint(&error));
                // In JSON Lines, one line that was cut short spoils no other.
                if !(values > 0 || is_whole_line(later)) || !this_line.starts_with(['{', '[']) {
                    return Err(InputError::new(file, Some(line + error.line().saturating_sub(1)), cause, REMEDY));
                }
                records.add_bad(line, (cause, REMEDY));
                rest = later;
            }
            None => break,
        }
        values += 1;
    }
    Ok(records.into_sheet(file))
}

fn complaint(error: &serde_json::Error) -> String {
    let text = error.to_string();
    match text.rsplit_once(" at line ") {
        _ if error.is_eof() => "it ends too soon".into(),
        Some((cause, _)) => cause.into(),
        None => text,
    }
}

/// Whether the first line of `text` is an object by itself.
fn is_whole_line(text: &str) -> bool {
    let line = text.trim_start().lines().next().unwrap_or_default();
    line.starts_with('{') && serde_json::from_str::<&RawValue>(line).is_ok()
}

/// `part` is a slice of `text`.
fn check_depth(file: &str, text: &str, part: &str) -> Result<(), InputError> {
    let mut depth = 0usize;
    let mut in_text = false;
    let mut bytes = part.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'\\' => drop(bytes.next()),
            b'"' => in_text = !in_text,
            b'[' | b'{' if !in_text => depth += 1,
            b']' | b'}' if !in_text => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > MAX_DEPTH {
            let line = line_at(text.as_bytes(), values::offset(text, part) + at);
            let cause = format!("the JSON is nested deeper than the limit of {MAX_DEPTH}");
            return Err(InputError::new(file, Some(line), cause, "Give an array of tags, or one tag a line."));
        }
    }
    Ok(())
}
