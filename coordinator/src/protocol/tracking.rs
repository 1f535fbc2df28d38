//! The turns of radios that track bits: runs a protocol's [`Exchange`] for each batch, and charges its rounds.

use std::collections::BTreeSet;
use std::time::Duration;

use bytes::Bytes;
use rollcall_common::encode::Encoded;
use rollcall_common::{Cost, Slots, Timing};
use rollcall_proto::v1::{Reply, Round};

use super::exchange::{Exchange, Move};
use super::turns::{Action, Ran, Taken, Turns};
use super::{Batch, reply};

struct Member {
    reader: usize,
    rounds: Vec<Ran>,
    /// Those of its latest round.
    slots: Slots,
}

pub(crate) struct Tracking {
    timing: Timing,
    /// Those that have not failed.
    readers: BTreeSet<usize>,
    /// Those that have had their turn in this epoch.
    served: BTreeSet<usize>,
    members: Vec<Member>,
    /// `None` between batches, and once a reader has failed in this one.
    exchange: Option<Exchange>,
}

impl Tracking {
    pub fn new(readers: impl IntoIterator<Item = usize>, timing: Timing) -> Self {
        let readers = readers.into_iter().collect();
        Self { timing, readers, served: BTreeSet::new(), members: Vec::new(), exchange: None }
    }

    fn member_of(&self, reader: usize) -> Option<usize> {
        self.members.binary_search_by_key(&reader, |member| member.reader).ok()
    }

    fn carry_out(&mut self, moves: Vec<Move>, actions: &mut Vec<Action>) {
        for next in moves {
            actions.push(match next {
                Move::Send { members, kind, command } => send(&mut self.members[members], kind, command, &self.timing),
                Move::Finish(member) => Action::Finish(self.members[member].reader),
                Move::Fail(member, reason) => Action::Fail(self.members[member].reader, reason.into()),
            });
        }
    }
}

fn send(members: &mut [Member], kind: &'static str, command: Encoded, timing: &Timing) -> Action {
    let cost = command.cost();
    let write = command.command().write_time();
    for member in members.iter_mut() {
        member.rounds.push(Ran { kind, cost, write });
        member.slots = command.command().slots();
    }
    let bits = command.into_bits();
    let command_bits = bits.len() as u32;
    let round = Round { command: Bytes::from(bits.into_bytes()), command_bits, ..Round::default() };
    let longest = timing.time(&Cost { id_slots: cost.id_slots * reply::MOST_UNITS, ..cost }) + write;
    let readers = members.iter().map(|member| member.reader).collect();
    Action::Send { readers, round, longest: Duration::from(longest * 2) }
}

impl Turns for Tracking {
    fn is_due(&self, reader: usize) -> bool {
        self.readers.contains(&reader) && !self.served.contains(&reader)
    }

    fn begin(&mut self, readers: &[usize], batch: &Batch, actions: &mut Vec<Action>) {
        if !batch.is_roll {
            self.served.extend(readers);
        }
        self.members =
            readers.iter().map(|&reader| Member { reader, rounds: Vec::new(), slots: Slots::None }).collect();
        let (exchange, moves) = Exchange::start(batch.clone(), readers);
        self.exchange = Some(exchange);
        self.carry_out(moves, actions);
    }

    fn handle(&mut self, reader: usize, reply: Reply, actions: &mut Vec<Action>) {
        let Some(member) = self.member_of(reader) else { return };
        let Some(exchange) = &mut self.exchange else { return };
        let extra_id_slots = reply.extra_id_slots;
        let hearing = match reply::check(reply, self.members[member].slots) {
            Ok(hearing) => hearing,
            Err(flaw) => {
                return actions.push(Action::Fail(reader, format!("its reply does not fit the round: {flaw}")));
            }
        };
        if let Some(Ran { cost, .. }) = self.members[member].rounds.last_mut() {
            cost.id_slots += extra_id_slots;
        }
        let mut moves = Vec::new();
        exchange.handle(member, hearing, &mut moves);
        self.carry_out(moves, actions);
    }

    fn lose(&mut self, reader: usize, actions: &mut Vec<Action>) {
        self.readers.remove(&reader);
        // One that fails before its turn has told the tags nothing, so the rest can go on without it.
        if self.member_of(reader).is_some() && self.exchange.take().is_some() {
            actions.extend(self.members.iter().map(|member| Action::Finish(member.reader)));
        }
    }

    fn end(&mut self) -> Vec<Taken> {
        let mut notes = self.exchange.take().map(Exchange::into_notes).unwrap_or_default().into_iter();
        let taken = |Member { reader, rounds, .. }| {
            let silenced = notes.next();
            Taken { reader, rounds, spoilt: silenced.is_none(), silenced, ..Taken::default() }
        };
        self.members.drain(..).map(taken).collect()
    }

    fn wake(&mut self) {
        self.served.clear();
    }
}
