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
/// every weak tag were just as promised, chance would reach one of them in about one audit of 70. A false alarm
/// makes an audit four times as long.
const CONVINCING_CROWD: f64 = 3.0;
const CONVINCING_TAG: f64 = 5.0;
/// What an audit's late tags count for in the next.
const KEPT: f64 = 0.75;

/// Some late tags. One audit has too few of them to show a site that is only a little weak.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Crowd {
    tags: f64,
    /// The spans by which they were late, in all.
    lateness: f64,
}

impl Crowd {
    /// These, which are from earlier audits, and the late ones among `waits`.
    pub(super) fn with(self, waits: &[f64], promise: Promise) -> Self {
        let mut crowd = Self { tags: KEPT * self.tags, lateness: KEPT * self.lateness };
        let in_time = LATE * f64::from(promise.spans());
        for wait in waits.iter().filter(|&&wait| wait > in_time) {
            crowd.tags += 1.0;
            crowd.lateness += wait - in_time;
        }
        crowd
    }

    /// The spans that keep the promise's odds for them, if they are clearly weaker than it covers. They are one of so
    /// many `crowds` that are tested.
    fn spans(self, promise: Promise, crowds: usize) -> f64 {
        let ratio = self.lateness / self.tags / covered_wait(promise);
        let log_odds = self.tags * (ratio - 1.0 - ratio.ln()) - 2.0 * (crowds.max(1) as f64).ln();
        if ratio > 1.0 && log_odds > CONVINCING_CROWD { MARGIN * ratio * f64::from(promise.spans()) } else { 0.0 }
    }
}

/// The mean wait of the weakest tag that the promise covers.
fn covered_wait(promise: Promise) -> f64 {
    f64::from(promise.spans()) / (promise.one_in() as f64).ln()
}

/// The spans that are called for at one of so many `readers`, whose own tags had these waits. It is 0 if the promise
/// covers both them and the `site`.
pub(super) fn spans_for(waits: &[f64], site: Crowd, readers: usize, promise: Promise) -> f64 {
    let for_crowd = Crowd::default().with(waits, promise).spans(promise, readers).max(site.spans(promise, 1));
    let slowest = waits.iter().copied().fold(0.0, f64::max);
    // Among many late tags, some are very late by chance.
    let lateness = slowest - LATE * f64::from(promise.spans());
    let surprise = lateness / covered_wait(promise) - site.tags.max(1.0).ln();
    if for_crowd > 0.0 || surprise > CONVINCING_TAG { for_crowd.max(MARGIN * MARGIN * slowest) } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// In how many of 200 sites the last of so many audits calls for more listening.
    fn extended(share: f64, tags: usize, audits: usize) -> usize {
        let calls_for_more = |&seed: &u64| {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut site = Crowd::default();
            let mut waits = Vec::new();
            for _ in 0..audits {
                waits = (0..tags).map(|_| (1.0 - rng.f64()).ln() / (1.0 - share).ln()).collect();
                waits.retain(|&wait| wait < 88.0);
                site = site.with(&waits, Promise::default());
            }
            spans_for(&waits, site, 1, Promise::default()) > 0.0
        };
        (0..200).filter(calls_for_more).count()
    }

    #[test]
    fn only_tags_that_are_weaker_than_promised_call_for_more() {
        assert!(extended(0.1, 300, 1) <= 6);
        assert_eq!(extended(0.2, 300, 5), 0);
        assert_eq!(extended(0.03, 100, 1), 200);
        assert_eq!(extended(0.5, 0, 1), 0);
    }

    #[test]
    fn the_evidence_of_several_audits_adds_up() {
        assert!(2 * extended(0.05, 20, 5) > 3 * extended(0.05, 20, 1));
    }
}
