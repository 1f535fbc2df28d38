//! The simulated tags, and the air between them and the readers.
//!
//! Neighbouring readers reach the same tags, so a facility has one world, shared in process or served over gRPC.

mod fields;
mod gen2;
mod llrp;
mod power;
mod radio;
mod service;
mod slots;
mod station;
mod tags;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rollcall_agent::{RadioError, SteadyClock};
use rollcall_common::hash::derive;
use rollcall_common::{AirTime, Bits, Command, Cost, Epc, Heard, Indexed, Timing};
use rollcall_coordinator::facility::Facility;
use rollcall_coordinator::input::InputError;
use rollcall_coordinator::inventory::Placement;
use rollcall_proto::v1::{Reply, Round};
use tokio::time::Instant;

use fields::Fields;
pub use llrp::{LlrpOptions, LlrpReader};
pub use radio::WorldRadio;
pub use service::serve_world;
pub(crate) use slots::{IdSlots, Luck, StringSlots};
use station::{Antenna, Station};
use tags::Tags;

/// How the air behaves. The default is the paper's ideal channel.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Channel {
    /// The chance that one reply is not heard.
    pub loss: f64,
    /// The chance that a slot with several replies delivers only the nearest tag's.
    pub capture: f64,
    /// Decides which replies those are.
    pub seed: u64,
    /// When set, rounds take their air time by this model. Otherwise they run as fast as they compute.
    pub pace: Option<Timing>,
}

/// What passive tags and real receivers add to a [`Channel`]. The default is none of it.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Flaws {
    /// The chance that one programmable radio's command, or its acknowledgement of an ID, does not reach one tag.
    pub command_loss: f64,
    /// The chance that a bit which no tag set is heard as set, and that an empty ID slot is heard as a collision.
    pub noise: f64,
    /// How long a programmable tag's registers last with no field. `None` is for ever.
    pub tag_memory: Option<Duration>,
    /// The air model by which that time passes in a world that is not paced.
    pub timing: Timing,
    /// The share of programmable tags that cannot store a seat, as none of the first release can.
    pub seatless: f64,
}

/// A facility's tags and air.
pub struct World {
    facility: Facility,
    stations: Arc<[Station]>,
    channel: Channel,
    flaws: Mutex<Flaws>,
    clock: SteadyClock,
    began: Instant,
    /// Whoever needs both locks takes `tags` first.
    tags: Mutex<Tags>,
    fields: Mutex<Fields>,
    population: usize,
}

impl World {
    /// Puts `tags` among a facility's readers, each of which needs a position.
    pub fn new(facility: &Facility, tags: Vec<Placement>, channel: Channel) -> Result<Arc<Self>, InputError> {
        facility.require_positions()?;
        let stations: Arc<[_]> = facility.readers().iter().map(|reader| Station::new(reader, facility)).collect();
        Ok(Arc::new(Self {
            facility: facility.clone(),
            channel,
            flaws: Mutex::default(),
            clock: SteadyClock::start(),
            began: Instant::now(),
            population: tags.len(),
            tags: Mutex::new(Tags::new(tags, &stations, channel.seed)),
            fields: Mutex::default(),
            stations,
        }))
    }

    /// Gives the tags and the air these flaws from now on.
    pub fn set_flaws(&self, flaws: Flaws) {
        lock(&self.tags).set_seatless(flaws.seatless);
        *lock(&self.flaws) = flaws;
    }

    /// The radio of a reader, by its ID.
    pub fn radio(self: &Arc<Self>, reader: &str) -> Option<WorldRadio> {
        Some(WorldRadio::new(self.clone(), self.facility.index_of(reader)?))
    }

    /// Replaces the tags, as when items leave, move and return. Call it between audits: the tags forget their
    /// registers, and keep only their Gen2 flags and their seats. One that leaves keeps its seat until it returns.
    pub fn rearrange(&self, tags: Vec<Placement>) {
        let next = Tags::new(tags, &self.stations, self.channel.seed);
        lock(&self.tags).replace_with(next);
    }

    /// The tags that are there.
    pub fn placements(&self) -> Vec<Placement> {
        lock(&self.tags).placements()
    }

    /// Wipes the seats of the tags that `is_wiped` picks, as a failing memory or another program would.
    pub fn wipe_seats(&self, is_wiped: impl Fn(&Epc) -> bool) {
        lock(&self.tags).wipe_seats(is_wiped);
    }

    /// How many times a reader opened its field while one that interferes with it was transmitting.
    pub fn overlaps(&self) -> u64 {
        lock(&self.fields).overlaps
    }

    /// Shows `look` the tags that some reader reaches.
    pub(crate) fn with_reachable<T>(&self, look: impl FnOnce(Vec<&Epc>) -> T) -> T {
        look(lock(&self.tags).reachable())
    }

    fn antennas_of(&self, readers: &[usize]) -> Vec<&Antenna> {
        readers.iter().flat_map(|&reader| &self.stations[reader].antennas).collect()
    }

    /// Runs a round, and gives what the reader heard and how long to pace it for.
    fn run(&self, reader: usize, round: &Round) -> Result<(Reply, AirTime), RadioError> {
        let bits = Bits::new(&round.command, round.command_bits as usize)
            .ok_or_else(|| RadioError::BadRound("its length in bits does not match its bytes".into()))?;
        let command = Indexed::decode(bits).map_err(|error| RadioError::BadRound(error.to_string()))?;

        // The field is checked under the tags' lock, so a round that was slow to start cannot land in a later turn.
        let mut tags = lock(&self.tags);
        let (batch, rivals) = lock(&self.fields).transmitting(reader, round.turn)?;
        let jammers = self.antennas_of(&rivals);
        let flaws = *lock(&self.flaws);
        let now = self.channel.pace.map(|_| self.began.elapsed());
        if let Some(memory) = flaws.tag_memory.filter(|_| round.number == 0) {
            tags.switch_on(reader, round.turn, now, memory);
        }
        let mut seed = derive(self.channel.seed, &[batch.into(), reader as u64, round.number.into()]);
        match *command.command() {
            Command::Open { key, .. } => tags.key = key,
            // A seat's bit lies in the same place in every audit, and must not meet the same luck.
            Command::Roll { .. } | Command::Recall { .. } => seed = derive(seed, &[tags.key.into()]),
            _ => {}
        }
        let luck = Luck::new(&self.channel, seed).with(flaws);
        let reply = tags.run(reader, &jammers, &command, luck);

        let cost = Cost { id_slots: command.cost().id_slots + reply.extra_id_slots, ..command.cost() };
        let time_by = |timing: Timing| timing.time(&cost) + command.command().write_time();
        tags.power.keep_on(reader, now, time_by(self.channel.pace.unwrap_or(flaws.timing)).into());
        let pause = self.channel.pace.map(time_by).unwrap_or_default();
        Ok((Reply { turn: round.turn, number: round.number, ..reply }, pause))
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
