//! An audit's result as people and scripts read it: readers by name, and tags with their columns and their past.

mod difference;
mod search;
mod summary;
mod tags;
mod verdict;

use std::sync::Arc;

use rollcall_common::Epc;

use crate::audit::{Finding, Outcome};
use crate::facility::Facility;
use crate::inventory::Inventory;
use crate::time::Timestamp;
pub use difference::{Difference, Side};
pub use search::Filter;
pub(crate) use search::Order;
pub use summary::{Air, AirUse, Audit, BatchSummary, Counts, FailedReader, Llrp, Run, State, Summary};
pub(crate) use tags::{Entry, TagState};
use tags::{Readers, Tags};
pub use tags::{TagChange, TagHistory, TagLine};
pub use verdict::Verdict;

/// An audit's result. One that was fetched may hold only the tags that were asked for.
#[derive(Debug, Clone)]
pub struct Report {
    /// When it ran, unless it was simulated.
    pub run: Option<Run>,
    /// Everything but the tags.
    pub summary: Summary,
    listed: Tags,
    unlisted: Tags,
    readers: Readers,
}

impl Report {
    /// The report of an audit of `inventory`.
    pub fn new(outcome: &Outcome, facility: &Facility, inventory: Arc<Inventory>) -> Self {
        Self::following(None, None, outcome, facility, inventory)
    }

    /// The report of an audit, in which a tag that was not heard keeps what `previous` knew of it.
    pub(crate) fn following(
        previous: Option<&Report>,
        run: Option<Run>,
        outcome: &Outcome,
        facility: &Facility,
        inventory: Arc<Inventory>,
    ) -> Self {
        let now = run.as_ref().and_then(|run| run.ended);
        let heard = |verdict, reader| TagState { verdict, reader: Some(reader), last_seen: now, missing_since: None };
        let unheard = |tag: usize, verdict: Verdict| {
            let before = previous.and_then(|previous| previous.state_of(&inventory, tag));
            let since = before.and_then(|it| it.missing_since).or(now.filter(|_| verdict == Verdict::Missing));
            let (reader, last_seen) = before.map_or((None, None), |it| (it.reader, it.last_seen));
            TagState { verdict, reader, last_seen, missing_since: since }
        };
        let states = (outcome.findings.iter().enumerate())
            .map(|(tag, finding)| match *finding {
                Finding::Present { reader } => heard(Verdict::Present, reader.into()),
                Finding::Missing => unheard(tag, Verdict::Missing),
                Finding::Unverified => unheard(tag, Verdict::Unverified),
            })
            .collect();
        let unlisted = Tags {
            inventory: Arc::new(Inventory::from_epcs(outcome.unexpected.iter().map(|(epc, _)| epc.clone()))),
            states: outcome.unexpected.iter().map(|&(_, reader)| heard(Verdict::Unexpected, reader as u32)).collect(),
        };
        let readers = previous.map_or_else(|| Readers::of(facility), |previous| previous.readers.clone());
        Self { run, summary: outcome.summary(facility), listed: Tags { inventory, states }, unlisted, readers }
    }

    /// A report with no tags yet. Given a facility, its readers keep their indices and their zones.
    pub(crate) fn empty(audit: Audit, columns: Vec<String>, facility: Option<&Facility>) -> Self {
        Self {
            run: Some(audit.run),
            summary: audit.summary,
            listed: Tags { inventory: Arc::new(Inventory::with_columns(columns)), states: Vec::new() },
            unlisted: Tags::default(),
            readers: facility.map(Readers::of).unwrap_or_default(),
        }
    }

    pub(crate) fn push(&mut self, entry: Entry<'_>) {
        let reader = entry.reader.map(|name| self.readers.index(name, entry.zone));
        let Entry { verdict, last_seen, missing_since, .. } = entry;
        let tags = if verdict == Verdict::Unexpected { &mut self.unlisted } else { &mut self.listed };
        if Arc::make_mut(&mut tags.inventory).push_row(entry.epc, entry.values.iter().map(String::as_str)) {
            tags.states.push(TagState { verdict, reader, last_seen, missing_since });
        }
    }

