//! Tells from how long the site's own tags took to answer whether they are weaker than the promise assumes.
//!
//! A tag that answers in a share p of the hops waits a geometric time, so whatever it has waited already, it has about
//! 1 / p spans still to wait.

use rollcall_common::Promise;

/// The weakest tags are weaker than the average late one, and slower than the slowest that has answered.
const MARGIN: f64 = 1.5;
/// Tags that waited for this part of the promise's listening are late. Their waits are compared with the promise.
const LATE: f64 = 0.25;
/// The logarithms of the odds at which a crowd of late tags, or one very late tag, counts as weaker than promised. If
/// every weak tag were just as promised, chance would reach each in under one audit of 100.
const CONVINCING_CROWD: f64 = 3.0;
const CONVINCING_TAG: f64 = 5.0;

/// What the waits of a whole site say.
pub(super) struct Weakness {
    /// The listening that keeps the promise.
    promised: f64,
    /// The mean wait of the weakest tag that the promise covers.
    covered_wait: f64,
    late_tags: usize,
    readers: usize,
    /// The spans that the site's late tags call for at every reader.
    everywhere: f64,
}

impl Weakness {
    pub fn new(waits: &[f64], readers: usize, promise: Promise) -> Self {
        let promised = f64::from(promise.spans());
        let covered_wait = promised / (promise.one_in() as f64).ln();
        let mut site = Self { promised, covered_wait, late_tags: 0, readers, everywhere: 0.0 };
        site.late_tags = site.lateness(waits).count();
        site.everywhere = site.spans_for_crowd(waits, 1);
        site
    }

    /// The spans that are called for at a reader whose own tags had these waits, or 0 if the promise covers them.
    pub fn spans_for(&self, waits: &[f64]) -> f64 {
        let for_crowd = self.spans_for_crowd(waits, self.readers).max(self.everywhere);
        let slowest = waits.iter().copied().fold(0.0, f64::max);
        // Among many late tags, some are very late by chance.
        let surprise = (slowest - LATE * self.promised) / self.covered_wait - (self.late_tags.max(1) as f64).ln();
        if for_crowd > 0.0 || surprise > CONVINCING_TAG { for_crowd.max(MARGIN * MARGIN * slowest) } else { 0.0 }
    }

    fn lateness(&self, waits: &[f64]) -> impl Iterator<Item = f64> {
        waits.iter().map(|wait| wait - LATE * self.promised).filter(|&beyond| beyond > 0.0)
    }

    /// The spans that keep the promise's odds for the late tags, if they are clearly weaker than it covers. They are
    /// one of so many `crowds` that are tested.
    fn spans_for_crowd(&self, waits: &[f64], crowds: usize) -> f64 {
        let count = self.lateness(waits).count() as f64;
        let ratio = self.lateness(waits).sum::<f64>() / count / self.covered_wait;
        let log_odds = count * (ratio - 1.0 - ratio.ln()) - (crowds.max(1) as f64).ln();
        if ratio > 1.0 && log_odds > CONVINCING_CROWD { MARGIN * ratio * self.promised } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn called_for(share: f64, tags: usize, seed: u64) -> f64 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let waits = (0..tags).map(|_| (1.0 - rng.f64()).ln() / (1.0 - share).ln());
        let answered: Vec<_> = waits.filter(|&wait| wait < 88.0).collect();
        Weakness::new(&answered, 1, Promise::default()).spans_for(&answered)
    }

    #[test]
    fn only_tags_that_are_weaker_than_promised_call_for_more() {
        assert!((0..200).filter(|&seed| called_for(0.1, 300, seed) > 0.0).count() <= 6);
        assert!((0..200).all(|seed| called_for(0.03, 100, seed) > 150.0));
        assert_eq!(called_for(0.5, 0, 0), 0.0);
        let one_late_tag = [0.0, 72.0];
        assert_eq!(Weakness::new(&one_late_tag, 1, Promise::default()).spans_for(&one_late_tag), 162.0);
    }
}
