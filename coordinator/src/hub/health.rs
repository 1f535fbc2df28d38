//! How well a reader and its antennas heard, in the latest audit in which it took part.

use serde::{Deserialize, Serialize};

use crate::facility::ReaderId;
use crate::time::Timestamp;

/// A warning names this many pairs of readers, and counts the rest.
const NAMED_PAIRS: usize = 5;

/// How well a reader heard, in the latest audit in which it took part.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ReaderHealth {
    /// That audit.
    pub audit: u64,
    /// When it ended.
    pub at: Option<Timestamp>,
    /// Whether the reader finished it. If not, the figures are of as much as it did.
    pub finished: bool,
    /// For the reader as a whole.
    #[serde(flatten)]
    pub reception: Reception,
    /// In order of port: those that the facility lists, and those that the radio spoke of.
    pub antennas: Vec<AntennaHealth>,
    /// The worst few of its tags that are hard to read, worst first.
    pub hardest: Vec<HardTag>,
    /// The readers that heard its tags while both were transmitting.
    pub overlaps: Vec<Overlap>,
}

/// How well one antenna heard.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AntennaHealth {
    /// From 1.
    pub port: u16,
    /// As the facility has it now.
    pub zone: Option<String>,
    /// What it heard.
    #[serde(flatten)]
    pub reception: Reception,
}

/// What a reader or an antenna heard. A figure that the radio does not give is `None`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reception {
    /// The different tags that it heard.
    pub tags: Option<u64>,
    /// Those tags for each second of the reader's turns, which its antennas share.
    pub read_rate: Option<f64>,
    /// The median, over those tags, of each one's strongest reported signal.
    pub signal_dbm: Option<i32>,
    /// Whether the verdicts do not trust it to hear tags.
    pub silent: bool,
    /// Why they do not, in plain words.
    pub doubt: Option<String>,
    /// How many of the tags that it heard last have been slow to answer.
    pub hard_to_read: Option<u64>,
}

/// A read rate is always a finite number.
impl Eq for Reception {}

/// A tag that has been slow to answer.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HardTag {
    /// In hex.
    pub epc: String,
    /// What the list called it at that audit.
    pub name: Option<String>,
    /// The ports at which the reader has heard it.
    pub ports: Vec<u16>,
    /// The mean of the quiet listening before its recent answers.
    pub wait_ms: u64,
}

/// Another reader of the same batch that heard some of the same tags.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Overlap {
    /// The other reader.
    pub reader: ReaderId,
    /// How many tags both heard.
    pub tags: u64,
    /// One of them, in hex.
    pub epc: String,
    /// The audit in which they did.
    pub audit: u64,
}

/// Two readers of one batch, and the tags that both heard.
pub(crate) struct SharedTags<'a> {
    pub readers: [&'a ReaderId; 2],
    pub tags: u64,
    pub example: &'a str,
}

/// One warning for all such pairs, which names those that share the most.
pub(crate) fn overlap_warning(mut pairs: Vec<SharedTags<'_>>) -> Option<String> {
    if pairs.is_empty() {
        return None;
    }
    pairs.sort_by_key(|pair| std::cmp::Reverse(pair.tags));
    let mut named = Vec::new();
    for SharedTags { readers: [first, second], tags, example } in pairs.iter().take(NAMED_PAIRS) {
        named.push(match tags {
            1 => format!("{first} and {second} both heard 1 tag, {example}"),
            _ => format!("{first} and {second} both heard {tags} tags, such as {example}"),
        });
    }
    if pairs.len() > NAMED_PAIRS {
        named.push(format!("and {} more of such pairs", pairs.len() - NAMED_PAIRS));
    }
    Some(format!(
        "readers that transmit together heard the same tags ({}), so the facility file understates their ranges and \
         they may drown each other; raise their `read_range`, name one in the other's `interferes_with`, or lower \
         their power. The other cause is two real tags with one EPC; give one of them a new EPC",
        named.join("; ")
    ))
}
