//! Short looks in session 0, which test what reading each tag once takes on trust: that a typical tag answers in
//! nearly every hop, that a tag which the reader silenced was also reported, and that each antenna hears.

use std::collections::BTreeSet;
use std::time::Duration;

use rollcall_common::Epc;

use super::round_trip::GLANCE;
use super::tally::SPAN;
use super::{Listening, Method};
use crate::RadioError;
use crate::llrp::requests::{Flag, Mask, Query};
use crate::llrp::scanner::Scan;

/// Even the slowest RF mode reads this many tags within a span.
const SAMPLE: usize = 12;
/// With fewer tags than this there is no typical one.
const FEWEST_TAGS: usize = 10;
const MOST_ROUNDS: usize = 6;
/// A look for a sample lasts a span, so it meets this many hops on average.
const HOPS_IN_A_LOOK: f64 = 1.85;
/// Tags that answer in a smaller share of hops than this are clearly weak. Those at the rim of a field do not pull a
/// sound site down to it.
const LOW_SHARE: f64 = 0.4;
/// Luck may bring one or two tags that long listening did not, and no more.
const STRAYS: usize = 3;
const LONG_LISTENING: f64 = 40.0;

/// How many tags of a sample answered in one of two looks, and how many in both.
#[derive(Default)]
struct Recapture {
    answers: usize,
    twice: usize,
}

impl Recapture {
    fn add(&mut self, mask: &Mask, looks: [&Scan; 2]) {
        let [first, second] = looks.map(|scan| scan.reads.iter().map(|read| &read.epc).collect::<BTreeSet<_>>());
        // A reader that ignores the filter shows nothing.
        if first.union(&second).all(|epc| mask.matches(epc.as_bytes())) {
            self.answers += first.len() + second.len();
            self.twice += first.intersection(&second).count();
        } else {
            *self = Self { answers: SAMPLE, twice: SAMPLE / 2 };
        }
    }

    fn again(&self) -> f64 {
        2.0 * self.twice as f64 / self.answers.max(1) as f64
    }

    /// Where tags answer in a fifth of the hops, chance gives such a lead once in 4,000 times.
    fn is_clear(&self) -> bool {
        let once = self.answers - 2 * self.twice;
        self.twice >= once + 6
    }

    /// The share of hops in which a tag answers. A small sample cannot tell one below a twentieth from none.
    fn share(&self) -> f64 {
        (1.0 - (1.0 - self.again()).powf(1.0 / HOPS_IN_A_LOOK)).max(0.05)
    }
}

impl Listening {
    pub(super) fn low_share(&self) -> Option<f64> {
        self.typical_share.filter(|&share| share < LOW_SHARE)
    }

    pub(super) async fn check(&mut self) -> Result<(), RadioError> {
        self.checked = true;
        let heard_before = self.heard.epcs.len();
        let mut ports = self.ports.clone();
        ports.sort_by_key(|port| std::cmp::Reverse(self.tallies.get(port).map_or(0, |tally| tally.tags())));
        let mut recapture = (self.typical_share.is_none() && heard_before >= FEWEST_TAGS).then(Recapture::default);
        let mut reads = 0;
        for round in 0..MOST_ROUNDS {
            let known = self.heard.epcs.len();
            reads += self.check_once(ports[0], round, &mut recapture).await?;
            if self.heard.epcs.len() == known && recapture.as_ref().is_none_or(Recapture::is_clear) {
                break;
            }
        }
        if let Some(recapture) = recapture {
            self.typical_share = Some(recapture.share());
            if self.low_share().is_some() {
                // More listening will be asked for, and new tags are no surprise until then.
                self.checked = false;
                return Ok(());
            }
        }
        let strays = self.heard.epcs.len() - heard_before;
        let long = self.spans(Flag::A) * self.low_share().unwrap_or(1.0) >= LONG_LISTENING;
        if strays >= STRAYS + if long { 0 } else { reads / 10 } {
            self.warnings.push(format!(
                "a look in session 0 heard {strays} tags that session {} had passed over, so reads or reports are being \
                 lost; check the reader's network and load, and for other readers nearby",
                self.session
            ));
            return self.count_repeats(Method::RepeatsAlone, "it passes tags over");
        }
        Ok(())
    }

    /// Looks at every tag, between two looks at a sample. Gives how many different tags answered.
    async fn check_once(
        &mut self,
        port: u16,
        round: usize,
        recapture: &mut Option<Recapture>,
    ) -> Result<usize, RadioError> {
        let mask = recapture.as_ref().and_then(|_| sample(&self.heard.epcs, round));
        let of_sample = mask.clone().map(|mask| Query::look(vec![mask]));
        let everyone = Query::look(Vec::new());
        for query in [of_sample.as_ref(), Some(&everyone), of_sample.as_ref()].into_iter().flatten() {
            self.scanner.run(query, &[port], SPAN).await?;
        }
        let scans = self.collect_looks().await?;
        match (&scans[..], mask, recapture.as_mut()) {
            ([first, _, second], Some(mask), Some(recapture)) => recapture.add(&mask, [first, second]),
            _ => *recapture = None,
        }
        Ok(scans.iter().flat_map(|scan| &scan.reads).map(|read| &read.epc).collect::<BTreeSet<_>>().len())
    }

    /// When each tag is read once, a sound antenna may hear none because another came first.
    pub(super) async fn look_at_silent_antennas(&mut self) -> Result<(), RadioError> {
        const LOOKS: [Duration; 3] = [GLANCE, SPAN, SPAN];
        for time in LOOKS {
            let silent = self.tallies.iter().filter(|(_, tally)| tally.tags() == 0);
            for port in silent.map(|(&port, _)| port).collect::<Vec<_>>() {
                self.scanner.run(&Query::look(Vec::new()), &[port], time).await?;
            }
            self.collect_looks().await?;
        }
        Ok(())
    }
}

/// The shortest mask that picks out a few of the tags. Each round has another.
fn sample(epcs: &BTreeSet<Epc>, round: usize) -> Option<Mask> {
    let model = epcs.iter().nth((epcs.len() / MOST_ROUNDS + 1) * round % epcs.len().max(1))?;
    let mut matching: Vec<_> = epcs.iter().collect();
    (1..=model.bits()).map(|bits| Mask::tail(model.as_bytes(), bits)).find(|mask| {
        matching.retain(|epc| mask.matches(epc.as_bytes()));
        matching.len() <= SAMPLE
    })
}