    /// What an earlier audit of the same list would have said, had no listed tag changed since and none been unlisted.
    pub(crate) fn carried_back_to(&self, Audit { run, summary }: Audit) -> Self {
        let mut listed = self.listed.clone();
        listed
            .states
            .iter_mut()
            .filter(|state| state.verdict == Verdict::Present)
            .for_each(|state| state.last_seen = run.ended);
        Self { run: Some(run), summary, listed, unlisted: Tags::default(), readers: self.readers.clone() }
    }

    /// Replaces what is said of a listed tag.
    pub(crate) fn correct(&mut self, Entry { epc, verdict, reader, zone, last_seen, missing_since, .. }: Entry<'_>) {
        if let Some(tag) = self.listed.inventory.position(&epc) {
            let reader = reader.map(|name| self.readers.index(name, zone));
            self.listed.states[tag] = TagState { verdict, reader, last_seen, missing_since };
        }
    }

    /// The audit apart from its tags, unless it was simulated.
    pub fn audit(&self) -> Option<Audit> {
        Some(Audit { run: self.run.clone()?, summary: self.summary.clone() })
    }

    /// The list's other columns.
    pub fn columns(&self) -> &[String] {
        self.listed.inventory.columns()
    }

    /// The tags that pass a filter: the most pressing verdict first, and within it in the list's order.
    pub fn tags<'a>(&'a self, filter: &'a Filter) -> impl Iterator<Item = TagLine<'a>> {
        let wanted = Verdict::ALL.into_iter().filter(|verdict| filter.verdicts.contains(verdict));
        wanted.flat_map(|verdict| self.with_verdict(verdict)).filter(|tag| filter.passes(tag))
    }

    /// The tags with one verdict.
    pub fn with_verdict(&self, verdict: Verdict) -> impl Iterator<Item = TagLine<'_>> {
        let tags = if verdict == Verdict::Unexpected { &self.unlisted } else { &self.listed };
        let matching = tags.states.iter().enumerate().filter(move |(_, state)| state.verdict == verdict);
        matching.map(|(index, _)| tags.line(index, &self.readers))
    }

    /// One tag.
    pub fn find(&self, epc: &Epc) -> Option<TagLine<'_>> {
        let mut both = [&self.listed, &self.unlisted].into_iter();
        both.find_map(|tags| Some(tags.line(tags.inventory.position(epc)?, &self.readers)))
    }

    /// What this report says of the tag at `index` in `inventory`, which is mostly the very list that it audited.
    pub(crate) fn state_of(&self, inventory: &Arc<Inventory>, index: usize) -> Option<TagState> {
        if Arc::ptr_eq(inventory, &self.listed.inventory) {
            return self.listed.states.get(index).copied();
        }
        let epc = &inventory.epcs()[index];
        [&self.listed, &self.unlisted].into_iter().find_map(|tags| Some(tags.states[tags.inventory.position(epc)?]))
    }

    /// The tags whose verdict or reader differs from that in `previous`, which this report follows.
    pub(crate) fn changed_since<'a>(&'a self, previous: Option<&'a Report>) -> impl Iterator<Item = TagLine<'a>> {
        [&self.listed, &self.unlisted].into_iter().flat_map(move |tags| {
            let changed = tags.states.iter().enumerate().filter(move |&(index, now)| {
                let before = previous.and_then(|previous| previous.state_of(&tags.inventory, index));
                before.is_none_or(|before| (before.verdict, before.reader) != (now.verdict, now.reader))
            });
            changed.map(|(index, _)| tags.line(index, &self.readers))
        })
    }

    /// The tags of `previous` that this report does not have.
    pub(crate) fn dropped_since<'a>(&'a self, previous: &'a Report) -> impl Iterator<Item = &'a Epc> {
        [&previous.listed, &previous.unlisted].into_iter().flat_map(move |tags| {
            let epcs = tags.inventory.epcs().iter().enumerate();
            epcs.filter(move |&(index, _)| self.state_of(&tags.inventory, index).is_none()).map(|(_, epc)| epc)
        })
    }

    pub(crate) fn is_ascii(&self) -> bool {
        self.listed.inventory.is_ascii() && self.readers.is_ascii()
    }

    pub(crate) fn inventory(&self) -> &Arc<Inventory> {
        &self.listed.inventory
    }
}

/// A time in milliseconds, where 0 means none.
pub(crate) fn ms(time: Option<Timestamp>) -> i64 {
    time.map_or(0, Timestamp::ms)
}
