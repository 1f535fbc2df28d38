//! One agent, with faults in its link to the coordinator and in its calls to its radio.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use async_trait::async_trait;
use fastrand::Rng;
use rollcall_agent::{Agent, Dial, Downlink, LinkError, Radio, RadioError};
use rollcall_coordinator::hub::Hub;
use rollcall_proto::v1::{FromAgent, Lease, RadioInfo, Reply, Round, Stamp};
use rollcall_simulator::{MemoryDial, Site, WorldRadio};
use tokio::sync::Notify;
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio::time::{Instant, sleep, sleep_until};
use tokio_stream::wrappers::UnboundedReceiverStream;
use tokio_stream::{Stream, StreamExt};
use tokio_util::sync::CancellationToken;

pub const LONGEST_FAULT: Duration = Duration::from_secs(15);

/// What happens at one message, or one call to the radio.
#[derive(Debug, Clone, Copy)]
pub enum Fault {
    /// The agent dies with its field open, and another starts after this long.
    Crash(Duration),
    /// The agent freezes.
    Stall(Duration),
    /// Messages vanish, and both ends learn only after this long that the link is gone.
    Partition(Duration),
    /// This message comes late, and later ones pass it.
    Late(Duration),
    /// This message comes again.
    Repeat(Duration),
    /// The radio's next reply has the wrong length, or is for another round.
    Garble { length: bool },
}

impl Fault {
    pub fn random(rng: &mut Rng) -> Self {
        let time = LONGEST_FAULT.mul_f64(rng.f64().powi(3));
        let all = [Self::Crash(time), Self::Stall(time), Self::Partition(time), Self::Late(time), Self::Repeat(time)];
        all.get(rng.usize(..=all.len())).copied().unwrap_or(Self::Garble { length: rng.bool() })
    }
}

struct State {
    hub: Arc<Hub>,
    messages: u64,
    planned: BTreeMap<u64, Fault>,
    frozen_until: Instant,
    cut_until: Instant,
    down_for: Duration,
    garble: Option<bool>,
    /// Ends the present link at both ends.
    link: CancellationToken,
}

#[derive(Clone)]
pub struct Wire {
    state: Arc<Mutex<State>>,
    crash: Arc<Notify>,
    radio: WorldRadio,
}

impl Wire {
    pub fn start(site: &Site, reader: &str, hub: &Arc<Hub>, seed: u64) -> Self {
        let state = State {
            hub: hub.clone(),
            messages: 0,
            planned: BTreeMap::new(),
            frozen_until: Instant::now(),
            cut_until: Instant::now(),
            down_for: Duration::ZERO,
            garble: None,
            link: CancellationToken::new(),
        };
        let wire = Self {
            state: Arc::new(Mutex::new(state)),
            crash: Arc::default(),
            radio: site.world.radio(reader).unwrap(),
        };
        let (supervised, reader) = (wire.clone(), reader.to_owned());
        tokio::spawn(async move {
            loop {
                let agent = Agent::new(&reader, Arc::new(supervised.clone())).with_jitter_seed(seed);
                tokio::select! {
                    biased;
                    () = supervised.crash.notified() => {}
                    _ = agent.run(supervised.clone(), CancellationToken::new()) => {}
                }
                sleep(supervised.with(|state| state.down_for)).await;
            }
        });
        wire
    }

    fn with<T>(&self, work: impl FnOnce(&mut State) -> T) -> T {
        work(&mut self.state.lock().unwrap())
    }

    pub fn messages(&self) -> u64 {
        self.with(|state| state.messages)
    }

    pub fn plan(&self, message: u64, fault: Fault) {
        self.with(|state| state.planned.insert(message, fault));
    }

    /// Calls off the faults that have not begun.
    pub fn heal(&self) {
        self.with(|state| (state.planned, state.garble) = (BTreeMap::new(), None));
    }

    /// The coordinator has been replaced. An agent that does not notice keeps its field open until its lease ends.
    pub fn lose_coordinator(&self, successor: &Arc<Hub>, noticed: bool) {
        self.with(|state| state.hub = successor.clone());
        self.cut(if noticed { Duration::ZERO } else { LONGEST_FAULT });
    }

