//! What the simulated reader has to send. Responses go at once, and overtake reports and events that are late.

use std::collections::{BTreeSet, VecDeque};
use std::time::Duration;

use rollcall_agent::llrp::wire::numbers::param::{AI_SPEC_EVENT, ANTENNA_EVENT, ROSPEC_EVENT};
use rollcall_agent::llrp::wire::{Frame, Out};

use super::messages;

#[derive(Default)]
pub(super) struct Outbox {
    pub delay: Duration,
    /// The types of event that a client has turned on.
    pub wanted_events: BTreeSet<u16>,
    ready: Vec<Frame>,
    late: VecDeque<(Duration, Frame)>,
}

impl Outbox {
    pub fn respond(&mut self, frame: Frame) {
        self.ready.push(frame);
    }

    pub fn report(&mut self, at: Duration, frames: impl IntoIterator<Item = Frame>) {
        self.late.extend(frames.into_iter().map(|frame| (at + self.delay, frame)));
    }

    pub fn event(&mut self, at: Duration, kind: u16, content: Out) {
        let switch = match kind {
            ROSPEC_EVENT => 2,
            AI_SPEC_EVENT => 6,
            ANTENNA_EVENT => 8,
            _ => return,
        };
        if self.wanted_events.contains(&switch) {
            self.report(at, [messages::event(at, kind, content)]);
        }
    }

    pub fn next_due(&self) -> Option<Duration> {
        self.late.front().map(|&(due, _)| due)
    }

    pub fn take(&mut self, now: Duration) -> Vec<Frame> {
        while let Some((_, frame)) = self.late.pop_front_if(|(due, _)| *due <= now) {
            self.ready.push(frame);
        }
        std::mem::take(&mut self.ready)
    }
}
