//! The tags that an audit looks for, as commodity readers meet them: which are still unheard, and how long the rest
//! took to answer.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::sync::Arc;

use rollcall_common::Epc;

use super::Brief;
use crate::inventory::{Inventory, MAX_TAGS};
use crate::protocol::turns::Holders;

/// The soonest that a tag answered any reader.
#[derive(Clone, Copy)]
struct Wait {
    reader: u16,
    spans: f32,
}

pub(super) struct Sought {
    listed: Arc<Inventory>,
    strangers: Arc<Inventory>,
    last_readers: Vec<Option<u16>>,
    last_ports: Vec<u16>,
    /// For each reader, the listed tags that it heard in the last audit.
    recent: BTreeMap<usize, Vec<u32>>,
    taking_part: Vec<bool>,
    commodity: BTreeSet<usize>,
    /// Among the readers of every kind.
    holders: Vec<Option<u16>>,
    /// The tags that are worth listening for come first. So many are there, and so many of them are unheard.
    expected: usize,
    unheard: usize,
    /// Set for the tags that a commodity reader has read.
    waits: Vec<Option<Wait>>,
    others: HashSet<Epc>,
}

impl Sought {
    pub fn new(brief: Brief<'_>, commodity: BTreeSet<usize>) -> Self {
        let tags = brief.listed.len() + brief.strangers.len();
        let expected = brief.listed.len() + brief.expected_strangers;
        let mut recent = BTreeMap::<_, Vec<_>>::new();
        for (tag, last) in brief.last_readers.iter().enumerate().take(brief.listed.len()) {
            if let Some(last) = last.filter(|_| brief.unheard_before.get(tag) != Some(&true)) {
                recent.entry(usize::from(last)).or_default().push(tag as u32);
            }
        }
        Self {
            listed: brief.listed,
            strangers: brief.strangers,
            last_readers: brief.last_readers.to_vec(),
            last_ports: brief.last_ports.to_vec(),
            recent,
            taking_part: brief.taking_part,
            commodity,
            holders: vec![None; tags],
            expected,
            unheard: expected,
            waits: vec![None; tags],
            others: HashSet::new(),
        }
    }

    pub fn update(&mut self, holders: &Holders) {
        self.holders = holders.to_vec();
        self.unheard = holders[..self.expected].iter().filter(|holder| holder.is_none()).count();
    }

    pub fn lose(&mut self, reader: usize) {
        self.taking_part[reader] = false;
    }

    /// Takes in a read, and gives whether it is the first of that tag by any commodity reader.
    pub fn hear(&mut self, epc: &Epc, reader: usize, wait: f64) -> bool {
        let stranger = || Some(self.listed.len() + self.strangers.position(epc)?);
        let Some(tag) = self.listed.position(epc).or_else(stranger) else { return self.others.insert(epc.clone()) };
        let earlier = self.waits[tag];
        self.unheard -= usize::from(self.holders[tag].is_none() && tag < self.expected);
        self.holders[tag].get_or_insert(reader as u16);
        let spans = wait as f32;
        if earlier.is_none_or(|earlier| spans < earlier.spans) {
            self.waits[tag] = Some(Wait { reader: reader as u16, spans });
        }
        earlier.is_none()
    }

    pub fn is_overfull(&self) -> bool {
        self.others.len() > MAX_TAGS
    }

    /// With no list, the audit is there to find whatever it can.
    pub fn is_anything_left(&self) -> bool {
        self.unheard > 0 || self.listed.is_empty()
    }

    pub fn misses_listed_tags(&self) -> bool {
        self.holders[..self.listed.len()].contains(&None)
    }

    /// Whether a tag that the reader heard in the last audit, and so left at B, is still unheard.
    pub fn misses_recent_tags(&self, reader: usize) -> bool {
        self.recent.get(&reader).is_some_and(|tags| tags.iter().any(|&tag| self.holders[tag as usize].is_none()))
    }

    fn last_reader(&self, tag: usize) -> Option<usize> {
        self.last_readers.get(tag).copied().flatten().map(usize::from)
    }

    /// The port at which a tag was last heard, if that was by this reader.
    pub fn last_port(&self, epc: &Epc, reader: usize) -> Option<u16> {
        let tag = self.listed.position(epc).filter(|&tag| self.last_reader(tag) == Some(reader))?;
        self.last_ports.get(tag).copied().filter(|&port| port != 0)
    }

    /// The unheard tags that a reader last heard, or that none has.
    pub fn suspects(&self, reader: usize) -> Vec<Epc> {
        let is_suspect =
            |&tag: &usize| self.holders[tag].is_none() && self.last_reader(tag).is_none_or(|last| last == reader);
        (0..self.listed.len()).filter(is_suspect).map(|tag| self.listed.epcs()[tag].clone()).collect()
    }

    /// For each reader, the waits of the listed tags that answered it soonest. A tag whose own reader may be out, or
    /// is of another kind, says nothing of how weak tags are, since a neighbour hears it only from afar.
    pub fn waits(&self) -> BTreeMap<usize, Vec<f64>> {
        let all_there = !self.taking_part.contains(&false);
        let mut by_reader = BTreeMap::<_, Vec<_>>::new();
        for (tag, wait) in self.waits[..self.listed.len()].iter().enumerate() {
            let at_home = self.last_reader(tag).map_or(all_there, |last| self.taking_part.get(last) == Some(&true));
            let is_ours = self.holders[tag].is_some_and(|holder| self.commodity.contains(&holder.into()));
            if let Some(wait) = wait.filter(|_| at_home && is_ours) {
                by_reader.entry(wait.reader.into()).or_default().push(wait.spans.into());
            }
        }
        by_reader
    }
}
