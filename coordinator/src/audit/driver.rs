//! The one async driver: carries a protocol's rounds to a batch's agents and their replies back, against deadlines.

use std::collections::BTreeMap;
use std::time::Duration;

use bytes::Bytes;
use rollcall_common::encode::Encoded;
use rollcall_common::{Cost, Slots};
use rollcall_proto::v1::{Reply, Round};
use tokio::time::{Instant, timeout_at};

use super::{Request, Thinker, reply};
use crate::hub::{Event, Patience, Turn};
use crate::protocol::{Action, Batch, Exchange, Hearing, Next, Notes, Scanner};

/// Deadlines are checked this many times in a lease.
const CHECKS_PER_LEASE: u32 = 16;

/// A round that a reader ran.
pub(super) type Ran = (&'static str, Cost);

/// How a batch went. Readers are known by their index in the facility.
pub(super) struct BatchRun {
    /// The rounds of each reader that took part.
    pub rounds: Vec<(usize, Vec<Ran>)>,
    /// What each of them learnt, unless one failed on the way.
    pub notes: Option<Vec<(usize, Notes)>>,
    /// The LLRP readers that took part. What one heard holds even if it then failed, since it silences no tag.
    pub scanners: Vec<(usize, Scanner)>,
    pub failed: Vec<(usize, String)>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Opening,
    /// Its field is open, and it has no round to run.
    Idle,
    /// A scan has no slots.
    Running {
        slots: Slots,
        due: Instant,
    },
    Over,
}

struct Seat {
    reader: usize,
    state: State,
    rounds: Vec<Ran>,
    /// Set for an LLRP reader, which goes its own way beside the batch's protocol.
    scanner: Option<Scanner>,
}

pub(super) struct Driver<'a> {
    turn: Turn<'a>,
    request: &'a Request,
    lease: Duration,
    started: Instant,
    next_check: Instant,
    seats: Vec<Seat>,
    /// How many seats are opening, and how many are not over.
    opening: usize,
    active: usize,
    failed: Vec<(usize, String)>,
    /// Whether a reader has failed after it may have silenced tags.
    spoilt: bool,
}

impl<'a> Driver<'a> {
    pub fn new(
        turn: Turn<'a>,
        readers: &[usize],
        mut scanners: BTreeMap<usize, Scanner>,
        patience: Patience,
        request: &'a Request,
    ) -> Self {
        let seat =
            |&reader| Seat { reader, state: State::Opening, rounds: Vec::new(), scanner: scanners.remove(&reader) };
        let seats = readers.iter().map(seat).collect();
        let (started, lease, count) = (Instant::now(), patience.lease, readers.len());
        let next_check = started + lease / CHECKS_PER_LEASE;
        Self {
            turn,
            request,
            lease,
            started,
            next_check,
            seats,
            opening: count,
            active: count,
            failed: Vec::new(),
            spoilt: false,
        }
    }

    pub async fn run(mut self, batch: Batch, thinker: &mut Thinker) -> BatchRun {
        // A reader that fails now has told the tags nothing, so the rest can go on without it.
        while self.opening > 0 {
            self.listen().await;
        }
        self.spoilt = false;
        (0..self.seats.len()).for_each(|seat| self.scan(seat));
        let playing: Vec<usize> = (0..self.seats.len()).filter(|&seat| self.seats[seat].state == State::Idle).collect();

        let (mut exchange, mut actions) = Exchange::start(batch, playing.len());
        loop {
            actions.drain(..).for_each(|action| self.act(action, &playing));
            if self.active == 0 || self.spoilt {
                break;
            }
            let replies = self.listen().await;
            let replies: Vec<_> =
                replies.into_iter().filter_map(|(seat, it)| Some((playing.binary_search(&seat).ok()?, it))).collect();
            if !replies.is_empty() {
                self.request.progress.send_modify(|progress| progress.rounds += replies.len() as u64);
                let handle = move || {
                    replies.into_iter().for_each(|(player, reply)| exchange.handle(player, reply, &mut actions));
                    (exchange, actions)
                };
                (exchange, actions) = thinker.think(handle).await;
            }
        }

        let readers = || playing.iter().map(|&seat| self.seats[seat].reader);
        let notes = (!self.spoilt).then(|| readers().zip(exchange.into_notes()).collect());
        let scanners = self.seats.iter_mut().filter_map(|seat| Some((seat.reader, seat.scanner.take()?))).collect();
        let rounds = self.seats.into_iter().filter(|seat| !seat.rounds.is_empty());
        BatchRun {
            rounds: rounds.map(|seat| (seat.reader, seat.rounds)).collect(),
            notes,
            scanners,
            failed: self.failed,
        }
    }

    fn act(&mut self, action: Action, playing: &[usize]) {
        match action {
            Action::Send { seats, kind, command } => self.send(&playing[seats], kind, command),
            Action::Finish(player) => self.set(playing[player], State::Over),
            Action::Fail(player, reason) => self.fail(playing[player], reason.into()),
        }
    }

