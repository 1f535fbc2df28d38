//! Which readers and antennas an audit can rely on.

use std::collections::{BTreeMap, HashMap};

use super::Case;
use super::doubt::{Antenna, Cause, Silence};
use super::memory::{Ports, Recollection};
use crate::audit::{Sighting, TagKind};

/// An antenna that had this many tags and hears none is more likely dead than its bay empty.
const MANY_TAGS: usize = 10;

/// The tags that a reader heard last. Missing ones count, since a dead antenna may be why they are missing.
#[derive(Default)]
struct Had {
    tags: usize,
    by_port: BTreeMap<u16, usize>,
    /// Those that are newly unheard, and of which it is not known which port had them.
    at_any_port: usize,
}

pub(super) struct Coverage {
    /// For each reader of the facility, why it did not finish.
    unfinished: Vec<Option<Cause>>,
    /// By reader and port, among the readers that finished.
    pub silent: BTreeMap<(usize, u16), Silence>,
    /// Every reader and antenna that may have missed a tag, in order.
    pub gaps: Vec<Cause>,
}

impl Coverage {
    pub fn new(case: &Case<'_>) -> Self {
        let readers = case.facility.readers();
        let unfinished: Vec<_> = (0..readers.len()).map(|reader| why_unfinished(case, reader)).collect();
        let had = tally(case);
        let mut silent = BTreeMap::new();
        for reader in (0..readers.len()).filter(|&reader| unfinished[reader].is_none()) {
            let silences = silences(case, reader, had.get(&reader).unwrap_or(&Had::default()));
            silent.extend(silences.into_iter().map(|(port, silence)| ((reader, port), silence)));
        }
        let silences = silent.iter().map(|(&(reader, port), &silence)| cause(case, reader, port, silence));
        let mut gaps: Vec<_> =
            unfinished.iter().flatten().filter(|&cause| *cause != Cause::Outside).cloned().chain(silences).collect();
        gaps.sort_unstable();
        Self { unfinished, silent, gaps }
    }

    pub fn finished(&self, reader: usize) -> bool {
        self.unfinished.get(reader).is_some_and(Option::is_none)
    }

    /// Why the place where a tag was last heard cannot be relied on, if it cannot.
    pub fn gap_at(&self, case: &Case<'_>, reader: usize, known: &Recollection) -> Option<Cause> {
        let Some(unfinished) = self.unfinished.get(reader) else {
            return case.memory.readers.get(reader).cloned().map(Cause::Left);
        };
        let depends_on = |port: u16| match known.ports {
            _ if port == 0 => true,
            Ports(0) => known.missing_since.is_none(),
            ports => ports.has(port),
        };
        let mut silent = self.silent.range((reader, 0)..=(reader, u16::MAX));
        let found = silent.find(|&(&(_, port), _)| depends_on(port));
        unfinished.clone().or(found.map(|(&(_, port), &silence)| cause(case, reader, port, silence)))
    }
}

fn cause(case: &Case<'_>, reader: usize, port: u16, silence: Silence) -> Cause {
    Cause::Silent(silence, Antenna { reader: case.facility.readers()[reader].id.clone(), port })
}

fn why_unfinished(case: &Case<'_>, index: usize) -> Option<Cause> {
    let reader = &case.facility.readers()[index];
    if case.evidence.left_out[index] {
        return Some(Cause::Outside);
    }
    if case.effort(index).is_some_and(|effort| effort.out_of_time) {
        return Some(Cause::OutOfTime(reader.id.clone()));
    }
    (!reader.enabled || case.evidence.failed.contains_key(&index)).then(|| Cause::Out(reader.id.clone()))
}

/// Whether a tag was silenced before `reader`, which then had no chance to hear it.
fn was_taken_from(case: &Case<'_>, reader: usize, sighting: Option<&Sighting>) -> bool {
    let order = &case.evidence.order;
    let Some(sighting) = sighting else { return false };
    let taker = usize::from(sighting.reader);
    let came_first = sighting.kind == TagKind::Seated || order.get(taker) < order.get(reader);
    case.effort(reader).is_none() && case.effort(taker).is_none() && came_first
}

