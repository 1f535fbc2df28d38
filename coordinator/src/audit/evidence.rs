//! What one audit heard, and how well each reader listened.

use std::collections::BTreeMap;
use std::time::Duration;

use rollcall_common::Epc;

use super::{Costs, Experience, Health};
use crate::protocol::{Protocol, Remarks};

/// What the way in which a tag was heard says of it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum TagKind {
    /// Its ID was read, as any tag's may be.
    Unknown,
    /// It answered only after every programmable tag had been silenced.
    Plain,
    Programmable,
    /// It answered at its seat, and so no other reader had a chance to hear it.
    Seated,
}

/// Where a tag was heard best.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sighting {
    pub reader: u16,
    /// The port, or 0 if the reader has one antenna or does not say.
    pub antenna: u16,
    /// The fewest spans of quiet air after which it answered any reader.
    pub wait: u16,
    /// Whether this reader was slow to hear it.
    pub slow: bool,
    pub kind: TagKind,
}

/// What one reader heard, whether or not another heard it better.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Hearing {
    pub any_tag: bool,
    /// A bit for the port of each of its reference tags, whichever antenna heard it. Bit 0 is for its own.
    pub references: u64,
}

/// Readers are known by their index in the facility.
pub(crate) struct Evidence {
    pub protocol: Protocol,
    /// In the inventory's order.
    pub listed: Vec<Option<Sighting>>,
    pub unlisted: BTreeMap<Epc, Sighting>,
    /// For each reader.
    pub hearing: Vec<Hearing>,
    /// For each reader, its place in the plan's order of batches.
    pub order: Vec<usize>,
    /// For each reader, whether the audit was of zones in which it has no antenna.
    pub left_out: Vec<bool>,
    /// The readers that did not finish, with the reason.
    pub failed: BTreeMap<usize, String>,
    /// Whether the site is known to have plain tags, and whether its readers would have heard them.
    pub has_plain_tags: bool,
    pub read_plain_tags: bool,
    /// Whether there was proof of lost replies or of unlisted tags.
    pub dirty_channel: bool,
    /// Whether `auto` took some tags' bits on trust.
    pub unchecked: bool,
    pub remarks: Remarks,
    /// What to hand on to the next audit, if this one was handed any and could add to it.
    pub experience: Option<Experience>,
    pub costs: Costs,
    pub health: Health,
    /// How long the coordinator computed while readers waited, by the wall clock.
    pub thinking: Duration,
}