    fn send(&mut self, seats: &[usize], kind: &'static str, command: Encoded) {
        let (cost, slots, bits) = (command.cost(), command.command().slots(), command.into_bits());
        let (command_bits, command) = (bits.len() as u32, Bytes::from(bits.into_bytes()));
        let longest = self.request.timing.time(&Cost { id_slots: cost.id_slots * reply::MOST_UNITS, ..cost });
        let due = Instant::now() + Duration::from(longest * 2) + self.lease;
        for &seat in seats {
            if self.seats[seat].state == State::Idle {
                let number = self.seats[seat].rounds.len() as u32;
                self.seats[seat].rounds.push((kind, cost));
                self.set(seat, State::Running { slots, due });
                self.turn.send(seat, Round { turn: 0, number, command: command.clone(), command_bits, scan: None });
            }
        }
    }

    /// Sends an idle LLRP reader its next scan, if it has one to run.
    fn scan(&mut self, seat: usize) {
        let Seat { scanner: Some(scanner), state: State::Idle, .. } = &mut self.seats[seat] else { return };
        match scanner.next() {
            Next::Scan(scan) => {
                let (number, longest) = (scanner.scans, scanner.longest(&scan));
                self.set(seat, State::Running { slots: Slots::None, due: Instant::now() + longest + self.lease });
                self.turn.send(seat, Round { number, scan: Some(scan), ..Round::default() });
            }
            Next::Done => self.set(seat, State::Over),
            Next::GiveUp(reason) => self.fail(seat, reason.into()),
        }
    }

    fn accept_scan(&mut self, seat: usize, reply: &Reply) {
        match (reply::epcs(&reply.epcs), &mut self.seats[seat].scanner) {
            (Ok(epcs), Some(scanner)) => scanner.handle(epcs, Duration::from_micros(reply.measured_micros)),
            _ => return self.fail(seat, "its scan holds a malformed EPC".into()),
        }
        self.request.progress.send_modify(|progress| progress.rounds += 1);
        self.set(seat, State::Idle);
        self.scan(seat);
    }

    /// Waits for something to happen, and gives the sound replies among all that has.
    async fn listen(&mut self) -> Vec<(usize, Hearing)> {
        let mut next = timeout_at(self.next_check, self.turn.events.recv()).await.ok().flatten();
        let mut replies = Vec::new();
        while let Some((seat, event)) = next {
            match (event, self.seats[seat].state) {
                (Event::Failed(reason), _) => self.fail(seat, reason),
                (Event::Opened, State::Opening) => self.set(seat, State::Idle),
                (Event::Replied(reply), State::Running { .. }) if self.seats[seat].scanner.is_some() => {
                    self.accept_scan(seat, &reply)
                }
                (Event::Replied(reply), State::Running { slots, .. }) => {
                    replies.extend(self.accept(seat, reply, slots).map(|hearing| (seat, hearing)));
                }
                _ => {}
            }
            next = self.turn.events.try_recv().ok();
        }
        self.check_deadlines();
        replies
    }

    fn accept(&mut self, seat: usize, reply: Reply, slots: Slots) -> Option<Hearing> {
        let extra_id_slots = reply.extra_id_slots;
        let hearing = reply::check(reply, slots)
            .map_err(|flaw| self.fail(seat, format!("its reply does not fit the round: {flaw}")))
            .ok()?;
        self.seats[seat].rounds.last_mut()?.1.id_slots += extra_id_slots;
        self.set(seat, State::Idle);
        Some(hearing)
    }

    fn check_deadlines(&mut self) {
        let now = Instant::now();
        if now < self.next_check {
            return;
        }
        self.next_check = now + self.lease / CHECKS_PER_LEASE;
        for seat in 0..self.seats.len() {
            let reason = match self.seats[seat].state {
                State::Opening if now > self.started + self.lease => {
                    "its agent or its radio did not answer when its turn came"
                }
                State::Running { due, .. } if now > due => "its reply did not come in time",
                State::Running { .. } if !self.turn.has_lease(seat, now) => "its agent stopped answering",
                _ => continue,
            };
            self.fail(seat, reason.into());
        }
    }

    fn fail(&mut self, seat: usize, reason: String) {
        if self.seats[seat].state != State::Over {
            self.set(seat, State::Over);
            self.failed.push((self.seats[seat].reader, reason));
            self.spoilt |= self.seats[seat].scanner.is_none();
        }
    }

    fn set(&mut self, seat: usize, state: State) {
        let before = std::mem::replace(&mut self.seats[seat].state, state);
        self.opening -= usize::from(before == State::Opening);
        if state == State::Over && before != State::Over {
            self.active -= 1;
            self.turn.end(seat);
        }
    }
}
