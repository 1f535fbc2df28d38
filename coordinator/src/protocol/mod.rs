//! The reader's side of each protocol, as state machines with no sockets and no clock.
//!
//! Each kind of radio has its `Turns`. For radios that track bits, a protocol is a chain of `Step`s: each is a round
//! for a group of readers, and says what to do with their replies. To add a protocol, write its first step and name it
//! in [`Protocol`]. Commodity readers are in `gen2`.

mod aloha;
mod auto;
mod candidates;
mod check;
mod conditions;
mod count;
mod exchange;
pub(crate) mod gen2;
mod ismti;
mod pilots;
mod reply;
pub(crate) mod seats;
mod shortlist;
mod sieve;
mod sift;
mod ssmti;
mod step;
mod sweep;
mod tracking;
mod turns;

use std::fmt;
use std::str::FromStr;

use rollcall_common::{BitVec, MAX_WIDTH};
use serde::{Deserialize, Serialize};

pub(crate) use candidates::Candidates;
pub(crate) use conditions::{Conditions, EmptyBits};
pub(crate) use step::{Batch, Group, Hearing, Notes, Signs, Step};
pub(crate) use tracking::Tracking;
pub(crate) use turns::{Action, Effort, Ran, Read, Remarks, Taken, Turns};

/// A way to learn which tags are there.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Protocol {
    /// `sieve` that stays right when replies are lost, and reports unlisted tags.
    #[default]
    Auto,
    /// Sifts the list down to each reader's tags, then gives each a bit of its own.
    Sieve,
    /// The paper's SSMTI: gives every candidate a bit of its own, then listens once.
    Ssmti,
    /// The paper's ISMTI: rules out many absent tags with one clear bit.
    Ismti,
    /// Reads every ID, by dynamic framed Aloha.
    Inventory,
}

impl Protocol {
    /// Every protocol.
    pub const ALL: &[Self] = &[Self::Auto, Self::Sieve, Self::Ssmti, Self::Ismti, Self::Inventory];

    /// The name in commands and results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Sieve => "sieve",
            Self::Ssmti => "ssmti",
            Self::Ismti => "ismti",
            Self::Inventory => "inventory",
        }
    }

    /// Whether its verdicts hold only if nothing is lost, and only listed tags are heard.
    pub(crate) fn assumes_clean_channel(self) -> bool {
        matches!(self, Self::Sieve | Self::Ssmti | Self::Ismti)
    }

    fn start(self, group: &mut Group<'_>) -> Step {
        match self {
            Self::Auto => auto::start(group),
            Self::Sieve => sieve::start(group),
            Self::Ssmti => ssmti::start(group),
            Self::Ismti => ismti::start(group),
            Self::Inventory => group.split(|_, reader| aloha::start(reader)),
        }
    }
}

impl fmt::Display for Protocol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Protocol {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Self::ALL.iter().copied().find(|protocol| protocol.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|protocol| protocol.name()).collect();
            format!("no protocol is called {name:?}; use one of {}", names.join(", "))
        })
    }
}

/// The settings of the protocols. A value out of its range is taken as the nearest in it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Tuning {
    /// The bits in each string of SSMTI and ISMTI, from 1 to 96.
    pub string_length: u8,
    /// Tags for each element of the frame, within [`Tuning::LOADS`]. `None` is the optimum: 1.5 for SSMTI, and by the
    /// estimated missing rate for ISMTI.
    pub load: Option<f64>,
    /// ISMTI's first estimate of the missing rate.
    pub assumed_missing_rate: f64,
    /// Whether `auto` checks every tag's fingerprint from the start, without waiting for a sign of impostors.
    pub thorough: bool,
}

impl Tuning {
    /// The loads that may be set.
    pub const LOADS: std::ops::RangeInclusive<f64> = 0.1..=100.0;

    fn load(&self) -> Option<f64> {
        self.load.filter(|load| !load.is_nan()).map(|load| load.clamp(*Self::LOADS.start(), *Self::LOADS.end()))
    }
}

impl Default for Tuning {
    fn default() -> Self {
        Self { string_length: MAX_WIDTH, load: None, assumed_missing_rate: 0.5, thorough: false }
    }
}

/// A set load is given up for the optimum once a round settles less than this share of its tags, since a frame that
/// is far too small would never finish.
const LEAST_PROGRESS: f64 = 0.02;

/// The x in `low..high` at which `f`, which rises and then falls, is largest.
fn peak(mut low: f64, mut high: f64, f: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..32 {
        let third = (high - low) / 3.0;
        if f(low + third) < f(high - third) { low += third } else { high -= third }
    }
    (low + high) / 2.0
}

/// The set bits in each string of a reply.
fn ones_in_each_string(heard: &BitVec, width: u8) -> Vec<u32> {
    (0..heard.len() as u32).step_by(width.into()).map(|start| heard.count_ones_in(start, width)).collect()
}

/// The strings that hold just one bit though the reply's strings hold 29 or more on average. Chance does that to one
/// string in 10¹¹ at most; capture does it every time.
fn captured_strings(heard: &BitVec, width: u8) -> Vec<u32> {
    if heard.count_ones() < 29 * heard.len().div_ceil(width.into()) {
        return Vec::new();
    }
    (0..).zip(ones_in_each_string(heard, width)).filter(|&(_, ones)| ones == 1).map(|(string, _)| string).collect()
}

/// How many tags set `ones` of a frame's `bits`, by linear counting. A full frame counts as having half a clear bit.
fn tags_behind(ones: usize, bits: u32) -> f64 {
    let bits = f64::from(bits);
    -bits * ((bits - ones as f64).max(0.5) / bits).ln()
}
