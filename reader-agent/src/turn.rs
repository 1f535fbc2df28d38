//! One turn at the radio: take a lease, open the field, run rounds while renewing the lease, close the field.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use rollcall_proto::v1::from_agent::Message as Up;
use rollcall_proto::v1::to_agent::Message as Down;
use rollcall_proto::v1::{Closed, Failure, Lease, LeaseRequest, Opened, Round, Turn};
use tokio::sync::mpsc::{self, Receiver, Sender};
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;
use tokio_util::task::AbortOnDropHandle;
use tracing::{Instrument, warn};

use crate::session::Uplink;
use crate::{Agent, Radio, RadioError};

/// A lease is renewed this many times in its length, so that one slow exchange does not end it.
const RENEWALS_PER_LEASE: u32 = 4;
/// The coordinator sends one round and one lease at a time; the rest of the room is for repeats.
const BACKLOG: usize = 8;

/// A turn that runs as a task of its own, so that the link stays responsive while the radio works.
pub(crate) struct RunningTurn {
    id: u64,
    next_round: u32,
    leases: Sender<Lease>,
    rounds: Sender<Round>,
    end: CancellationToken,
    task: AbortOnDropHandle<()>,
}

impl RunningTurn {
    /// Starts a turn, once `previous` has let go of the radio.
    pub fn start(agent: &Agent, uplink: Uplink, turn: Turn, previous: Option<Self>) -> Self {
        let (leases, lease_inbox) = mpsc::channel(BACKLOG);
        let (rounds, round_inbox) = mpsc::channel(BACKLOG);
        let end = CancellationToken::new();
        let work = Work { radio: agent.radio.clone(), patience: agent.patience, uplink, turn, end: end.clone() };
        let task = async move {
            if let Some(previous) = previous {
                previous.finish().await;
            }
            work.run(lease_inbox, round_inbox).await;
        };
        let task = AbortOnDropHandle::new(tokio::spawn(task.in_current_span()));
        Self { id: turn.turn, next_round: 0, leases, rounds, end, task }
    }

    pub fn id(&self) -> u64 {
        self.id
    }

    /// Passes on a message that belongs to this turn. A round that comes twice runs once.
    pub fn deliver(&mut self, message: &Down) {
        match message {
            Down::Lease(lease) if lease.turn == self.id => drop(self.leases.try_send(*lease)),
            Down::Round(round) if round.turn == self.id && round.number == self.next_round => {
                self.next_round = self.next_round.wrapping_add(1);
                drop(self.rounds.try_send(round.clone()));
            }
            Down::EndTurn(end) if end.turn == self.id => self.end.cancel(),
            _ => {}
        }
    }

    /// Ends the turn, and waits until the field is closed or the radio has failed to close it.
    pub async fn finish(self) {
        self.end.cancel();
        let _ = self.task.await;
    }
}

struct Work {
    radio: Arc<dyn Radio>,
    patience: Duration,
    uplink: Uplink,
    turn: Turn,
    end: CancellationToken,
}

impl Work {
    async fn run(self, mut leases: Receiver<Lease>, mut rounds: Receiver<Round>) {
        let turn = self.turn.turn;
        // An Open that got no answer may still arrive after the Close, so the field cannot be promised closed.
        let mut open_unanswered = false;
        let work = async {
            let lease = self.take_lease(&mut leases).await?;
            open_unanswered = true;
            within(self.patience, self.radio.open(lease, self.turn.batch)).await?;
            open_unanswered = false;
            self.uplink.send(Up::Opened(Opened { turn }));
            tokio::select! {
                biased;
                failed = self.keep_lease(lease, &mut leases) => failed,
                failed = self.run_rounds(&mut rounds) => failed,
            }
        };
        if let Some(Err(error)) = self.end.run_until_cancelled(work).await {
            warn!("the turn failed: {error}");
            self.uplink.send(Up::Failure(Failure { turn, message: error.to_string() }));
        }
        if within(self.patience, self.radio.close(turn)).await.is_ok() && !open_unanswered {
            self.uplink.send(Up::Closed(Closed { turn }));
        }
    }

    async fn take_lease(&self, leases: &mut Receiver<Lease>) -> Result<Lease, RadioError> {
        let asked = Some(within(self.patience, self.radio.clock()).await?);
        self.uplink.send(Up::LeaseRequest(LeaseRequest { turn: self.turn.turn, asked }));
        loop {
            let lease = leases.recv().await.ok_or(RadioError::NoLease)?;
            if lease.asked == asked {
                return Ok(lease);
            }
        }
    }

    async fn keep_lease(&self, mut lease: Lease, leases: &mut Receiver<Lease>) -> Result<Infallible, RadioError> {
        loop {
            let length = Duration::from_millis(lease.millis.into());
            sleep(length / RENEWALS_PER_LEASE).await;
            lease = timeout(length, self.take_lease(leases)).await.map_err(|_| RadioError::NoLease)??;
            within(self.patience, self.radio.renew(lease)).await?;
        }
    }

    async fn run_rounds(&self, rounds: &mut Receiver<Round>) -> Result<Infallible, RadioError> {
        loop {
            let round = rounds.recv().await.ok_or(RadioError::NoLease)?;
            self.uplink.send(Up::Reply(self.radio.transmit(round).await?));
        }
    }
}

/// Runs a request to the radio, which is down if it takes longer than `patience`.
pub(crate) async fn within<T>(
    patience: Duration,
    request: impl Future<Output = Result<T, RadioError>>,
) -> Result<T, RadioError> {
    timeout(patience, request).await.unwrap_or_else(|_| Err(RadioError::Down("the radio does not answer".into())))
}
