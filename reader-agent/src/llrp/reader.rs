//! A connected reader: sets it up within what it offers, and runs one ROSpec at a time on it.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::time::Duration;

use tokio::time::{Instant, sleep, sleep_until};

use super::connection::{Connect, Connection, KEEPALIVE_EVERY};
use super::requests::{self, Audience, RoSpec};
use super::wire::Out;
use super::wire::numbers::message::*;
use super::wire::numbers::param::{ACCESS_SPEC, ROSPEC};
use super::{Capabilities, Settings, TagRead, down, lock, notices};
use crate::RadioError;

/// Gen2 lets a tag keep its flag in session 1 for up to 5 s.
const SESSION_1_WAIT: Duration = Duration::from_millis(5100);
/// Each Select takes air time in every query, so more than this would crowd out the replies.
const MOST_FILTERS: u16 = 8;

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
    settings: Settings,
    /// The ports to read from. It is empty if the reader does not say which have antennas, and then all are used.
    pub antennas: Vec<u16>,
    transmitter: Option<(u16, u16)>,
    sends_keepalives: bool,
    held: Mutex<Option<Held>>,
}

impl Reader {
    /// Connects and sets up. Unless the settings name the antennas, they are `known` and those that are plugged in.
    pub async fn open(to: &dyn Connect, settings: &Settings, known: &[u16]) -> Result<Self, RadioError> {
        let connection = Connection::open(to).await?;
        let described = connection.require(GET_READER_CAPABILITIES, Out::new().u8(0), "describe itself").await?;
        let capabilities = Capabilities::decode(&described)?;
        let power = settings.power_dbm.map(|dbm| capabilities.power_index(dbm).or_else(down)).transpose()?;
        let mut reader = Self {
            transmitter: power.map(|power| (capabilities.hop_table.map_or(0, u16::from), power)),
            antennas: settings.antennas.clone(),
            settings: settings.clone(),
            sends_keepalives: false,
            held: Mutex::default(),
            connection,
            capabilities,
        };
        reader.check_settings()?;
        reader.clear(GET_ROSPECS, ROSPEC, DELETE_ROSPEC).await?;
        reader.clear(GET_ACCESSSPECS, ACCESS_SPEC, DELETE_ACCESSSPEC).await?;
        let keepalive = requests::set_keepalive(KEEPALIVE_EVERY.as_millis() as u32);
        reader.sends_keepalives = reader.connection.ask(SET_READER_CONFIG, keepalive).await?.is_ok();
        let _optional = reader.connection.ask(SET_READER_CONFIG, requests::set_events()).await?;
        reader.connection.tell(ENABLE_EVENTS_AND_REPORTS);
        let ports = reader.survey().await?;
        if settings.antennas.is_empty() {
            let plugged = ports.iter().filter(|port| port.1).map(|port| port.0);
            reader.antennas = plugged.chain(known.iter().copied()).collect::<BTreeSet<_>>().into_iter().collect();
            if reader.antennas.is_empty() && !ports.is_empty() {
                return down("the reader has no antenna; check the cables");
            }
        }
        Ok(reader)
    }

