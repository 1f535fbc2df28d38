//! Which reader had its turn before which. A programmable tag goes to the first that reaches it, so a change of order
//! hands tags over that have not moved.

use std::collections::HashMap;

use super::News;
use crate::report::Report;

/// For each reader, its last batch in the first pass.
type Turns<'a> = HashMap<&'a str, usize>;

pub(super) struct TurnOrder<'a> {
    before: Turns<'a>,
    now: Turns<'a>,
    /// Whether a reader that had no turn in the audit before was not there to have one.
    was_whole: bool,
}

impl<'a> TurnOrder<'a> {
    pub fn new(news: &News<'a>) -> Self {
        let facility = news.facility;
        let turns = |report: &'a Report| {
            let mut turns = Turns::new();
            for (at, batch) in report.summary.batches.iter().enumerate().filter(|(_, batch)| batch.pass == 0) {
                turns.extend(batch.readers.iter().map(|reader| (facility.present_id(reader.as_str()), at)));
            }
            turns
        };
        Self {
            before: news.previous.map(turns).unwrap_or_default(),
            now: turns(news.report),
            was_whole: news.previous.is_some_and(|previous| previous.summary.only_zones.is_empty()),
        }
    }

    /// Whether `reader` came before `other` in this audit, and in the one before came after it or was not there.
    pub fn has_overtaken(&self, reader: &str, other: &str) -> bool {
        let is_ahead = self.now.get(reader).zip(self.now.get(other)).is_some_and(|(own, others)| own < others);
        let Some(others) = self.before.get(other) else { return false };
        is_ahead && self.before.get(reader).map_or(self.was_whole, |own| own > others)
    }
}