    fn cut(&self, time: Duration) {
        let link = self.with(|state| {
            state.cut_until = state.cut_until.max(Instant::now() + time);
            state.link.clone()
        });
        tokio::spawn(async move { (sleep(time).await, link.cancel()) });
    }

    fn is_cut(&self) -> bool {
        self.with(|state| state.cut_until > Instant::now())
    }

    /// Counts a message, lets any fault planned for it begin, and waits while the agent is frozen.
    async fn step(&self) -> Option<Fault> {
        let fault = self.with(|state| {
            state.messages += 1;
            state.planned.remove(&state.messages)
        });
        match fault {
            Some(Fault::Crash(time)) => {
                self.with(|state| state.down_for = time);
                self.crash.notify_waiters();
                tokio::task::yield_now().await;
            }
            Some(Fault::Stall(time)) => self.with(|state| state.frozen_until = Instant::now() + time),
            Some(Fault::Partition(time)) => self.cut(time),
            Some(Fault::Garble { length }) => self.with(|state| state.garble = Some(length)),
            _ => {}
        }
        let frozen_until = self.with(|state| state.frozen_until);
        if frozen_until > Instant::now() {
            sleep_until(frozen_until).await;
        }
        fault
    }

    /// Carries one direction of a link.
    fn carry<T: Clone + Send + 'static>(
        &self,
        mut from: impl Stream<Item = T> + Unpin + Send + 'static,
        to: UnboundedSender<T>,
    ) {
        let (wire, link) = (self.clone(), self.with(|state| state.link.clone()));
        tokio::spawn(link.run_until_cancelled_owned(async move {
            let mut broken = false;
            while let Some(message) = from.next().await {
                let fault = wire.step().await;
                broken |= wire.is_cut();
                if let Some(Fault::Late(time) | Fault::Repeat(time)) = fault {
                    let (to, message) = (to.downgrade(), message.clone());
                    tokio::spawn(async move { (sleep(time).await, to.upgrade().map(|to| to.send(message).is_ok())) });
                }
                if !broken && !matches!(fault, Some(Fault::Late(_))) {
                    let _ = to.send(message);
                }
            }
            if wire.is_cut() {
                std::future::pending::<()>().await;
            }
        }));
    }

    /// A call to the radio, which may be held up on its way there or back.
    async fn call<T>(&self, call: impl Future<Output = T>) -> T {
        if let Some(Fault::Late(time)) = self.step().await {
            sleep(time).await;
        }
        let answer = call.await;
        self.step().await;
        answer
    }
}

#[async_trait]
impl Dial for Wire {
    async fn dial(&self, mut uplink: UnboundedReceiver<FromAgent>) -> Result<Downlink, LinkError> {
        if self.is_cut() {
            return Err(LinkError::Broken("no route".into()));
        }
        let hub = self.with(|state| (state.link = CancellationToken::new(), state.hub.clone()).1);
        let ((up, from_agent), (down, to_agent)) = (unbounded_channel(), unbounded_channel());
        up.send(uplink.recv().await.unwrap()).unwrap();
        self.carry(UnboundedReceiverStream::new(uplink), up);
        self.carry(MemoryDial::new(hub).dial(from_agent).await?, down);
        Ok(Box::pin(UnboundedReceiverStream::new(to_agent)))
    }
}

#[async_trait]
impl Radio for Wire {
    async fn describe(&self) -> Result<RadioInfo, RadioError> {
        self.radio.describe().await
    }

    async fn clock(&self) -> Result<Stamp, RadioError> {
        self.call(self.radio.clock()).await
    }

    async fn open(&self, lease: Lease, batch: u32) -> Result<(), RadioError> {
        self.call(self.radio.open(lease, batch)).await
    }

    async fn renew(&self, lease: Lease) -> Result<(), RadioError> {
        self.call(self.radio.renew(lease)).await
    }

    async fn transmit(&self, round: Round) -> Result<Reply, RadioError> {
        let mut reply = self.call(self.radio.transmit(round)).await?;
        match self.with(|state| state.garble.take()) {
            Some(true) => reply.strings.push(0),
            Some(false) => reply = Reply { number: reply.number + 1, strings: vec![0; reply.strings.len()], ..reply },
            None => {}
        }
        Ok(reply)
    }

    async fn close(&self, turn: u64) -> Result<(), RadioError> {
        self.call(self.radio.close(turn)).await
    }
}