fn tally(case: &Case<'_>) -> HashMap<usize, Had> {
    let evidence = case.evidence;
    let listed = case.memory.listed.iter().zip(evidence.listed.iter().map(Option::as_ref));
    let expected = case.memory.unlisted.iter().filter(|(_, tag)| tag.known.missing_since.is_none());
    let unlisted = expected.map(|(epc, tag)| (&tag.known, evidence.unlisted.get(epc)));
    let mut had = HashMap::<_, Had>::new();
    for (known, sighting) in listed.chain(unlisted) {
        let Some(reader) = known.reader.map(|reader| reader as usize) else { continue };
        // Most readers have one antenna and have heard tags, so there is nothing to count.
        let is_sound = evidence.hearing.get(reader).is_some_and(|heard| heard.any_tag) && case.effort(reader).is_none();
        let is_unread = known.plain && !evidence.read_plain_tags;
        if is_sound || is_unread || was_taken_from(case, reader, sighting) {
            continue;
        }
        let had = had.entry(reader).or_default();
        had.tags += 1;
        had.at_any_port += usize::from(known.ports.is_empty() && sighting.is_none() && known.missing_since.is_none());
        for port in known.ports.iter() {
            *had.by_port.entry(port).or_default() += 1;
        }
    }
    had
}

/// The ports of a reader that finished which are not to be trusted. Port 0 stands for all of them.
fn silences(case: &Case<'_>, index: usize, had: &Had) -> Vec<(u16, Silence)> {
    let reader = &case.facility.readers()[index];
    let heard = case.evidence.hearing[index];
    // An antenna's other tags may be heard elsewhere by now, so that few are left to show that it is dead.
    let was_silent = |port: u16| case.memory.silent.contains(&Antenna { reader: reader.id.clone(), port });
    // A port that was silent stays so while nothing shows how it does by itself.
    let unjudged = || (1..=32).filter(|&port| was_silent(port)).map(|port| (port, Silence::NoTag));
    let mut enough = MANY_TAGS;
    let mut unreferenced = Vec::new();
    for (port, reference) in reader.references().filter(|&(port, _)| heard.references >> port & 1 == 0) {
        if was_taken_from(case, index, case.sighting_of(reference)) {
            enough = 1;
        } else if port == 0 || case.effort(index).is_none_or(|effort| effort.antennas.is_empty()) {
            // A reader that does not say which antenna heard a tag is in doubt as a whole.
            return unjudged().chain([(0, Silence::NoReference)]).collect();
        } else {
            unreferenced.push((port, Silence::NoReference));
        }
    }
    if !heard.any_tag && (had.tags >= enough || was_silent(0)) {
        return unjudged().chain([(0, Silence::NoTag)]).collect();
    }
    let Some(antennas) = case.effort(index).map(|effort| &effort.antennas).filter(|ports| !ports.is_empty()) else {
        return case.effort(index).map_or(Vec::new(), |_| unjudged().collect());
    };
    let tags_at = |port: u16| had.by_port.get(&port).copied().unwrap_or(0) + had.at_any_port;
    let has_reference = |port: u16| reader.antenna(port).is_some_and(|antenna| antenna.reference.is_some());
    let is_dead = |port: u16| has_reference(port) || tags_at(port) >= MANY_TAGS || was_silent(port) || was_silent(0);
    let dead = antennas.iter().filter(|&(&port, &hears)| !hears && is_dead(port));
    let in_use = Ports(antennas.keys().fold(0, |all, &port| all | Ports::of(port).0));
    let unused = had
        .by_port
        .keys()
        .chain(reader.antennas.iter().map(|antenna| &antenna.port))
        .filter(|&&port| !in_use.has(port));
    let dead = dead.map(|(&port, _)| (port, Silence::NoTag));
    // Where a port comes twice, the later cause stands.
    unreferenced.into_iter().chain(dead).chain(unused.map(|&port| (port, Silence::Unused))).collect()
}
