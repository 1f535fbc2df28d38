//! How long each tag has been without a field.

use std::time::Duration;

/// Times count from the world's start. Unless the world is paced they are air time, to which the coordinator's
/// thinking and the network add nothing.
#[derive(Default)]
pub(super) struct Power {
    turn: u64,
    turn_began: Duration,
    /// For each reader, when its latest round ended.
    fields_ended: Vec<Duration>,
    /// For each tag, the reader that powered it last.
    sources: Vec<Option<u32>>,
}

impl Power {
    pub fn new(readers: usize, tags: usize) -> Self {
        Self { fields_ended: vec![Duration::ZERO; readers], sources: vec![None; tags], ..Self::default() }
    }

    /// A reader's field comes on, at `now` or else when the last batch ended. Gives those of `reach` that had been
    /// without one for longer than `memory`.
    pub fn switch_on(
        &mut self,
        reader: usize,
        turn: u64,
        now: Option<Duration>,
        reach: &[u32],
        memory: Duration,
    ) -> Vec<u32> {
        if std::mem::replace(&mut self.turn, turn) != turn {
            self.turn_began = self.fields_ended.iter().copied().max().unwrap_or_default();
        }
        let now = now.unwrap_or(self.turn_began);
        let mut faded = Vec::new();
        for &tag in reach {
            let source = self.sources[tag as usize].replace(reader as u32);
            if source.is_some_and(|source| now.saturating_sub(self.fields_ended[source as usize]) > memory) {
                faded.push(tag);
            }
        }
        self.fields_ended[reader] = now;
        faded
    }

    /// A reader runs a round, from `now` or else straight after its last.
    pub fn keep_on(&mut self, reader: usize, now: Option<Duration>, time: Duration) {
        self.fields_ended[reader] = now.unwrap_or(self.fields_ended[reader]).saturating_add(time);
    }
}
