//! How sure a `missing` from a commodity reader is.

/// A tag that answers in `share` of a reader's hops is missed in at most one audit of `one_in`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Promise {
    share: f64,
    one_in: u64,
}

impl Default for Promise {
    fn default() -> Self {
        Self { share: 0.1, one_in: 10_000 }
    }
}

impl Promise {
    /// The least share that a promise may name. It takes half an hour of listening.
    pub const LEAST_SHARE: f64 = 0.001;

    /// `None` unless `share` is from [`Self::LEAST_SHARE`] to 1, and `one_in` is at least 2.
    pub fn new(share: f64, one_in: u64) -> Option<Self> {
        ((Self::LEAST_SHARE..=1.0).contains(&share) && one_in >= 2).then_some(Self { share, one_in })
    }

    /// The share of hops in which the weakest tag that it covers answers.
    pub fn share(self) -> f64 {
        self.share
    }

    /// Such a tag is missed at most once in this many audits.
    pub fn one_in(self) -> u64 {
        self.one_in
    }

    /// The same odds, for a tag that answers `factor` times as often.
    #[must_use]
    pub fn scaled(self, factor: f64) -> Self {
        let share = if factor.is_nan() { self.share } else { self.share * factor };
        Self { share: share.clamp(Self::LEAST_SHARE, 1.0), ..self }
    }

    /// The spans of listening that keep it: the least n with (1 − share)ⁿ ≤ 1 / `one_in`.
    pub fn spans(self) -> u32 {
        let mut missed = self.one_in as f64;
        let mut spans = 0;
        while missed > 1.0 {
            missed *= 1.0 - self.share;
            spans += 1;
        }
        spans
    }
}
