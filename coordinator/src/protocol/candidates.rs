//! The tags that a batch looks for.

use std::sync::Arc;

use rollcall_common::hash::Digest;

/// A candidate is known by its position in `tags`. A *revenant* is a tag that an earlier batch silenced, and that may
/// have woken since, as one does whose registers did not last. It is known by its number, counted on from the last
/// candidate.
#[derive(Debug, Default)]
pub(crate) struct Candidates {
    /// Each candidate's number in the audit, in ascending order.
    pub tags: Vec<u32>,
    /// Each candidate's digest under the pass's key. No two are equal.
    pub digests: Vec<Digest>,
    /// The digest of every tag, by its number.
    pub all_digests: Arc<Vec<Digest>>,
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
        self.digests.get(candidate as usize).copied().unwrap_or_else(|| self.all_digests[self.tag(candidate) as usize])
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
