//! Keeps each reader's health from audit to audit, and gives it with the readers' states.

use std::cmp::Reverse;
use std::collections::HashMap;

use rollcall_common::Epc;

use super::Service;
use crate::audit::Tally;
use crate::facility::{Facility, MAX_PORT, Reader};
use crate::hub::{AntennaHealth, HardTag, Overlap, ReaderHealth, ReaderStatus, Reception, Site};
use crate::lock;
use crate::plan::Plan;
use crate::report::{Run, name_column};
use crate::store::HealthRecords;
use crate::verdict::{Antenna, Case, Judgement, Memory, Ports, Recollection};

/// What is kept for one reader, so that the list of all readers stays small.
const HARDEST: usize = 5;
const MOST_OVERLAPS: usize = 8;
const LONGEST_NAME: usize = 80;

impl Service {
    /// Every reader of the facility, in its order, with its health.
    pub fn readers(&self) -> Vec<ReaderStatus> {
        self.readers_of(self.hub.site())
    }

    pub fn readers_of(&self, site: &Site) -> Vec<ReaderStatus> {
        let records = lock(&self.health).clone();
        let Site { facility, plan, .. } = site;
        let mut readers = self.hub.readers_of(site);
        for status in &mut readers {
            let Some(index) = facility.index_of(status.id.as_str()) else { continue };
            let record = record_of(&records, &facility.readers()[index]);
            status.health = record.map(|record| in_present_terms(record.clone(), index, facility, plan));
        }
        readers
    }

    /// The records after an audit, which left `memory`. A reader that took no part keeps the one that it had.
    pub(super) fn health_after(
        &self,
        run: &Run,
        case: &Case<'_>,
        judged: &Judgement,
        memory: &Memory,
    ) -> HealthRecords {
        let before = lock(&self.health).clone();
        let review = Review { run, case, judged, memory };
        let mut slow_tags = slow_tags(case.facility, memory);
        let mut overlaps = review.overlaps();
        let mut records = HealthRecords::new();
        for (index, reader) in case.facility.readers().iter().enumerate() {
            let earlier = record_of(&before, reader);
            let Some(tally) = case.evidence.health.readers.get(&index) else {
                records.extend(earlier.map(|record| (reader.id.clone(), record.clone())));
                continue;
            };
            let mut record = review.record(index, tally, slow_tags.remove(&index).unwrap_or_default());
            record.overlaps = overlaps.remove(&index).unwrap_or_default();
            let known = earlier.into_iter().flat_map(|earlier| &earlier.overlaps);
            record.overlaps.extend(known.filter(|overlap| review.leaves_open(index, overlap)).cloned());
            record.overlaps.sort_by_key(|overlap| Reverse(overlap.tags));
            record.overlaps.truncate(MOST_OVERLAPS);
            records.insert(reader.id.clone(), record);
        }
        records
    }
}

fn record_of<'a>(records: &'a HealthRecords, reader: &Reader) -> Option<&'a ReaderHealth> {
    let ids = reader.formerly.iter().chain([&reader.id]);
    ids.filter_map(|id| records.get(id)).max_by_key(|record| record.audit)
}

/// A record with the antennas, zones and names of the facility as it is now, and without the overlaps that it mends.
fn in_present_terms(mut record: ReaderHealth, index: usize, facility: &Facility, plan: &Plan) -> ReaderHealth {
    let reader = &facility.readers()[index];
    for listed in &reader.antennas {
        if record.antennas.iter().all(|antenna| antenna.port != listed.port) {
            let reception = Reception { silent: record.reception.silent, ..Reception::default() };
            record.antennas.push(AntennaHealth { port: listed.port, zone: None, reception });
        }
    }
    record.antennas.sort_by_key(|antenna| antenna.port);
    for antenna in &mut record.antennas {
        antenna.zone = reader.zone_at(antenna.port).map(String::from);
    }
    record.overlaps.retain_mut(|overlap| {
        let Some(other) = facility.resolve(overlap.reader.as_str()) else { return false };
        overlap.reader = facility.readers()[other].id.clone();
        let are_kept_apart = plan.edges().binary_search(&(index.min(other), index.max(other))).is_ok();
        other != index && reader.enabled && facility.readers()[other].enabled && !are_kept_apart
    });
    record
}

/// A tag that has been slow to answer.
struct SlowTag<'a> {
    epc: &'a Epc,
    /// Its place on the list.
    listed: Option<usize>,
    ports: Ports,
    wait_ms: u64,
}

