//! A connected reader: sets it up within what it offers, and runs one ROSpec at a time on it.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::time::Duration;

use tokio::time::{Instant, sleep, sleep_until};

use super::connection::{Connect, Connection, KEEPALIVE_EVERY};
use super::requests::{self, Means, Part, RoSpec};
use super::tuning::{self, Tuning};
use super::wire::Out;
use super::wire::numbers::impinj;
use super::wire::numbers::message::*;
use super::wire::numbers::param::{ACCESS_SPEC, ROSPEC};
use super::{Capabilities, Settings, down, lock, notices};
use crate::RadioError;

/// Gen2 lets a tag keep its flag in session 1 for up to 5 s.
const SESSION_1_WAIT: Duration = Duration::from_millis(5100);
/// Each Select takes air time in every query, so more than this would crowd out the replies.
const MOST_FILTERS: u16 = 8;
/// Hubs give a reader 32 ports. This bounds the size of a ROSpec, whatever a reader claims.
const MOST_PORTS: u16 = 256;

/// A ROSpec that the reader may hold.
#[derive(Clone, Copy)]
struct Held {
    id: u32,
    /// When it has stopped by itself, once that is known.
    over_at: Option<Instant>,
}

pub(super) struct Reader {
    pub connection: Connection,
    pub capabilities: Capabilities,
    pub settings: Settings,
    /// The ways to tell it which flag to query, the best first.
    pub means: Vec<Means>,
    /// How long it takes to go round so many quiet antennas, once that has been measured.
    pub round_trip: Mutex<Option<(usize, Duration)>>,
    /// The ports that have had an antenna.
    plugged: Mutex<BTreeSet<u16>>,
    tuning: Mutex<Tuning>,
    sends_keepalives: bool,
    held: Mutex<Option<Held>>,
}

impl Reader {
    /// Connects and sets up. Unless the settings name the antennas, they are `known` and those that are plugged in.
    pub async fn open(to: &dyn Connect, settings: &Settings, known: &[u16]) -> Result<Self, RadioError> {
        let connection = Connection::open(to).await?;
        let described = connection.require(GET_READER_CAPABILITIES, Out::new().u8(0), "describe itself").await?;
        let capabilities = Capabilities::decode(&described)?;
        let mut reader = Self {
            tuning: Mutex::new(Tuning::new(settings, &capabilities).or_else(down)?),
            plugged: Mutex::new(known.iter().copied().collect()),
            means: Vec::new(),
            round_trip: Mutex::default(),
            settings: settings.clone(),
            sends_keepalives: false,
            held: Mutex::default(),
            connection,
            capabilities,
        };
        reader.means = reader.find_means().await?;
        reader.check_settings()?;
        reader.clear(GET_ROSPECS, ROSPEC, DELETE_ROSPEC).await?;
        reader.clear(GET_ACCESSSPECS, ACCESS_SPEC, DELETE_ACCESSSPEC).await?;
        let keepalive = requests::set_keepalive(KEEPALIVE_EVERY.as_millis() as u32);
        reader.sends_keepalives = reader.connection.ask(SET_READER_CONFIG, keepalive).await?.is_ok();
        let _optional = reader.connection.ask(SET_READER_CONFIG, requests::set_events()).await?;
        reader.connection.tell(ENABLE_EVENTS_AND_REPORTS);
        reader.survey().await?;
        reader.read_tuning().await?;
        Ok(reader)
    }

    async fn find_means(&self) -> Result<Vec<Means>, RadioError> {
        let mut means = Vec::new();
        if self.capabilities.state_aware {
            means.push(Means::StateAware);
        }
        if self.capabilities.maker == impinj::VENDOR
            && self.connection.ask(CUSTOM_MESSAGE, requests::enable_impinj_extensions()).await?.is_ok()
        {
            means.push(Means::SearchMode);
        }
        Ok(means)
    }

    fn check_settings(&self) -> Result<(), RadioError> {
        let ports = self.capabilities.antennas;
        if let Some(port) = self.settings.antennas.iter().find(|port| !(1..=ports).contains(port)) {
            return down(format!("the reader has no antenna port {port}; set `antennas` from 1 to {ports}"));
        }
        let session = self.settings.session;
        if (2..=3).contains(&session) && self.means.is_empty() {
            return down(format!(
                "the reader cannot be told which flag to query in session {session}, so a tag that was read earlier \
                 would look absent; leave `session` out, or set `session` to 0 or 1"
            ));
        }
        Ok(())
    }

    /// Deletes the specs of one kind that an earlier client left.
    async fn clear(&self, list: u16, kind: u16, delete: u16) -> Result<(), RadioError> {
        let Ok(listed) = self.connection.ask(list, Out::new()).await? else {
            // 0 stands for all of them, though some readers refuse it when there are none.
            return self.connection.ask(delete, Out::new().u32(0)).await.map(drop);
        };
        for id in notices::spec_ids(&listed, kind)? {
            self.connection.require(delete, Out::new().u32(id), "delete what another client left").await?;
        }
        Ok(())
    }

    pub fn select_filters(&self) -> u16 {
        Some(self.capabilities.max_select_filters).filter(|&most| most > 0).unwrap_or(u16::MAX).min(MOST_FILTERS)
    }

    /// How long a flag from before its turn may still keep a tag silent, where reading both flags is no remedy.
    pub fn settle_time(&self) -> Duration {
        if self.settings.session == 1 { SESSION_1_WAIT } else { Duration::ZERO }
    }

