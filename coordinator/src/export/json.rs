//! A report as JSON.

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::report::{Report, Summary, TagLine, Verdict};

/// Serialises a report: its summary, then an array for each verdict. `present` is there only if it was asked for.
#[derive(Serialize)]
pub struct Json<'a> {
    #[serde(flatten)]
    summary: &'a Summary,
    missing: Tags<'a>,
    unverified: Tags<'a>,
    unexpected: Tags<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    present: Option<Tags<'a>>,
}

impl<'a> Json<'a> {
    /// Wraps a report.
    pub fn new(report: &'a Report) -> Self {
        let tags = |verdict| Tags { report, verdict };
        Self {
            summary: &report.summary,
            missing: tags(Verdict::Missing),
            unverified: tags(Verdict::Unverified),
            unexpected: tags(Verdict::Unexpected),
            present: report.verdicts.contains(&Verdict::Present).then(|| tags(Verdict::Present)),
        }
    }
}

struct Tags<'a> {
    report: &'a Report,
    verdict: Verdict,
}

impl Serialize for Tags<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let tags = self.report.tags.iter().filter(|tag| tag.verdict == self.verdict);
        serializer.collect_seq(tags.map(|tag| Tag { columns: &self.report.columns, tag }))
    }
}

struct Tag<'a> {
    columns: &'a [String],
    tag: &'a TagLine,
}

impl Serialize for Tag<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (mut map, tag) = (serializer.serialize_map(None)?, self.tag);
        map.serialize_entry("epc", &format_args!("{}", tag.epc))?;
        let optional = [("reader", tag.reader.as_ref().map(|id| id.as_str())), ("zone", tag.zone.as_deref())];
        for (key, value) in optional {
            if let Some(value) = value {
                map.serialize_entry(key, value)?;
            }
        }
        if !tag.values.is_empty() {
            map.serialize_entry("fields", &Fields(self))?;
        }
        map.end()
    }
}

/// The list's own columns, in an object apart so that their names cannot clash with ours.
struct Fields<'a>(&'a Tag<'a>);

impl Serialize for Fields<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.columns.iter().zip(&self.0.tag.values))
    }
}
