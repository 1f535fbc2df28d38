//! Why a verdict is `unverified`, or why a `missing` may be wrong.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Verdict;
use crate::facility::ReaderId;

/// A doubt names this many readers or antennas, and counts the rest.
const MOST_NAMED: usize = 5;

/// The kind of a doubt.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Reason {
    /// A reader failed, or is disabled.
    ReaderOut,
    /// The tag's last reader has left the facility, or nothing reads its kind of tag.
    NoReader,
    /// An antenna hears nothing, or not its reference tag.
    AntennaSilent,
    /// Time ran out before a reader had listened long enough.
    NotEnoughListening,
    /// The tag answers too rarely for the listening since it was last heard.
    HardToRead,
    /// An audit of some zones did not hear it where it was last heard.
    NotInZone,
    /// It lies outside an audit's zones, and has had no verdict before.
    OutsideAudit,
}

impl Reason {
    const ALL: [Self; 7] = [
        Self::ReaderOut,
        Self::NoReader,
        Self::AntennaSilent,
        Self::NotEnoughListening,
        Self::HardToRead,
        Self::NotInZone,
        Self::OutsideAudit,
    ];

    /// The name in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::ReaderOut => "reader_out",
            Self::NoReader => "no_reader",
            Self::AntennaSilent => "antenna_silent",
            Self::NotEnoughListening => "not_enough_listening",
            Self::HardToRead => "hard_to_read",
            Self::NotInZone => "not_in_zone",
            Self::OutsideAudit => "outside_audit",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|reason| reason.name() == name)
    }
}

/// Why a tag is `unverified`, or why its `missing` may be wrong.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Doubt {
    /// Its kind.
    pub reason: Reason,
    /// In plain words, such as "dock was out".
    #[serde(rename = "doubt")]
    pub text: String,
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

/// The tags of an audit that have one verdict and one kind of doubt.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Doubted {
    /// `missing` or `unverified`.
    pub verdict: Verdict,
    /// How many they are.
    pub tags: u64,
    /// Their doubts, as one.
    #[serde(flatten)]
    pub doubt: Doubt,
}

/// One antenna of a reader, or with port 0 all of them.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Antenna {
    pub reader: ReaderId,
    pub port: u16,
}

impl fmt::Display for Antenna {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.port {
            0 => self.reader.fmt(f),
            port => write!(f, "antenna {port} of {}", self.reader),
        }
    }
}

/// What shows that an antenna is not to be trusted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Silence {
    NoTag,
    NoReference,
    Unused,
}

/// One cause of doubt.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Cause {
    Out(ReaderId),
    OutOfTime(ReaderId),
    Silent(Silence, Antenna),
    Left(ReaderId),
    PlainTag,
    HardToRead,
    NotInZone,
    Outside,
}

impl Cause {
    pub fn reason(&self) -> Reason {
        match self {
            Self::Out(_) => Reason::ReaderOut,
            Self::OutOfTime(_) => Reason::NotEnoughListening,
            Self::Silent(..) => Reason::AntennaSilent,
            Self::Left(_) | Self::PlainTag => Reason::NoReader,
            Self::HardToRead => Reason::HardToRead,
            Self::NotInZone => Reason::NotInZone,
            Self::Outside => Reason::OutsideAudit,
        }
    }

    fn subject(&self) -> Option<String> {
        match self {
            Self::Out(reader) | Self::OutOfTime(reader) | Self::Left(reader) => Some(reader.to_string()),
            Self::Silent(_, antenna) => Some(antenna.to_string()),
            Self::PlainTag | Self::HardToRead | Self::NotInZone | Self::Outside => None,
        }
    }

    /// What is said of one subject, and of several.
    fn predicates(&self) -> [&'static str; 2] {
        match self {
            Self::Out(_) => ["was out", "were out"],
            Self::OutOfTime(_) => ["ran out of time"; 2],
            Self::Silent(Silence::NoTag, _) => ["heard no tag at all"; 2],
            Self::Silent(Silence::NoReference, _) => {
                ["did not hear its reference tag", "did not hear their reference tags"]
            }
            Self::Silent(Silence::Unused, _) => ["is no longer in use", "are no longer in use"],
            Self::Left(_) => ["has left the facility", "have left the facility"],
            Self::PlainTag => ["no reader now reads plain Gen2 tags; set `plain_tags = true` in the facility file"; 2],
            Self::HardToRead => ["too hard to read for the listening so far"; 2],
            Self::NotInZone => ["not found in that zone; it may be next door"; 2],
            Self::Outside => ["outside the zones that were audited"; 2],
        }
    }
}

/// Puts causes, which are in order, into words. The first decides the reason.
pub(crate) fn word(causes: &[Cause]) -> Option<Doubt> {
    let alike = causes.chunk_by(|first, second| first.predicates() == second.predicates());
    Some(Doubt { reason: causes.first()?.reason(), text: alike.map(sentence).collect::<Vec<_>>().join("; ") })
}

fn sentence(alike: &[Cause]) -> String {
    let [of_one, of_several] = alike[0].predicates();
    let mut subjects: Vec<_> = alike.iter().take(MOST_NAMED).filter_map(Cause::subject).collect();
    if alike.len() > MOST_NAMED {
        subjects.push(format!("{} more", alike.len() - MOST_NAMED));
    }
    match &subjects[..] {
        [] => of_one.into(),
        [only] => format!("{only} {of_one}"),
        [others @ .., last] => format!("{} and {last} {of_several}", others.join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn causes_of_one_kind_share_a_sentence() {
        let mut causes: Vec<_> = ["a", "b", "c", "d", "e", "f", "g"].map(|id| Cause::Out(id.into())).into();
        assert_eq!(word(&causes[..1]).unwrap().text, "a was out");
        assert_eq!(word(&causes[..2]).unwrap().text, "a and b were out");
        causes.push(Cause::Silent(Silence::NoTag, Antenna { reader: "z".into(), port: 2 }));
        assert_eq!(
            word(&causes).unwrap().text,
            "a, b, c, d, e and 2 more were out; antenna 2 of z heard no tag at all"
        );
        assert_eq!(word(&[]), None);
    }
}
