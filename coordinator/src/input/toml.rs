//! Parses TOML, and restates the parser's complaints in a user's words.

use serde::de::DeserializeOwned;

use super::error::shorten;
use super::{InputError, line_at, nearest, quote};

/// Parses the TOML `text` of `file`. For an unknown key or value, the error suggests the near one.
pub fn parse_toml<T: DeserializeOwned>(file: &str, text: &str) -> Result<T, InputError> {
    toml::from_str(text).map_err(|error| {
        let line = error.span().map(|span| line_at(text.as_bytes(), span.start));
        if let Some(odd) = odd_space::<T>(text, &error) {
            let cause = format!("there is {odd} here, which looks like a space and is none");
            return InputError::new(file, line, cause, "Delete it, and type a plain space. It comes with pasted text.");
        }
        let (cause, mut remedy) = explain(error.message().trim());
        let heading = line.and_then(|line| text.lines().nth(line - 1)?.trim().strip_prefix('[')?.strip_suffix(']'));
        if let Some(name) = heading.filter(|name| !name.starts_with('[') && cause.starts_with("expected a list")) {
            remedy = format!("Head each of these tables with double brackets: [[{}]].", shorten(name, 40));
        }
        InputError::new(file, line, cause, remedy)
    })
}

/// The name of a character on the error's line that passes for a space, if plain spaces there would end the error.
fn odd_space<T: DeserializeOwned>(text: &str, error: &toml::de::Error) -> Option<String> {
    let is_odd = |c: char| !c.is_ascii() && (c.is_whitespace() || matches!(c, '\u{200B}' | '\u{FEFF}'));
    let line_of = |text: &str, error: &toml::de::Error| Some(line_at(text.as_bytes(), error.span()?.start));
    let line = line_of(text, error)?;
    let odd = text.lines().nth(line - 1)?.chars().find(|&c| is_odd(c))?;
    let plain = text.replace(is_odd, " ");
    let is_same = |again: &toml::de::Error| line_of(&plain, again) == Some(line) && again.message() == error.message();
    let name = if matches!(odd, '\u{A0}' | '\u{202F}' | '\u{2007}') { "a no-break space" } else { "a special space" };
    let persists = toml::from_str::<T>(&plain).err().is_some_and(|again| is_same(&again));
    (!persists).then(|| format!("{name} (U+{:04X})", u32::from(odd)))
}

/// The cause and remedy for a message of serde's or of the parser's.
fn explain(message: &str) -> (String, String) {
    if let Some(explained) = unknown(message, "field", "key").or_else(|| unknown(message, "variant", "value")) {
        return explained;
    }
    if let Some(key) = message.strip_prefix("missing field ") {
        return (format!("the key {key} is missing"), format!("Add {key} to this table."));
    }
    let mismatch = message.strip_prefix("invalid type: ").or_else(|| message.strip_prefix("invalid value: "));
    if let Some((found, expected)) = mismatch.and_then(|rest| rest.rsplit_once(", expected ")) {
        let found = match found {
            "map" => "a table".to_owned(),
            "sequence" => "a list".to_owned(),
            _ => shorten(found, 80),
        };
        let (expected, remedy) = wanted(expected);
        return (format!("expected {expected}, found {found}"), remedy.to_owned());
    }
    let cause = if message.is_empty() { "this is not valid TOML".to_owned() } else { message.replace('\n', ": ") };
    let remedy = if message.contains("duplicate key") {
        "Keep one of the two. A table that may repeat takes double brackets: [[name]]."
    } else {
        "Correct the line. TOML is `key = value`, with text in straight double quotes and numbers such as 4.5."
    };
    (shorten(&cause, 200), remedy.to_owned())
}

/// Explains "unknown field `a`, expected one of `b`, `c`", and the same for a variant.
fn unknown(message: &str, serde_word: &str, word: &str) -> Option<(String, String)> {
    let rest = message.strip_prefix(&format!("unknown {serde_word} `"))?;
    let (typed, expected) = rest.rsplit_once("`, expected ").or_else(|| rest.rsplit_once("`, there are no "))?;
    let known: Vec<&str> = expected.split('`').skip(1).step_by(2).collect();
    let remedy = match nearest(typed, known.iter().copied()) {
        Some(near) => format!("Did you mean `{near}`?"),
        None if known.is_empty() => "Remove it.".to_owned(),
        None => format!("The {word}s allowed here are: {}.", known.join(", ")),
    };
    Some((format!("unknown {word} {}", quote(typed)), remedy))
}

/// A user's name for a Rust type, and how to write a value of it.
fn wanted(expected: &str) -> (&str, &'static str) {
    match expected {
        "f32" | "f64" => ("a number", "Write a number such as 4.5, without quotes or a unit."),
        "u8" | "u16" | "u32" | "u64" | "usize" => {
            ("a whole number", "Write a whole number that is in range and not negative, without quotes.")
        }
        "a string" => ("text", "Put the value in double quotes."),
        "a boolean" => ("true or false", "Write true or false, without quotes."),
        "a sequence" => ("a list", "Write a list as [\"a\", \"b\"], and head each of a list of tables with [[name]]."),
        _ if expected.starts_with("struct ") => ("a table", "Write it as a table, with its keys under a heading."),
        _ => (expected, "Write a value of the expected kind."),
    }
}

#[cfg(test)]
mod tests {
    use serde::Deserialize;

    use super::*;

    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(rename_all = "lowercase")]
    enum Format {
        Table,
        Json,
    }

    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Settings {
        format: Option<Format>,
        loss: Option<f64>,
    }

    fn complaint(text: &str) -> String {
        parse_toml::<Settings>("s.toml", text).unwrap_err().to_string()
    }

    #[test]
    fn slips_get_a_line_and_a_suggestion() {
        assert_eq!(complaint("\nlos = 1"), "s.toml:2: unknown key `los`\n  Did you mean `loss`?");
        assert_eq!(complaint("format = 'jsno'"), "s.toml:1: unknown value `jsno`\n  Did you mean `json`?");
        assert_eq!(complaint("q = 1"), "s.toml:1: unknown key `q`\n  The keys allowed here are: format, loss.");
        assert!(complaint("loss = '1'").starts_with("s.toml:1: expected a number, found string \"1\"\n"));
        assert!(complaint("\n\nloss = 0,5").starts_with("s.toml:3: "));
        assert!(complaint("\nloss\u{A0}= 1").starts_with("s.toml:2: there is a no-break space (U+00A0) here"));
        assert!(complaint("los = 1 # a\u{A0}b").contains("unknown key"));
    }
}