/// By the reader that heard them last. Unlisted tags count only while they are heard.
fn slow_tags<'a>(facility: &Facility, memory: &'a Memory) -> HashMap<usize, Vec<SlowTag<'a>>> {
    let mut by_reader = HashMap::<_, Vec<_>>::new();
    let mut consider = |epc: &'a Epc, listed: Option<usize>, known: &Recollection| {
        let Some(ease) = known.weakness.as_ref().and_then(|weakness| weakness.ease) else { return };
        let Some(reader) = memory.reader_of(known).and_then(|id| facility.resolve(id.as_str())) else { return };
        by_reader.entry(reader).or_default().push(SlowTag { epc, listed, ports: known.ports, wait_ms: ease.wait_ms() });
    };
    for (tag, (epc, known)) in memory.list.epcs().iter().zip(&memory.listed).enumerate() {
        consider(epc, Some(tag), known);
    }
    for (epc, tag) in memory.unlisted.iter().filter(|(_, tag)| tag.out_since.is_none()) {
        consider(epc, None, &tag.known);
    }
    by_reader
}

/// An audit with its verdicts, and the memory after it.
struct Review<'a> {
    run: &'a Run,
    case: &'a Case<'a>,
    judged: &'a Judgement,
    memory: &'a Memory,
}

impl Review<'_> {
    fn record(&self, index: usize, tally: &Tally, mut slow_tags: Vec<SlowTag<'_>>) -> ReaderHealth {
        let mut reception = tally.whole();
        reception.hard_to_read = (!tally.tracks_bits()).then_some(slow_tags.len() as u64);
        self.add_silence(&mut reception, index, 0);
        let antennas = (1..=MAX_PORT).filter_map(|port| self.antenna(index, port, tally, &slow_tags)).collect();
        slow_tags.sort_unstable_by_key(|tag| (Reverse(tag.wait_ms), tag.epc));
        let shown = if tally.tracks_bits() { 0 } else { HARDEST };
        ReaderHealth {
            audit: self.run.id,
            at: self.run.ended,
            finished: !self.case.evidence.failed.contains_key(&index),
            reception,
            antennas,
            hardest: slow_tags.iter().take(shown).map(|tag| self.hard_tag(tag)).collect(),
            overlaps: Vec::new(),
        }
    }

    /// `None` if neither the radio nor the verdicts speak of the port.
    fn antenna(&self, index: usize, port: u16, tally: &Tally, slow_tags: &[SlowTag<'_>]) -> Option<AntennaHealth> {
        let effort = self.case.evidence.remarks.efforts.get(&index);
        let heard_any = effort.and_then(|effort| effort.antennas.get(&port)).copied();
        let mut reception = Reception::default();
        // An antenna may have heard only tags that were reported at another, and then there is no count of its own.
        if tally.ports().any(|used| used == port) || heard_any == Some(false) {
            reception = tally.at(port);
            reception.hard_to_read = Some(slow_tags.iter().filter(|tag| tag.ports.has(port)).count() as u64);
        }
        self.add_silence(&mut reception, index, port);
        if heard_any.is_none() && reception == Reception::default() {
            return None;
        }
        self.add_silence(&mut reception, index, 0);
        Some(AntennaHealth { port, zone: None, reception })
    }

    fn add_silence(&self, reception: &mut Reception, index: usize, port: u16) {
        let antenna = Antenna { reader: self.case.facility.readers()[index].id.clone(), port };
        if !reception.silent && self.memory.silent.contains(&antenna) {
            reception.silent = true;
            reception.doubt = self.judged.silent.get(&antenna).map(|doubt| doubt.text.clone());
        }
    }

    fn hard_tag(&self, tag: &SlowTag<'_>) -> HardTag {
        let list = &self.memory.list;
        let name = tag.listed.and_then(|listed| list.values(listed).nth(name_column(list.columns())));
        HardTag {
            epc: tag.epc.to_string(),
            name: name.filter(|name| !name.is_empty()).map(|name| name.chars().take(LONGEST_NAME).collect()),
            ports: tag.ports.iter().collect(),
            wait_ms: tag.wait_ms,
        }
    }

    /// Those that this audit showed, under each of their two readers.
    fn overlaps(&self) -> HashMap<usize, Vec<Overlap>> {
        let mut by_reader = HashMap::<_, Vec<_>>::new();
        for (&(first, second), shared) in &self.case.evidence.health.shared {
            for (own, other) in [(first, second), (second, first)] {
                by_reader.entry(own).or_default().push(Overlap {
                    reader: self.case.facility.readers()[other].id.clone(),
                    tags: shared.tags.len() as u64,
                    epc: shared.example.clone(),
                    audit: self.run.id,
                });
            }
        }
        by_reader
    }

    /// Whether this audit could not tell if an earlier overlap is still there. A seated tag answers only its own reader.
    fn leaves_open(&self, index: usize, overlap: &Overlap) -> bool {
        let evidence = self.case.evidence;
        let Some(other) = self.case.facility.resolve(overlap.reader.as_str()) else { return false };
        let could_tell = |reader: usize| {
            let tally = evidence.health.readers.get(&reader);
            tally.is_some_and(|tally| !tally.called_seats) && !evidence.failed.contains_key(&reader)
        };
        let is_renewed = evidence.health.shared.contains_key(&(index.min(other), index.max(other)));
        let is_settled = is_renewed || (could_tell(index) && could_tell(other));
        !is_settled
    }
}
