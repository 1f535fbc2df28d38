//! Settles which antenna a tag belongs to, where a reader's antennas overlap across zones.
//!
//! Each tag is read once, by whichever antenna comes first. So once the listening is done, the other antennas that may
//! reach it get a look of their own in session 0, and their reads go to the ledger beside the first.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::time::Duration;

use rollcall_common::Epc;

use crate::facility::{Antenna, Reader};
use crate::protocol::turns::Read;

/// A look goes on until its average tag has answered in this many hops. A full field is read at random, so that leaves
/// out about one tag in e^6, or 400.
const PASSES: f64 = 6.0;
/// It goes on for this many while a tag that was last heard there has not answered, since that may be a weak one.
const PASSES_FOR_OWN_TAGS: f64 = 40.0;
const LONGEST_LOOK: Duration = Duration::from_secs(30);
const HOP: Duration = Duration::from_millis(200);

/// One tag's answers at one antenna. Fading evens out in their mean.
#[derive(Default)]
struct Answers {
    count: i64,
    total_db: i64,
}

#[derive(Default)]
struct Look {
    /// The tags that were last heard here and have not answered yet.
    awaited: HashSet<Epc>,
    /// Whether it is also for tags that may or may not be here.
    is_open: bool,
    heard: HashMap<Epc, Answers>,
    answers: usize,
    time: Duration,
}

impl Look {
    fn is_done(&self) -> bool {
        let passes = match self.heard.len() {
            0 => self.time.div_duration_f64(HOP),
            tags => self.answers as f64 / tags as f64,
        };
        let enough = match self.awaited.is_empty() {
            true if self.is_open => PASSES,
            true => 0.0,
            false => PASSES_FOR_OWN_TAGS,
        };
        passes >= enough || self.time >= LONGEST_LOOK
    }

    fn strength(&self, epc: &Epc) -> Option<i16> {
        self.heard.get(epc).map(|answers| (answers.total_db as f64 / answers.count as f64).round() as i16)
    }
}

/// A tag that other antennas may hear better.
struct Dispute {
    /// The place of its first read among the turn's.
    read: usize,
    ports: Vec<u16>,
}

/// One reader's looks through an audit.
#[derive(Default)]
pub(super) struct Looks {
    /// For each port that has any, those in other zones whose fields overlap its own.
    rivals: BTreeMap<u16, Vec<u16>>,
    zones: BTreeMap<u16, Option<String>>,
    /// The port of each reference tag, which never moves.
    references: HashMap<Epc, u16>,
    /// The tags that have had their looks.
    settled: HashSet<Epc>,
    disputes: Vec<Dispute>,
    by_port: BTreeMap<u16, Look>,
    /// The tags that this turn has read.
    known: HashSet<Epc>,
    pub spent: Duration,
}

impl Looks {
    pub fn new(reader: &Reader) -> Self {
        let mut looks = Self::default();
        for antenna in &reader.antennas {
            let is_rival = |other: &&Antenna| other.zone != antenna.zone && other.overlaps(antenna);
            for rival in reader.antennas.iter().filter(is_rival) {
                looks.rivals.entry(antenna.port).or_default().push(rival.port);
            }
            looks.zones.insert(antenna.port, antenna.zone.clone());
            looks.references.extend(antenna.reference.clone().map(|epc| (epc, antenna.port)));
        }
        looks
    }

    /// Decides on the looks that a turn's reads call for. `last_port` gives the port at which this reader last had a
    /// tag, and `hears` whether an antenna has heard anything.
    pub fn plan(&mut self, reads: &[Read], last_port: impl Fn(&Epc) -> Option<u16>, hears: impl Fn(u16) -> bool) {
        for (place, read) in reads.iter().enumerate() {
            let Some(rivals) = self.rivals.get(&read.antenna) else { continue };
            let home = self.references.get(&read.epc).copied().or_else(|| last_port(&read.epc));
            let is_in_its_zone = home.is_some_and(|home| self.zones.get(&home) == self.zones.get(&read.antenna));
            if is_in_its_zone || !self.settled.insert(read.epc.clone()) {
                continue;
            }
            let home = home.filter(|home| rivals.contains(home) && hears(*home));
            let ports = match home {
                Some(home) => vec![home],
                None => rivals.iter().copied().filter(|&port| hears(port)).collect(),
            };
            if let Some(home) = home {
                self.by_port.entry(home).or_default().awaited.insert(read.epc.clone());
            } else if !ports.is_empty() {
                // One read is off by a whole fade, so the antenna that came first is measured like the others.
                for &port in ports.iter().chain([&read.antenna]) {
                    self.by_port.entry(port).or_default().is_open = true;
                }
            }
            self.disputes.push(Dispute { read: place, ports });
        }
        if !self.by_port.is_empty() {
            self.known = reads.iter().map(|read| read.epc.clone()).collect();
        }
    }

    /// The antenna that is to look next.
    pub fn next(&self) -> Option<u16> {
        self.by_port.iter().find(|(_, look)| !look.is_done()).map(|(&port, _)| port)
    }

    pub fn charge(&mut self, port: u16, time: Duration) {
        self.spent += time;
        if let Some(look) = self.by_port.get_mut(&port) {
            look.time += time;
        }
    }

