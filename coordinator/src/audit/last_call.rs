//! The last pass, in which LLRP readers call by Select the tags that are about to be reported missing.

use std::collections::{BTreeMap, HashMap};

use super::Audit;
use crate::protocol::Scanner;

impl Audit<'_> {
    pub(super) async fn last_call(&mut self, pass: u32) {
        self.outcome.llrp.iter_mut().for_each(|llrp| llrp.readers = self.llrp.len() as u64);
        if self.scanned.is_empty() {
            return;
        }
        let (hub, inventory, suspects) = (self.hub, self.request.inventory.clone(), self.ledger.unheard());
        let mut callers: HashMap<usize, Vec<usize>> = HashMap::new();
        for (done, planned) in (0..).zip(hub.plan().batches()) {
            let unheard = self.ledger.unheard();
            let scanner = |reader: usize| {
                // Its own tags come first, then those that no reader has heard, then other readers'.
                let rank = |tag: usize| self.last_reader(tag).map_or(1, |last| if last == reader { 0 } else { 2 });
                let ranked = (0..3).flat_map(|wanted| unheard.iter().filter(move |&&tag| rank(tag) == wanted));
                Some(Scanner::calling(*self.llrp.get(&reader)?, ranked.map(|&tag| inventory.epcs()[tag].clone())))
            };
            let able = planned.iter().filter(|reader| self.scanned.contains(reader));
            let mut scanners: BTreeMap<_, _> = able.filter_map(|&reader| Some((reader, scanner(reader)?))).collect();
            scanners.retain(|_, scanner| !scanner.is_done());
            if scanners.is_empty() {
                continue;
            }
            self.announce(pass, done);
            let readers: Vec<_> = scanners.keys().copied().collect();
            for (reader, scanner) in self.batch(pass, &readers, self.terms(), scanners).await.1 {
                let called = scanner.called.iter().filter_map(|epc| inventory.position(epc));
                called.for_each(|tag| callers.entry(tag).or_default().push(reader));
            }
            self.outcome.batches.last_mut().into_iter().for_each(|batch| batch.candidates = unheard.len() as u64);
        }
        let unheard = self.ledger.unheard();
        let uncalled =
            unheard.iter().filter(|tag| !self.was_called(**tag, callers.get(tag).map_or(&[], Vec::as_slice)));
        let (uncalled, llrp) = (uncalled.count(), self.outcome.llrp.get_or_insert_default());
        llrp.suspects = suspects.len() as u64;
        (llrp.called, llrp.answered) = ((suspects.len() - uncalled) as u64, (suspects.len() - unheard.len()) as u64);
        if uncalled > 0 && self.outcome.failed.is_empty() {
            self.outcome.warnings.push(format!(
                "{uncalled} of the {} missing tags were not called by Select, so only the scans say that they are \
                 gone; raise `llrp.call_budget`",
                unheard.len()
            ));
        }
    }

    fn last_reader(&self, tag: usize) -> Option<usize> {
        self.request.last_readers.get(tag).copied().flatten().map(usize::from)
    }

    /// Whether a tag was called where it is likely to be: at its last reader, or else at every LLRP reader.
    fn was_called(&self, tag: usize, callers: &[usize]) -> bool {
        callers.len() == self.scanned.len() || self.last_reader(tag).is_some_and(|last| callers.contains(&last))
    }
}
