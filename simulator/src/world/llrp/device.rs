//! The simulated reader's state, which outlasts its clients: answers a request, and runs a ROSpec as time passes.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use rollcall_agent::llrp::wire::numbers::message::*;
use rollcall_agent::llrp::wire::numbers::param::{CONNECTION_ATTEMPT_EVENT, KEEPALIVE_SPEC, ROSPEC_EVENT};
use rollcall_agent::llrp::wire::{Frame, Out};
use rollcall_common::Epc;
use rollcall_common::hash::derive;
use tokio::time::Instant;

use super::rospec::{Refusal, RoSpec, require};
use super::{LlrpOptions, messages};
use crate::world::{World, lock};

/// A ROSpec tries every tag once at its start, and again after each of these.
const CYCLE: Duration = Duration::from_secs(1);
/// Stands for the end of a ROSpec that has none.
const FOR_EVER: Duration = Duration::from_secs(365 * 86_400);
const FIELD_ERROR: u16 = 101;
const UNSUPPORTED_MESSAGE: u16 = 109;

struct Running {
    next_cycle: Instant,
    until: Instant,
    /// Reads that wait for the ROSpec's end.
    held: BTreeMap<Epc, i8>,
}

pub(super) struct Device {
    world: Arc<World>,
    reader: usize,
    options: LlrpOptions,
    booted: Instant,
    cycles: u64,
    /// The one ROSpec that it has room for, and whether that is enabled.
    rospec: Option<(RoSpec, bool)>,
    running: Option<Running>,
    /// The period of keepalives, and when the next is due.
    keepalive: Option<(Duration, Instant)>,
    pub outbox: Vec<Frame>,
}

impl Device {
    pub fn new(world: Arc<World>, reader: usize, options: LlrpOptions) -> Self {
        let (booted, outbox) = (Instant::now(), Vec::new());
        Self { world, reader, options, booted, cycles: 0, rospec: None, running: None, keepalive: None, outbox }
    }

    pub fn greeting(&self, taken: bool) -> Frame {
        messages::event(self.booted.elapsed(), CONNECTION_ATTEMPT_EVENT, Out::new().u16(if taken { 2 } else { 0 }))
    }

    pub fn handle(&mut self, request: &Frame) {
        let response = |body| Frame::new(response_to(request.kind), request.id, body);
        let response = match self.obey(request) {
            _ if matches!(request.kind, KEEPALIVE_ACK | ENABLE_EVENTS_AND_REPORTS | GET_REPORT) => return,
            Ok(Some(body)) => response(body),
            Err(Refusal(cause)) => response(messages::status(FIELD_ERROR, &cause)),
            Ok(None) => Frame::new(ERROR_MESSAGE, request.id, messages::status(UNSUPPORTED_MESSAGE, "unsupported")),
        };
        self.outbox.push(response);
        self.advance();
    }

    /// Gives the body of the response, or `None` for a request that it does not know.
    fn obey(&mut self, request: &Frame) -> Result<Option<Out>, Refusal> {
        let done = messages::status(0, "");
        match request.kind {
            GET_READER_CAPABILITIES => return Ok(Some(messages::capabilities(self.options.state_aware))),
            GET_READER_CONFIG => return Ok(Some(messages::configuration(self.reader))),
            GET_ROSPECS => return Ok(Some(self.rospec.iter().fold(done, |out, (spec, _)| out.bytes(&spec.encoded)))),
            GET_ACCESSSPECS | DELETE_ACCESSSPEC | DISABLE_ACCESSSPEC | CLOSE_CONNECTION => {}
            GET_REPORT => self.release(),
            SET_READER_CONFIG => {
                if let Some(mut spec) = request.fields().after(1)?.params()?.find(KEEPALIVE_SPEC) {
                    let (periodic, period) = (spec.u8()? == 1, Duration::from_millis(spec.u32()?.max(10).into()));
                    self.keepalive = periodic.then(|| (period, Instant::now() + period));
                }
            }
            ADD_ROSPEC => {
                require(self.rospec.is_none(), "there is room for one ROSpec")?;
                self.rospec = Some((RoSpec::decode(request, &self.options)?, false));
            }
            DELETE_ROSPEC..=DISABLE_ROSPEC => self.steer(request.kind, request.fields().u32()?)?,
            _ => return Ok(None),
        }
        Ok(Some(done))
    }

