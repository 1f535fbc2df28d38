//! How one audit differs from another.

use rollcall_common::Epc;
use serde::Serialize;

use super::{Report, TagLine, Verdict};

/// What one audit said of a tag.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Side {
    /// Its verdict.
    pub verdict: Verdict,
    /// The reader that heard it, then or last.
    pub reader: Option<String>,
    /// That reader's zone.
    pub zone: Option<String>,
}

/// A tag of which two audits say different things.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The tag.
    pub epc: Epc,
    /// In the earlier audit, if it was in it.
    pub before: Option<Side>,
    /// In the later one, if it was in it.
    pub after: Option<Side>,
}

impl Difference {
    /// Every kind of change, the most pressing first.
    const KINDS: [&str; 9] =
        ["missing", "unverified", "unexpected", "returned", "verified", "moved", "left", "listed", "delisted"];

    /// In one word: the new verdict, or `returned`, `verified`, `moved`, `left`, `listed` or `delisted`.
    pub fn kind(&self) -> &'static str {
        use Verdict::*;
        match [&self.before, &self.after].map(|side| side.as_ref().map(|side| side.verdict)) {
            [Some(before), Some(after)] if before == after => "moved",
            [Some(Missing), Some(Present)] => "returned",
            [Some(Unverified), Some(Present)] => "verified",
            [_, Some(Present)] => "listed",
            [_, Some(verdict)] => verdict.name(),
            [Some(Unexpected), None] => "left",
            [_, None] => "delisted",
        }
    }
}

impl Report {
    /// The tags whose verdict, reader or zone differs from that in `earlier`, the most pressing first. Both reports must
    /// have all their tags.
    pub fn differences_from(&self, earlier: &Report) -> Vec<Difference> {
        let side = |tag: TagLine<'_>| Side {
            verdict: tag.verdict,
            reader: tag.reader.map(String::from),
            zone: tag.zone.map(String::from),
        };
        let mut found = Vec::new();
        for now in self.changed_since(Some(earlier)) {
            let before = earlier.find(now.epc);
            let is_heard = matches!(now.verdict, Verdict::Present | Verdict::Unexpected);
            if before.is_none_or(|before| {
                before.verdict != now.verdict || (is_heard && (before.reader, before.zone) != (now.reader, now.zone))
            }) {
                found.push(Difference { epc: now.epc.clone(), before: before.map(side), after: Some(side(now)) });
            }
        }
        found.extend(self.dropped_since(earlier).map(|epc| Difference {
            epc: epc.clone(),
            before: earlier.find(epc).map(side),
            after: None,
        }));
        found.sort_by_cached_key(|it| Difference::KINDS.iter().position(|&kind| kind == it.kind()));
        found
    }
}