    fn check_settings(&self) -> Result<(), RadioError> {
        let (ports, session) = (self.capabilities.antennas, self.settings.session);
        if let Some(port) = self.antennas.iter().find(|port| !(1..=ports).contains(port)) {
            return down(format!("the reader has no antenna port {port}; set `antennas` from 1 to {ports}"));
        }
        if session > 1 && !(self.capabilities.state_aware && self.select_filters() >= 2) {
            return down(format!(
                "the reader cannot reset tags' flags in session {session}, so a tag that was read earlier would look \
                 absent; set `session` to 0 or 1"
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

    /// How long every reader must have been silent before this one's first scan.
    pub fn settle_time(&self) -> Duration {
        if self.settings.session == 1 { SESSION_1_WAIT } else { Duration::ZERO }
    }

    /// Asks which ports have antennas.
    pub async fn survey(&self) -> Result<Vec<(u16, bool)>, RadioError> {
        let response = self.connection.ask(GET_READER_CONFIG, requests::get_antennas()).await?;
        let ports = response.map_or(Ok(Vec::new()), |response| notices::antennas(&response))?;
        let mut inbox = self.connection.inbox();
        for &(port, connected) in &ports {
            if connected {
                inbox.unplugged.remove(&port)
            } else {
                inbox.unplugged.insert(port)
            };
        }
        Ok(ports)
    }

    /// Whether every antenna in use is there, as far as the reader has said.
    pub fn check_antennas(&self) -> Result<(), RadioError> {
        let in_use = |port: &&u16| self.antennas.is_empty() || self.antennas.contains(port);
        match self.connection.inbox().unplugged.iter().find(in_use) {
            Some(port) => {
                down(format!("antenna {port} is disconnected; check its cable, or leave it out of `antennas`"))
            }
            None => Ok(()),
        }
    }

    /// Watches the connection until it is lost, and says why it was.
    pub async fn watch(&self) -> RadioError {
        let poll = async {
            loop {
                sleep(KEEPALIVE_EVERY).await;
                if self.check_antennas().is_err() && lock(&self.held).is_none() {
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

    /// Reads for `time`, which must be over by `deadline`. With `select`, only those tags are called.
    pub async fn read(
        &self,
        time: Duration,
        deadline: Instant,
        select: &[Vec<u8>],
    ) -> Result<Vec<TagRead>, RadioError> {
        let audience = match self.settings.session {
            _ if !select.is_empty() => Audience::Selected(select),
            session @ 0..=1 => Audience::Session(session),
            session => Audience::Reset(session),
        };
        let (id, link) = (fastrand::u32(1..1 << 31), &self.connection);
        let antennas = if self.antennas.is_empty() { &[0][..] } else { &self.antennas };
        let millis = (time.as_millis() as u32).max(1);
        let spec = RoSpec { id, millis, antennas, transmitter: self.transmitter, audience };
        self.halt().await?;
        *lock(&self.held) = Some(Held { id, over_at: Some(Instant::now()) });
        link.require(ADD_ROSPEC, spec.encode(), "take a ROSpec").await?;
        link.require(ENABLE_ROSPEC, Out::new().u32(id), "enable a ROSpec").await?;
        if Instant::now() + time > deadline {
            return Err(RadioError::NoLease);
        }
        {
            let mut inbox = link.inbox();
            (inbox.rospec, inbox.trouble) = (Some(id), None);
            inbox.reads.clear();
        }
        *lock(&self.held) = Some(Held { id, over_at: None });
        link.require(START_ROSPEC, Out::new().u32(id), "start reading").await?;
        let over_at = Instant::now() + time;
        *lock(&self.held) = Some(Held { id, over_at: Some(over_at) });
        tokio::select! {
            lost = link.lost() => return Err(lost),
            () = sleep_until(over_at) => self.halt().await?,
        }
        self.check_antennas()?;
        let mut inbox = link.inbox();
        match inbox.trouble.take() {
            Some(trouble) => down(format!("{trouble}, so some tags may have gone unheard")),
            None => Ok(std::mem::take(&mut inbox.reads).into_values().collect()),
        }
    }

    /// Stops and deletes the ROSpec, if there may be one. Its last reports come before the reader confirms.
    async fn halt(&self) -> Result<(), RadioError> {
        let Some(Held { id, .. }) = *lock(&self.held) else { return Ok(()) };
        // Refused if it has stopped by itself.
        let _ = self.connection.ask(STOP_ROSPEC, Out::new().u32(id)).await?;
        if self.connection.ask(DELETE_ROSPEC, Out::new().u32(id)).await?.is_err() {
            self.clear(GET_ROSPECS, ROSPEC, DELETE_ROSPEC).await?;
        }
        *lock(&self.held) = None;
        self.connection.inbox().rospec = None;
        Ok(())
    }

    /// Returns once the reader is certain to be silent: it has said so, or its ROSpec's time has run out.
    pub async fn silence(&self, margin: Duration) -> Result<(), RadioError> {
        let Err(error) = self.halt().await else { return Ok(()) };
        let over_at = lock(&self.held).and_then(|held| held.over_at).ok_or(error)?;
        sleep_until(over_at + margin).await;
        Ok(())
    }
}
