//! Looks one level into a JSON value. Nothing is copied, so each value still shows where in the file it is.

use std::borrow::Cow;
use std::fmt;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

pub(super) type Members<'a> = Vec<(Cow<'a, str>, &'a RawValue)>;

pub(super) enum Value<'a> {
    Null,
    Text(Cow<'a, str>),
    Number(&'a str),
    Array(Vec<&'a RawValue>),
    Object(Members<'a>),
}

/// Where `part`, which is a slice of `text`, starts in it.
pub(super) fn offset(text: &str, part: &str) -> usize {
    part.as_ptr().addr() - text.as_ptr().addr()
}

/// Whether it is neither an array nor an object.
pub(super) fn is_plain(raw: &RawValue) -> bool {
    !raw.get().starts_with(['{', '['])
}

/// `raw` has been checked to be JSON. Text with a broken escape is taken as it is written.
pub(super) fn look(raw: &RawValue) -> Value<'_> {
    let json = raw.get();
    match json.bytes().next() {
        Some(b'{') => Value::Object(serde_json::from_str(json).map_or(Vec::new(), |Object(members)| members)),
        Some(b'[') => Value::Array(serde_json::from_str(json).unwrap_or_default()),
        Some(b'"') => Value::Text(unquote(json)),
        Some(b't' | b'f') => Value::Text(json.into()),
        Some(b'n') | None => Value::Null,
        Some(_) => Value::Number(json),
    }
}

fn unquote(json: &str) -> Cow<'_, str> {
    let inside = &json[1..json.len() - 1];
    let unescaped = inside.contains('\\').then(|| serde_json::from_str::<String>(json).ok()).flatten();
    unescaped.map_or(inside.trim().into(), |text| text.trim().to_owned().into())
}

struct Object<'a>(Members<'a>);

impl<'de> Deserialize<'de> for Object<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Object(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Object<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((key, value)) = map.next_entry::<&RawValue, &RawValue>()? {
            self.0.push((unquote(key.get()), value));
        }
        Ok(self)
    }
}