    /// Takes in a tag's answer in one hop. Gives whether the turn had not read that tag at all.
    pub fn hear(&mut self, epc: &Epc, port: u16, strength: i16) -> bool {
        if let Some(look) = self.by_port.get_mut(&port) {
            look.awaited.remove(epc);
            look.answers += 1;
            let answers = look.heard.entry(epc.clone()).or_default();
            answers.count += 1;
            answers.total_db += i64::from(strength);
        }
        self.known.insert(epc.clone())
    }

    /// Adds what the looks heard to a turn's reads. How long a tag took to answer stays as its first read says.
    pub fn end_turn(&mut self, reads: &mut Vec<Read>) {
        let looks = std::mem::take(&mut self.by_port);
        self.known = HashSet::new();
        for Dispute { read, ports } in std::mem::take(&mut self.disputes) {
            let Some(first) = reads.get_mut(read) else { continue };
            let epc = first.epc.clone();
            let strength_at = |port: u16| looks.get(&port)?.strength(&epc);
            first.strength = strength_at(first.antenna).unwrap_or(first.strength);
            let Read { slow, wait, .. } = *first;
            for antenna in ports {
                reads.extend(strength_at(antenna).map(|strength| Read {
                    epc: epc.clone(),
                    strength,
                    slow,
                    antenna,
                    wait,
                }));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::facility::Point;

    /// Ports 1 to 3 overlap, each in its own zone. Port 4 is far from them, in the first one's zone.
    fn looks() -> Looks {
        let mut reader = Reader::at("r", 0.0, 0.0, 5.0, 8.0);
        for (port, x) in [(1, 0.0), (2, 4.0), (3, 8.0), (4, 50.0)] {
            let mut antenna = Antenna::of(&reader, port);
            antenna.position = Some(Point { x, y: 0.0, z: 0.0 });
            antenna.zone = Some(format!("Room {}", port % 3));
            reader.antennas.push(antenna);
        }
        Looks::new(&reader)
    }

    fn read_at(antenna: u16) -> Vec<Read> {
        vec![Read { epc: "000A".parse().unwrap(), strength: -50, slow: true, antenna, wait: 9 }]
    }

    /// Runs the looks, in which the tag answers in each hop as `answer` says. Gives the port of each hop.
    fn run(looks: &mut Looks, epc: &Epc, answer: impl Fn(u16, usize) -> Option<i16>) -> Vec<u16> {
        let mut hops = Vec::new();
        while let Some(port) = looks.next() {
            if let Some(strength) = answer(port, hops.len()) {
                assert!(!looks.hear(epc, port, strength));
            }
            looks.charge(port, HOP);
            hops.push(port);
        }
        hops
    }

    #[test]
    fn a_tag_in_its_last_zone_or_with_no_working_rival_needs_no_look() {
        for (port, last_port, others_hear) in
            [(1, Some(1), true), (1, Some(4), true), (4, None, true), (0, None, true), (1, Some(2), false)]
        {
            let mut looks = looks();
            looks.plan(&read_at(port), |_| last_port, |other| others_hear || other == port);
            assert_eq!(looks.next(), None, "{port} {last_port:?}");
        }
    }

    #[test]
    fn a_new_tag_gets_its_mean_strength_at_each_antenna_and_keeps_its_wait() {
        let mut looks = looks();
        let mut reads = read_at(1);
        looks.plan(&reads, |_| None, |_| true);
        let answer = |port: u16, hop: usize| (port < 3).then_some(-80 + 10 * port as i16 + 4 * (hop % 2) as i16);
        assert_eq!(run(&mut looks, &reads[0].epc, answer), [[1; 6], [2; 6], [3; 6]].concat());
        looks.end_turn(&mut reads);
        let told: Vec<_> = reads.iter().map(|read| (read.antenna, read.strength, read.slow, read.wait)).collect();
        assert_eq!(told, [(1, -68, true, 9), (2, -58, true, 9)]);

        looks.plan(&read_at(2), |_| None, |_| true);
        assert_eq!(looks.next(), None);
    }

    #[test]
    fn only_a_tags_last_port_looks_for_it_until_it_answers_or_for_a_limited_time() {
        for (answers_in, hops, reads_after) in [(0, 1, 2), (19, 20, 2), (usize::MAX, 40, 1)] {
            let mut looks = looks();
            let mut reads = read_at(1);
            looks.plan(&reads, |_| Some(3), |_| true);
            assert_eq!(run(&mut looks, &reads[0].epc, |_, hop| (hop == answers_in).then_some(-60)), vec![3; hops]);
            looks.end_turn(&mut reads);
            assert_eq!(reads.len(), reads_after);
        }
    }

    #[test]
    fn a_look_at_a_field_without_end_is_cut_short() {
        let mut looks = looks();
        looks.plan(&read_at(1), |_| Some(2), |_| true);
        for serial in 0x100..0x200_u16 {
            let Some(port) = looks.next() else { break };
            assert!(looks.hear(&Epc::from_bytes(&serial.to_be_bytes()).unwrap(), port, -60));
            looks.charge(port, Duration::from_secs(1));
        }
        assert_eq!(looks.spent, LONGEST_LOOK);
    }
}
