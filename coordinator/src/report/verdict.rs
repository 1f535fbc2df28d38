//! What an audit can say of a tag.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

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