    fn steer(&mut self, request: u16, id: u32) -> Result<(), Refusal> {
        let Some((spec, enabled)) = self.rospec.as_mut().filter(|(spec, _)| id == 0 || id == spec.id) else {
            return require(id == 0, "there is no such ROSpec");
        };
        match request {
            START_ROSPEC => require(*enabled && self.running.is_none(), "the ROSpec is disabled, or is running")?,
            STOP_ROSPEC => require(self.running.is_some(), "the ROSpec is not running")?,
            _ => *enabled = request == ENABLE_ROSPEC,
        }
        match request {
            ENABLE_ROSPEC if !spec.starts_when_enabled || self.running.is_some() => {}
            ENABLE_ROSPEC | START_ROSPEC => {
                let (now, turn) = (Instant::now(), spec.id.into());
                let until = now + spec.duration.unwrap_or(FOR_EVER);
                lock(&self.world.fields).open(&self.world.antennas, self.reader, turn, 0, until);
                self.running = Some(Running { next_cycle: now, until, held: BTreeMap::new() });
            }
            _ => self.stop(),
        }
        self.rospec.take_if(|_| request == DELETE_ROSPEC);
        Ok(())
    }

    fn release(&mut self) {
        if let (Some((spec, _)), Some(running)) = (&self.rospec, &mut self.running) {
            let held: Vec<_> = std::mem::take(&mut running.held).into_iter().collect();
            self.outbox.extend(messages::reports(spec.id, &held, spec.report_every.unwrap_or(usize::MAX)));
        }
    }

    fn stop(&mut self) {
        self.release();
        if let (Some((spec, _)), Some(_)) = (&self.rospec, self.running.take()) {
            lock(&self.world.fields).close(self.reader, spec.id.into());
            self.outbox.push(messages::event(
                self.booted.elapsed(),
                ROSPEC_EVENT,
                Out::new().u8(1).u32(spec.id).u32(0),
            ));
        }
    }

    /// Does what is due, and says when to call again.
    pub fn advance(&mut self) -> Instant {
        let now = Instant::now();
        if self.running.as_ref().is_some_and(|running| running.until <= now) {
            self.stop();
        } else if self.running.as_ref().is_some_and(|running| running.next_cycle <= now) {
            self.cycle();
        }
        if let Some((period, due)) = self.keepalive.as_mut().filter(|(_, due)| *due <= now) {
            *due = now + *period;
            self.outbox.push(Frame::new(KEEPALIVE, 0, Out::new()));
        }
        let running = self.running.iter().flat_map(|running| [running.next_cycle, running.until]);
        running.chain(self.keepalive.map(|(_, due)| due)).fold(now + FOR_EVER, Instant::min)
    }

    fn cycle(&mut self) {
        let (Some((spec, _)), Some(running), world) = (&self.rospec, &mut self.running, &self.world) else { return };
        running.next_cycle = Instant::now() + CYCLE;
        self.cycles += 1;
        let seed = derive(world.channel.seed, &[self.reader as u64, self.cycles]);
        let misses = |tag: u32| ((derive(seed, &[tag.into()]) >> 32) as f64) < self.options.miss_rate * 2f64.powi(32);
        let mut tags = lock(&world.tags);
        let Ok((_, rivals)) = lock(&world.fields).transmitting(self.reader, spec.id.into()) else { return };
        let jammers: Vec<_> = rivals.into_iter().map(|rival| &world.antennas[rival]).collect();
        for tag in tags.inventory(self.reader, &jammers, &spec.query, |tag| !spec.hears || misses(tag)) {
            // Backscatter fades with the fourth power of distance.
            let metres = tag.at.distance(world.antennas[self.reader].at).max(0.5);
            running.held.insert(tag.epc, (-42.0 - 40.0 * metres.log10()) as i8);
        }
        drop(tags);
        if spec.report_every.is_some() {
            self.release();
        }
    }
}
