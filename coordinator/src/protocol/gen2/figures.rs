//! What commodity readers did in an audit, in numbers.

use rollcall_common::Promise;
use serde::{Deserialize, Serialize};

use super::calls::Calls;
use super::listener::Listener;
use super::sought::Sought;

/// A second of quiet air.
const SLOW_SPANS: f64 = 5.0;

/// What LLRP readers did in an audit.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Llrp {
    /// How many took part.
    pub readers: u64,
    /// The sum of the batches by the clock, each as long as its slowest LLRP reader.
    pub measured_ms: f64,
    /// The scans of all of them, calls apart.
    pub scans: u64,
    /// The unheard tags that agents of the first release might have called, counted once for each reader.
    pub suspects: u64,
    /// How many of those were called by Select.
    pub called: u64,
    /// How many answered.
    pub answered: u64,
    /// The promise: a tag that answers in this share of hops is missed in at most one audit of `promise_one_in`.
    /// Both are 0 in an audit that made none.
    pub promise_share: f64,
    /// See `promise_share`.
    pub promise_one_in: u64,
    /// The listed tags that answered only after a second of quiet air.
    pub slow_tags: u64,
    /// The readers that listened longer than the promise needs, since their tags are weaker than it assumes.
    pub extended: u64,
}

impl Llrp {
    pub(super) fn new(listeners: &[&Listener], sought: &Sought, promise: Promise) -> Self {
        let calls = || listeners.iter().filter_map(|listener| listener.calls.as_ref());
        let total = |of: fn(&Calls) -> usize| calls().map(of).sum::<usize>() as u64;
        Self {
            readers: listeners.len() as u64,
            measured_ms: 0.0,
            scans: listeners.iter().map(|listener| listener.scans).sum(),
            suspects: total(|calls| calls.suspects),
            called: total(|calls| calls.called),
            answered: total(|calls| calls.answered),
            promise_share: promise.share(),
            promise_one_in: promise.one_in(),
            slow_tags: sought.waits().values().flatten().filter(|&&wait| wait > SLOW_SPANS).count() as u64,
            extended: listeners.iter().filter(|listener| listener.target > promise.spans().into()).count() as u64,
        }
    }

    /// The promise in plain words, if the audit made one.
    pub fn promise(&self) -> Option<String> {
        let percent = (self.promise_share * 1e4).round() / 100.0;
        let digits = self.promise_one_in.to_string();
        let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
        let audits = groups.join(",");
        (self.promise_one_in > 0)
            .then(|| format!("a tag that answers in {percent}% of hops is missed at most once in {audits} audits"))
    }
}
