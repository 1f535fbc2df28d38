//! Runs a ROSpec as time passes: its AISpecs in turn, with their reports and events.

use std::sync::Arc;
use std::time::Duration;

use rollcall_agent::llrp::wire::Out;
use rollcall_agent::llrp::wire::numbers::param::{AI_SPEC_EVENT, ROSPEC_EVENT};

use super::LlrpOptions;
use super::outbox::Outbox;
use super::reports::{Held, ReportSpec, Trigger};
use super::rospec::RoSpec;
use crate::world::gen2::{Floor, Transceiver};
use crate::world::{World, lock};

/// Stands for the end of what has none.
const FOR_EVER: Duration = Duration::from_secs(365 * 86_400);

struct Running {
    spec: RoSpec,
    report: ReportSpec,
    until: Duration,
    step: usize,
    step_began: Duration,
    reads: u32,
    last_read: Duration,
}

impl Running {
    /// When the AISpec ends, unless a read comes first.
    fn step_ends(&self) -> Duration {
        let step = &self.spec.steps[self.step];
        let by_time = step.duration.map(|duration| self.step_began + duration);
        let by_lull = step.lull.map(|lull| self.last_read + lull);
        let by_reads = step.reads.filter(|&most| self.reads >= most).map(|_| self.last_read);
        [by_time, by_lull, by_reads].into_iter().flatten().fold(self.until, Duration::min)
    }
}

pub(super) struct Runner {
    world: Arc<World>,
    reader: usize,
    pub transceiver: Transceiver,
    running: Option<Running>,
    held: Held,
    /// The form of the held reads.
    held_as: ReportSpec,
}

impl Runner {
    pub fn new(world: Arc<World>, reader: usize) -> Self {
        let transceiver = Transceiver::new(reader, world.stations[reader].clone(), world.channel.seed);
        Self { world, reader, transceiver, running: None, held: Held::default(), held_as: ReportSpec::default() }
    }

    /// When the running AISpec ends, if there is one.
    pub fn next_due(&self) -> Option<Duration> {
        self.running.as_ref().map(Running::step_ends)
    }

    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }

    pub fn start(&mut self, spec: RoSpec, default_report: ReportSpec, now: Duration, outbox: &mut Outbox) {
        let until = now + spec.duration.unwrap_or(FOR_EVER);
        let world = &self.world;
        lock(&world.fields).open(&world.stations, self.reader, spec.id.into(), 0, world.began + until);
        outbox.event(now, ROSPEC_EVENT, Out::new().u8(0).u32(spec.id).u32(0));
        self.transceiver.start(spec.steps[0].antennas.clone(), now);
        let report = spec.report.unwrap_or(default_report);
        self.held_as = report;
        self.running = Some(Running { spec, report, until, step: 0, step_began: now, reads: 0, last_read: now });
    }

    pub fn stop(&mut self, now: Duration, outbox: &mut Outbox) {
        let Some(running) = self.running.take() else { return };
        lock(&self.world.fields).close(self.reader, running.spec.id.into());
        if running.report.trigger != Trigger::Request {
            self.release(now, outbox);
        }
        outbox.event(now, ROSPEC_EVENT, Out::new().u8(1).u32(running.spec.id).u32(0));
    }

    /// Reports the held reads, and gives whether there were any.
    pub fn release(&mut self, now: Duration, outbox: &mut Outbox) -> bool {
        let reports = self.held.release(&self.held_as);
        let any = !reports.is_empty();
        outbox.report(now, reports);
        any
    }

    /// Does all that is due by `now`. Gives whether the ROSpec has come to its end.
    pub fn advance(&mut self, now: Duration, options: &LlrpOptions, outbox: &mut Outbox) -> bool {
        while let Some(ended) = self.read(now, options, outbox) {
            if !self.next_step(ended, outbox) {
                self.stop(ended, outbox);
                return true;
            }
        }
        false
    }

    /// Reads until `now`. If the AISpec ends by then, gives when it did.
    fn read(&mut self, now: Duration, options: &LlrpOptions, outbox: &mut Outbox) -> Option<Duration> {
        let running = self.running.as_mut()?;
        let mut tags = lock(&self.world.tags);
        let rivals = lock(&self.world.fields).rivals(self.reader);
        let jammers = self.world.antennas_of(&rivals);
        let mut floor = Floor { tags: &mut tags, jammers, options };
        while let Some(read) = self.transceiver.next_read(&mut floor, running.step_ends().min(now)) {
            running.reads += 1;
            running.last_read = read.at;
            self.held.add(read, &floor.tags.placed(read.tag).epc, running.spec.id, running.step as u16 + 1);
            if self.held.is_due(&running.report) {
                outbox.report(read.at, self.held.release(&running.report));
            }
        }
        Some(running.step_ends()).filter(|&ends| ends <= now)
    }

    /// Goes on to the next AISpec, if there is one and time for it.
    fn next_step(&mut self, now: Duration, outbox: &mut Outbox) -> bool {
        let Some(running) = &mut self.running else { return false };
        if running.report.trigger == Trigger::EndOfAiSpec {
            outbox.report(now, self.held.release(&running.report));
        }
        running.step += 1;
        outbox.event(now, AI_SPEC_EVENT, Out::new().u8(0).u32(running.spec.id).u16(running.step as u16));
        let Some(step) = running.spec.steps.get(running.step).filter(|_| now < running.until) else { return false };
        self.transceiver.start(step.antennas.clone(), now);
        running.step_began = now;
        running.last_read = now;
        running.reads = 0;
        true
    }
}
