//! How easily a commodity reader hears a tag. Only a tag that has been slow to answer has a record of it.

use rollcall_common::Promise;
use serde::{Deserialize, Serialize};

/// A second of quiet air.
const SLOW_SPANS: f32 = 5.0;
const SPAN_MS: f32 = 200.0;
/// Older answers count for less than these, since a tag may be moved to a better place.
const RECENT_ANSWERS: f32 = 8.0;
/// The logarithm of the odds at which a tag counts as weaker than the promise covers.
const CONVINCING: f32 = 3.0;
/// A tag that was unheard for longer than so many audits' listening may well have been away.
const LONGEST_WAIT_IN_AUDITS: f32 = 3.0;

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Ease {
    answers: f32,
    /// The spans for which all those answers were awaited.
    waited: f32,
    /// The spans of listening since the last.
    unheard: f32,
}

impl Ease {
    /// The record after the tag has answered. `was_missing` is whether the audit before listened for it in vain.
    pub(super) fn after_answer(ease: Option<Self>, wait: u16, was_missing: bool, promise: Promise) -> Option<Self> {
        let audit = promise.spans() as f32;
        let mut wait = f32::from(wait);
        let mut ease = ease.or((wait > SLOW_SPANS).then(Self::default))?;
        // A tag that was away answers at once when it is back.
        if wait > SLOW_SPANS {
            wait += ease.unheard.max(if was_missing { audit } else { 0.0 }).min(LONGEST_WAIT_IN_AUDITS * audit);
        }
        let kept = (RECENT_ANSWERS - 1.0) / ease.answers.max(RECENT_ANSWERS - 1.0);
        ease = Self { answers: ease.answers * kept + 1.0, waited: ease.waited * kept + wait, unheard: 0.0 };
        (ease.waited > SLOW_SPANS).then_some(ease)
    }

    /// The record after an audit has listened for it in vain. It stops changing once more would decide nothing.
    pub(super) fn after_silence(self, spans: f64, promise: Promise) -> Self {
        let most = self.spans_needed(promise).max(LONGEST_WAIT_IN_AUDITS * promise.spans() as f32);
        Self { unheard: (self.unheard + spans as f32).min(most), ..self }
    }

    /// The mean of the quiet air before its recent answers.
    pub fn wait_ms(self) -> u64 {
        (self.waited / self.answers.max(1.0) * SPAN_MS) as u64
    }

    /// Whether it answers too rarely for the listening since it last did, with `spans` more.
    pub(super) fn needs_more_than(self, spans: f64, promise: Promise) -> bool {
        self.unheard + (spans as f32) < self.spans_needed(promise)
    }

    /// The listening that keeps the promise's odds for it, if several audits have shown that it is not covered.
    fn spans_needed(self, promise: Promise) -> f32 {
        let needed = self.waited / self.answers * (promise.one_in() as f32).ln();
        let ratio = needed / promise.spans() as f32;
        let log_odds = self.answers * (ratio - 1.0 - ratio.ln());
        if self.answers >= 2.0 && ratio > 1.0 && log_odds > CONVINCING { needed } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For how many audits a tag that answered after these waits is hard to read once it has gone.
    fn audits_in_doubt(waits: &[u16]) -> usize {
        let promise = Promise::default();
        let ease = waits.iter().fold(None, |ease, &wait| Ease::after_answer(ease, wait, false, promise));
        let silences = std::iter::successors(ease, |ease| Some(ease.after_silence(88.0, promise)));
        silences.take_while(|ease| ease.needs_more_than(88.0, promise)).count()
    }

    #[test]
    fn only_several_slow_answers_make_a_tag_hard_to_read_and_listening_adds_up() {
        assert_eq!(audits_in_doubt(&[0, 0, 0]), 0);
        assert_eq!(audits_in_doubt(&[80]), 0);
        assert_eq!(audits_in_doubt(&[12, 3, 25, 9, 0, 14]), 0);
        assert_eq!(audits_in_doubt(&[40, 60, 20]), 4);
        assert_eq!(audits_in_doubt(&[40, 60, 20, 0, 0, 0, 0, 0, 0, 0, 0]), 0);
    }
}
