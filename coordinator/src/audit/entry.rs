//! The best sighting of one tag so far.

use super::evidence::{Sighting, TagKind};

/// How a tag was heard.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum How {
    /// `auto` took its bit on trust.
    Unchecked,
    Silenced,
    /// Its ID was read at this strength, and it was left awake.
    Read(i16),
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub sighting: Sighting,
    pub how: How,
    /// Only bits at its seat speak for it, at a reader that was taken to be free of noise.
    pub once: bool,
}

impl Entry {
    /// A sighting by a radio that tracks bits.
    pub fn tracked(reader: usize, how: How, kind: TagKind) -> Self {
        let sighting = Sighting { reader: reader as u16, antenna: 0, wait: 0, slow: false, kind };
        Self { sighting, how, once: false }
    }

    /// Takes in another sighting of the same tag. `at_home` is whether that is by the reader that last heard it.
    pub fn merge(&mut self, next: Self, at_home: bool) {
        let earlier = *self;
        let is_better = match (earlier.how, next.how) {
            (_, How::Unchecked) => return,
            (How::Unchecked, _) => return *self = next,
            (How::Read(best), How::Read(strength)) => strength > best,
            (How::Read(_), How::Silenced) => earlier.sighting.slow,
            (How::Silenced, How::Read(_)) => at_home && !next.sighting.slow,
            (How::Silenced, How::Silenced) => false,
        };
        if is_better {
            *self = next;
        }
        self.sighting.wait = earlier.sighting.wait.min(next.sighting.wait);
        self.sighting.kind = earlier.sighting.kind.max(next.sighting.kind);
        self.once = earlier.once && next.once;
    }
}
