//! An audit's result as people and scripts read it: readers by name, and tags with their columns.

use std::fmt;
use std::str::FromStr;

use rollcall_common::Epc;
use serde::{Deserialize, Serialize};

use crate::audit::{Finding, Outcome};
use crate::facility::{Facility, ReaderId};
use crate::inventory::Inventory;

/// What an audit says of a tag.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// Listed, and not there.
    Missing,
    /// Listed and not heard, but a reader that could hold it did not finish.
    Unverified,
    /// Heard, and not listed.
    Unexpected,
    /// Listed and heard.
    Present,
}

impl Verdict {
    /// Every verdict, the most pressing first.
    pub const ALL: [Self; 4] = [Self::Missing, Self::Unverified, Self::Unexpected, Self::Present];

    /// The name in commands and results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Missing => "missing",
            Self::Unverified => "unverified",
            Self::Unexpected => "unexpected",
            Self::Present => "present",
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Verdict {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|verdict| verdict.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| format!("no verdict is called {name:?}; use missing, unverified, unexpected or present"))
    }
}

/// How many tags have each verdict.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "named after the verdicts")]
pub struct Counts {
    pub listed: u64,
    pub present: u64,
    pub missing: u64,
    pub unverified: u64,
    pub unexpected: u64,
}

/// What an audit put on the air, by the air model.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Air {
    /// The sum of the batches, each as long as its slowest reader.
    pub ms: f64,
    /// The same without command headers.
    pub payload_ms: f64,
    /// The bits that all readers sent.
    pub reader_bits: u64,
    /// The bits for which all readers listened.
    pub tag_bits: u64,
    /// The reply slots of all readers.
    pub slots: u64,
    /// The rounds of all readers.
    pub rounds: u64,
}

/// One batch of an audit.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BatchSummary {
    /// The pass, from 0.
    pub pass: u32,
    /// The readers that transmitted.
    pub readers: Vec<ReaderId>,
    /// The tags still looked for when it began.
    pub candidates: u64,
    /// How many of them it heard.
    pub found: u64,
    /// The air time of its slowest reader.
    pub air_ms: f64,
}

/// Why a reader did not finish.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FailedReader {
    /// The reader.
    pub reader: ReaderId,
    /// The cause, in plain words.
    pub reason: String,
}

/// An audit's result, apart from its tags.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Summary {
    /// The facility's name.
    pub facility: String,
    /// The protocol's name.
    pub protocol: String,
    /// False if a reader failed or a tag is unverified.
    pub complete: bool,
    /// The readers that did not finish.
    pub failed_readers: Vec<ReaderId>,
    /// Why each did not.
    pub failures: Vec<FailedReader>,
    /// The readers that the facility leaves out.
    pub disabled_readers: Vec<ReaderId>,
    /// Reasons to doubt the verdicts.
    pub warnings: Vec<String>,
    /// What the verdicts take on trust, if anything.
    pub caveat: Option<String>,
    /// How many tags have each verdict.
    pub counts: Counts,
    /// What it put on the air.
    pub air: Air,
    /// Its batches, in order.
    pub batches: Vec<BatchSummary>,
}

/// One tag in a result.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct TagLine {
    /// The tag.
    pub epc: Epc,
    /// What the audit says of it.
    pub verdict: Verdict,
    /// The reader that heard it, in this audit or else most recently before it.
    pub reader: Option<ReaderId>,
    /// That reader's zone.
    pub zone: Option<String>,
    /// Its values in the report's columns. An unlisted tag has none.
    pub values: Vec<String>,
}

/// An audit's result, with some or all of its tags.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// Everything but the tags.
    pub summary: Summary,
    /// The list's other columns.
    pub columns: Vec<String>,
    /// The verdicts whose tags are included.
    pub verdicts: Vec<Verdict>,
    /// Those tags, the most pressing verdict first.
    pub tags: Vec<TagLine>,
}

impl Report {
    /// The report of an audit of `inventory`, with the tags that have one of `verdicts`.
    pub fn new(outcome: &Outcome, facility: &Facility, inventory: &Inventory, verdicts: &[Verdict]) -> Self {
        let line = |epc: &Epc, verdict, reader: Option<usize>, values| {
            let reader = reader.and_then(|reader| facility.readers().get(reader));
            let zone = reader.and_then(|reader| reader.zone.clone());
            TagLine { epc: epc.clone(), verdict, reader: reader.map(|reader| reader.id.clone()), zone, values }
        };
        let mut tags = Vec::new();
        for (tag, (epc, finding)) in inventory.epcs().iter().zip(&outcome.findings).enumerate() {
            let (verdict, reader) = match *finding {
                Finding::Present { reader } => (Verdict::Present, Some(reader.into())),
                Finding::Missing => (Verdict::Missing, None),
                Finding::Unverified => (Verdict::Unverified, None),
            };
            if verdicts.contains(&verdict) {
                tags.push(line(epc, verdict, reader, inventory.values(tag).map(String::from).collect()));
            }
        }
        if verdicts.contains(&Verdict::Unexpected) {
            let unexpected = outcome.unexpected.iter();
            tags.extend(unexpected.map(|(epc, reader)| line(epc, Verdict::Unexpected, Some(*reader), Vec::new())));
        }
        tags.sort_by_key(|tag| tag.verdict);
        let (summary, columns) = (outcome.summary(facility), inventory.columns().to_vec());
        Self { summary, columns, verdicts: verdicts.to_vec(), tags }
    }
}