    /// The ports to read from.
    pub fn antennas(&self) -> Vec<u16> {
        let named: BTreeSet<u16> = self.settings.antennas.iter().copied().collect();
        let ports = if named.is_empty() { lock(&self.plugged).clone() } else { named };
        ports.into_iter().collect()
    }

    /// Asks which ports have antennas. All are taken to, if the reader does not say or is not to be believed.
    pub async fn survey(&self) -> Result<(), RadioError> {
        let response = self.connection.ask(GET_READER_CONFIG, requests::get_config(Part::AntennaProperties)).await?;
        let mut ports = response.map_or(Ok(Vec::new()), |response| notices::antennas(&response))?;
        let all = 1..=self.capabilities.antennas.clamp(1, MOST_PORTS);
        ports.retain(|(port, _)| all.contains(port));
        if ports.is_empty() || !self.settings.antenna_detection {
            ports = all.map(|port| (port, true)).collect();
        }
        let mut inbox = self.connection.inbox();
        for (port, connected) in ports {
            if connected {
                inbox.unplugged.remove(&port);
                lock(&self.plugged).insert(port);
            } else {
                inbox.unplugged.insert(port);
            }
        }
        Ok(())
    }

    /// Asks for the antennas' defaults, which the reader's own web page may change at any time.
    pub async fn read_tuning(&self) -> Result<(), RadioError> {
        let response = self.connection.ask(GET_READER_CONFIG, requests::get_config(Part::AntennaConfiguration)).await?;
        let found = response.ok().map(|response| tuning::found(&response)).transpose()?;
        lock(&self.tuning).found = found.unwrap_or_default();
        Ok(())
    }

    pub fn tuning(&self) -> Tuning {
        lock(&self.tuning).clone()
    }

    /// Whether every antenna in use is there, as far as the reader has said.
    pub fn check_antennas(&self) -> Result<(), RadioError> {
        const OVERRULE: &str = "If the reader is mistaken, set `antenna_detection = false`";
        let in_use = self.antennas();
        if in_use.is_empty() {
            return down(format!("the reader has no antenna; check the cables. {OVERRULE}"));
        }
        let inbox = self.connection.inbox();
        match in_use.iter().find(|port| self.settings.antenna_detection && inbox.unplugged.contains(port)) {
            Some(port) => down(format!(
                "antenna {port} is disconnected; check its cable, or leave it out of `antennas`. {OVERRULE}"
            )),
            None => Ok(()),
        }
    }

    /// Watches the connection until it is lost, and says why it was.
    pub async fn watch(&self) -> RadioError {
        let poll = async {
            loop {
                sleep(KEEPALIVE_EVERY).await;
                if self.check_antennas().is_err() && !self.connection.inbox().in_turn() {
                    self.survey().await?;
                } else if !self.sends_keepalives {
                    let _any_answer = self.connection.ask(GET_ROSPECS, Out::new()).await?;
                }
            }
        };
        tokio::select! {
            lost = self.connection.lost() => lost,
            Err::<(), _>(lost) = poll => lost,
        }
    }

    /// Runs a ROSpec, which must be over by `deadline`. Its reads may still be on their way when this returns. The
    /// inner error is the reader's refusal to take it.
    pub async fn run(&self, spec: &RoSpec<'_>, deadline: Instant) -> Result<Result<(), String>, RadioError> {
        let id = spec.id;
        let link = &self.connection;
        let time = Duration::from_millis(spec.millis.into());
        self.halt().await?;
        *lock(&self.held) = Some(Held { id, over_at: Some(Instant::now()) });
        if let Err(refusal) = link.ask(ADD_ROSPEC, spec.encode()).await? {
            *lock(&self.held) = None;
            return Ok(Err(refusal));
        }
        link.require(ENABLE_ROSPEC, Out::new().u32(id), "enable a ROSpec").await?;
        if Instant::now() + time > deadline {
            return Err(RadioError::NoLease);
        }
        link.inbox().expect(id);
        *lock(&self.held) = Some(Held { id, over_at: None });
        link.require(START_ROSPEC, Out::new().u32(id), "start reading").await?;
        let over_at = Instant::now() + time;
        *lock(&self.held) = Some(Held { id, over_at: Some(over_at) });
        tokio::select! {
            lost = link.lost() => Err(lost),
            () = sleep_until(over_at) => self.halt().await.map(Ok),
        }
    }

    /// Stops and deletes the ROSpec, if there may be one.
    async fn halt(&self) -> Result<(), RadioError> {
        let Some(Held { id, .. }) = *lock(&self.held) else { return Ok(()) };
        // Refused if it has stopped by itself.
        let _ = self.connection.ask(STOP_ROSPEC, Out::new().u32(id)).await?;
        if self.connection.ask(DELETE_ROSPEC, Out::new().u32(id)).await?.is_err() {
            self.clear(GET_ROSPECS, ROSPEC, DELETE_ROSPEC).await?;
        }
        *lock(&self.held) = None;
        Ok(())
    }

    /// Ends a turn, and returns once the reader is certain to be silent: it has said so, or its ROSpec's time is up.
    pub async fn silence(&self, margin: Duration) -> Result<(), RadioError> {
        self.connection.inbox().end_turn();
        let Err(error) = self.halt().await else { return Ok(()) };
        let over_at = lock(&self.held).and_then(|held| held.over_at).ok_or(error)?;
        sleep_until(over_at + margin).await;
        Ok(())
    }
}
