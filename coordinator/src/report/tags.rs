//! The tags of a report: held compactly, and shown one at a time.

use std::collections::HashMap;
use std::sync::Arc;

use rollcall_common::Epc;
use serde::Serialize;

use super::{Doubt, Reason, Report, Verdict};
use crate::facility::{Facility, ReaderId};
use crate::inventory::Inventory;
use crate::time::Timestamp;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct TagState {
    pub verdict: Verdict,
    /// An index in the report's readers, which begin with the facility's.
    pub reader: Option<u32>,
    pub last_seen: Option<Timestamp>,
    pub missing_since: Option<Timestamp>,
    /// Why it is unverified. The missing tags share one doubt, which is in the summary.
    pub doubt: Option<Arc<Doubt>>,
}

/// A tag on its way into a report.
pub(crate) struct Entry<'a> {
    pub epc: Epc,
    pub verdict: Verdict,
    pub reader: Option<&'a str>,
    pub zone: Option<&'a str>,
    pub last_seen: Option<Timestamp>,
    pub missing_since: Option<Timestamp>,
    pub doubt: Option<Doubt>,
    pub values: &'a [String],
}

#[derive(Debug, Clone, Default)]
pub(super) struct Tags {
    pub inventory: Arc<Inventory>,
    pub states: Vec<TagState>,
}

impl Tags {
    pub fn line<'a>(&'a self, index: usize, report: &'a Report) -> TagLine<'a> {
        let TagState { verdict, reader, last_seen, missing_since, ref doubt } = self.states[index];
        let reader = reader.and_then(|reader| report.readers.named.get(reader as usize));
        let doubt = if verdict == Verdict::Missing { report.summary.doubt_on_missing() } else { doubt.as_deref() };
        TagLine {
            epc: &self.inventory.epcs()[index],
            verdict,
            reader: reader.map(|(id, _)| id.as_str()),
            zone: reader.and_then(|(_, zone)| zone.as_deref()),
            last_seen,
            missing_since,
            doubt,
            inventory: &self.inventory,
            index,
        }
    }
}

/// Each reader that a report names, with its zone.
#[derive(Debug, Clone, Default)]
pub(super) struct Readers {
    named: Vec<(ReaderId, Option<String>)>,
    indices: HashMap<ReaderId, u32>,
}

impl Readers {
    pub fn of(facility: &Facility) -> Self {
        let mut readers = Self::default();
        for reader in facility.readers() {
            readers.index(reader.id.as_str(), reader.zone.as_deref());
        }
        readers
    }

    pub fn name(&self, index: Option<u32>) -> Option<&ReaderId> {
        Some(&self.named.get(index? as usize)?.0)
    }

    pub fn ids(&self) -> Vec<ReaderId> {
        self.named.iter().map(|(id, _)| id.clone()).collect()
    }

    pub fn is_ascii(&self) -> bool {
        self.named.iter().all(|(id, zone)| id.as_str().is_ascii() && zone.as_deref().is_none_or(str::is_ascii))
    }

    pub fn index(&mut self, name: &str, zone: Option<&str>) -> u32 {
        self.indices.get(name).copied().unwrap_or_else(|| {
            let (id, index) = (ReaderId::from(name), self.named.len() as u32);
            self.named.push((id.clone(), zone.map(String::from)));
            self.indices.insert(id, index);
            index
        })
    }
}

/// One tag in a report.
#[derive(Debug, Clone, Copy)]
pub struct TagLine<'a> {
    /// The tag.
    pub epc: &'a Epc,
    /// What the audit says of it.
    pub verdict: Verdict,
    /// The reader that heard it, in this audit or else most recently before it.
    pub reader: Option<&'a str>,
    /// That reader's zone.
    pub zone: Option<&'a str>,
    /// When it was last heard.
    pub last_seen: Option<Timestamp>,
    /// When it was first found missing since then.
    pub missing_since: Option<Timestamp>,
    /// Why it is unverified, or why it may be there though it is missing.
    pub doubt: Option<&'a Doubt>,
    inventory: &'a Inventory,
    index: usize,
}

impl<'a> TagLine<'a> {
    /// Its value in each of the report's columns. An unlisted tag has none.
    pub fn values(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.inventory.values(self.index)
    }

    /// Its values in one run of bytes, for searching.
    pub(super) fn row(&self) -> &'a [u8] {
        self.inventory.row(self.index)
    }

    /// Exactly `columns` values, empty where it has none.
    pub fn cells(&self, columns: usize) -> impl Iterator<Item = &'a str> + use<'a> {
        self.values().chain(std::iter::repeat("")).take(columns)
    }
}

/// A tag's verdict and reader from one audit on.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct TagChange {
    /// The audit.
    pub audit: u64,
    /// When it ended.
    pub at: Option<Timestamp>,
    /// What it said.
    pub verdict: Verdict,
    /// The reader that heard the tag, then or last.
    pub reader: Option<String>,
    /// Why it was unverified.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<Reason>,
}

/// What the service knows of one tag.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct TagHistory {
    /// The tag.
    pub epc: Epc,
    /// Whether it is on today's list.
    pub listed: bool,
    /// Each of that list's columns, with its value.
    pub fields: Vec<(String, String)>,
    /// What the latest audit said, if it covered the tag.
    pub verdict: Option<Verdict>,
    /// The reader that last heard it.
    pub reader: Option<String>,
    /// That reader's zone.
    pub zone: Option<String>,
    /// When it was last heard.
    pub last_seen: Option<Timestamp>,
    /// When it was first found missing since then.
    pub missing_since: Option<Timestamp>,
    /// The doubt on its verdict.
    pub doubt: Option<Doubt>,
    /// Each change of verdict or reader, newest first.
    pub changes: Vec<TagChange>,
}
