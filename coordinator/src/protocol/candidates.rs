//! The tags that a batch looks for.

use std::sync::Arc;

use rayon::prelude::*;
use rollcall_common::hash::Digest;

use crate::inventory::Inventory;

/// Shorter lists are not worth sharing out between threads.
const PARALLEL_CHUNK: usize = 16_384;

/// A candidate is known by its position in `tags`. A *revenant* is a tag that an earlier batch silenced, and that may
/// have woken since, as one does whose registers did not last. It is known by its number, counted on from the last
/// candidate.
#[derive(Debug, Clone, Default)]
pub(crate) struct Candidates {
    /// Each candidate's number in the audit, in ascending order.
    pub tags: Vec<u32>,
    /// Each candidate's digest under the pass's key. No two are equal. It is empty until the rolls are over.
    pub digests: Vec<Digest>,
    pub key: u32,
    /// Tags are numbered through the first, and then through the second.
    pub lists: [Arc<Inventory>; 2],
    /// For each reader of the facility, the tags that it silenced first in this epoch.
    pub silenced_by: Vec<Arc<Vec<u32>>>,
}

impl Candidates {
    /// The number of a candidate or a revenant.
    #[inline]
    pub fn tag(&self, candidate: u32) -> u32 {
        self.tags.get(candidate as usize).copied().unwrap_or_else(|| candidate - self.tags.len() as u32)
    }

    #[inline]
    pub fn digest(&self, candidate: u32) -> Digest {
        self.digests.get(candidate as usize).copied().unwrap_or_else(|| self.digest_of_tag(self.tag(candidate)))
    }

    pub fn digest_of_tag(&self, tag: u32) -> Digest {
        let [listed, strangers] = self.lists.each_ref().map(|list| list.epcs());
        let epc = listed.get(tag as usize).unwrap_or_else(|| &strangers[tag as usize - listed.len()]);
        Digest::new(self.key, epc.as_bytes())
    }

    /// Works out the digests. Gives `false` if two are equal, since no round could tell those tags apart.
    pub fn digest_all(&mut self) -> bool {
        self.digests = self.tags.par_iter().with_min_len(PARALLEL_CHUNK).map(|&tag| self.digest_of_tag(tag)).collect();
        let mut sorted = self.digests.clone();
        if sorted.len() > PARALLEL_CHUNK {
            sorted.par_sort_unstable();
        } else {
            sorted.sort_unstable();
        }
        sorted.windows(2).all(|pair| pair[0] != pair[1])
    }

    /// Drops the candidates whose tags are not awake.
    pub fn retain(&mut self, is_awake: impl Fn(u32) -> bool) {
        let mut tags = self.tags.iter();
        self.digests.retain(|_| tags.next().is_some_and(|&tag| is_awake(tag)));
        self.tags.retain(|&tag| is_awake(tag));
    }

    pub fn is_revenant(&self, candidate: u32) -> bool {
        candidate as usize >= self.tags.len()
    }

    /// Whether no earlier batch of this epoch has silenced a tag.
    pub fn has_tag(&self, tag: u32) -> bool {
        self.tags.binary_search(&tag).is_ok()
    }

    /// The tags that these readers silenced, as revenants.
    pub fn revenants<'a>(&'a self, readers: &'a [u16]) -> impl Iterator<Item = u32> + 'a {
        let silenced = readers.iter().flat_map(|&reader| self.silenced_by[usize::from(reader)].iter());
        silenced.map(|&tag| tag + self.tags.len() as u32)
    }
}
