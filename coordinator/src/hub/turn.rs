//! One batch's turn, as the audit sees it.

use std::collections::HashMap;

use rollcall_proto::v1::to_agent::Message as Down;
use rollcall_proto::v1::{self, EndTurn, Reply, Round};
use tokio::sync::mpsc;
use tokio::time::Instant;

use super::leases::Current;
use super::{Hub, NO_AGENT, Outbox};

/// Something that happened to one reader of the turn.
#[derive(Debug)]
pub(crate) enum Event {
    /// Its field is open.
    Opened,
    /// The first reply to its latest round.
    Replied(Reply),
    /// It has lost the turn, for this reason.
    Failed(String),
}

/// The right of a batch's readers to take leases. Dropping it ends the turn for all of them.
pub(crate) struct Turn<'a> {
    hub: &'a Hub,
    id: u64,
    /// By seat: the link and the way to its agent, while it has the turn.
    seats: Vec<Option<(u64, Outbox)>>,
    pub events: mpsc::UnboundedReceiver<(usize, Event)>,
}

impl Hub {
    /// Gives `readers` the turn, once every other reader is certain to be silent.
    pub(crate) async fn begin_turn(&self, readers: &[usize], batch: u32) -> Turn<'_> {
        self.silence().await;
        let (id, (sender, events)) = (self.next_serial(), mpsc::unbounded_channel());
        // Held while the seats are filled, so that a link that ends meanwhile finds its seat and reports it.
        let mut leases = self.leases();
        let seats: Vec<_> =
            readers.iter().map(|reader| self.agents.get(reader).map(|it| (it.link, it.outbox.clone()))).collect();
        let mut links = HashMap::new();
        for (seat, agent) in seats.iter().enumerate() {
            if let Some((link, outbox)) = agent {
                links.insert(*link, seat);
                outbox.send(Down::Turn(v1::Turn { turn: id, batch }));
            } else {
                let _ = sender.send((seat, Event::Failed(NO_AGENT.into())));
            }
        }
        leases.current = Some(Current { id, seats: links, events: sender, awaited: HashMap::new() });
        Turn { hub: self, id, seats, events }
    }
}

impl Turn<'_> {
    /// Sends a round to a reader.
    pub fn send(&self, seat: usize, round: Round) {
        if let Some((link, outbox)) = &self.seats[seat]
            && let Some(current) = self.hub.leases().turn_of(*link, self.id)
        {
            current.awaited.insert(*link, round.number);
            outbox.send(Down::Round(Round { turn: self.id, ..round }));
        }
    }

    /// Whether a reader's agent has kept its lease alive.
    pub fn has_lease(&self, seat: usize, now: Instant) -> bool {
        self.seats[seat].as_ref().is_some_and(|(link, _)| self.hub.leases().is_live(*link, now))
    }

    /// Ends the turn for one reader: it gets no further lease, and is told to close its field.
    pub fn end(&mut self, seat: usize) {
        if let Some((link, outbox)) = self.seats[seat].take() {
            if let Some(current) = self.hub.leases().turn_of(link, self.id) {
                current.seats.remove(&link);
            }
            outbox.send(Down::EndTurn(EndTurn { turn: self.id }));
        }
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        (0..self.seats.len()).for_each(|seat| self.end(seat));
        self.hub.leases().current = None;
    }
}
