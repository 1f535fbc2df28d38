//! The tags themselves: where they are, who reaches them, and what they do with a command.

use rayon::prelude::*;
use rollcall_common::{Epc, Heard, Indexed, Reply, Slots, Tag};
use rollcall_coordinator::facility::Point;
use rollcall_coordinator::inventory::Placement;
use rollcall_proto::v1;

use super::Antenna;
use super::gen2::{Flags, Query};
use super::slots::{IdSlots, Luck, StringSlots};

pub(super) struct Tags {
    /// In strips from west to east, each from south to north, so that a reader's tags lie close together in memory.
    placed: Vec<Placement>,
    registers: Vec<Tag>,
    /// For each reader, the tags within its read range.
    reach: Vec<Vec<u32>>,
    /// What LLRP readers have left on the tags, which has nothing to do with their registers.
    flags: Flags,
}

impl Tags {
    pub fn new(mut placed: Vec<Placement>, antennas: &[Antenna]) -> Self {
        let strip_len = (placed.len() / antennas.len().isqrt().max(1) / 4).max(256);
        let by = |key: fn(&Point) -> f64| {
            move |a: &Placement, b: &Placement| key(&a.at).total_cmp(&key(&b.at)).then_with(|| a.epc.cmp(&b.epc))
        };
        placed.par_sort_unstable_by(by(|at| at.x));
        let spans: Vec<_> = placed.chunks(strip_len).map(|it| (it[0].at.x, it[it.len() - 1].at.x)).collect();
        placed.par_chunks_mut(strip_len).for_each(|strip| strip.sort_unstable_by(by(|at| at.y)));

        let reach_of = |&Antenna { at, read_range, .. }: &Antenna| {
            // The box is a little wide, so that only the distance decides a tag on the edge.
            let (margin, mut reach) = (read_range * 1.001, Vec::new());
            for ((number, strip), &(west, east)) in placed.chunks(strip_len).enumerate().zip(&spans) {
                if east >= at.x - margin && west <= at.x + margin {
                    let south = strip.partition_point(|tag| tag.at.y < at.y - margin);
                    let north = strip.partition_point(|tag| tag.at.y <= at.y + margin);
                    let near = (south..north).filter(|&tag| strip[tag].at.distance(at) <= read_range);
                    reach.extend(near.map(|tag| (number * strip_len + tag) as u32));
                }
            }
            reach
        };
        let reach = antennas.par_iter().map(reach_of).collect();
        let registers = placed.iter().map(|tag| if tag.plain { Tag::plain() } else { Tag::programmable() }).collect();
        Self { placed, registers, reach, flags: Flags::default() }
    }

    /// Runs a Gen2 inventory at `reader`, and gives the tags that it read. It hears none of those that it `misses`.
    pub fn inventory(
        &mut self,
        reader: usize,
        jammers: &[&Antenna],
        query: &Query,
        misses: impl Fn(u32) -> bool,
    ) -> Vec<Placement> {
        let placed = |tag: u32| &self.placed[tag as usize];
        let audience =
            self.reach[reader].iter().copied().filter(|&tag| !is_jammed(placed(tag), jammers) && !misses(tag));
        audience
            .filter(|&tag| self.flags.answers(tag, &placed(tag).epc, query))
            .map(|tag| placed(tag).clone())
            .collect()
    }

    /// The tags that some reader reaches.
    pub fn reachable(&self) -> Vec<&Epc> {
        let mut reached = vec![false; self.placed.len()];
        self.reach.iter().flatten().for_each(|&tag| reached[tag as usize] = true);
        self.placed.iter().zip(reached).filter_map(|(tag, reached)| reached.then_some(&tag.epc)).collect()
    }

    /// Sends a command to the tags in reach of `reader`, which stands at `from`. Those near a jammer cannot hear it.
    pub fn run(
        &mut self,
        reader: usize,
        from: Point,
        jammers: &[&Antenna],
        command: &Indexed,
        luck: Luck,
    ) -> v1::Reply {
        let Self { placed, registers, reach, .. } = self;
        let distance = |tag: u32| placed[tag as usize].at.distance(from);
        let audience = reach[reader].iter().copied().filter(|&tag| !is_jammed(&placed[tag as usize], jammers));
        let epc = |tag: u32| placed[tag as usize].epc.as_bytes();
        match command.command().slots() {
            Slots::None => {
                audience.for_each(|tag| registers[tag as usize].hear(epc(tag), command, drop));
                v1::Reply::default()
            }
            Slots::Strings(strings) => {
                let mut slots = StringSlots::new(strings, luck);
                for tag in audience {
                    registers[tag as usize].hear(epc(tag), command, |reply| {
                        if let Reply::Bit(place) = reply {
                            slots.add(tag, place, distance);
                        }
                    });
                }
                v1::Reply { strings: slots.heard().into_bytes(), ..v1::Reply::default() }
            }
            Slots::Ids(count) => {
                let mut slots = IdSlots::new(count, luck);
                for tag in audience {
                    registers[tag as usize].hear(epc(tag), command, |reply| {
                        if let Reply::Id(slot) = reply {
                            slots.add(tag, slot, epc(tag).len() * 8, distance(tag));
                        }
                    });
                }
                let (read, collisions, extra_id_slots) = slots.heard();
                read.iter().for_each(|&tag| registers[tag as usize].hear_acknowledged(epc(tag), epc(tag)));
                let epcs = read.iter().map(|&tag| epc(tag).to_vec()).collect();
                v1::Reply { epcs, collisions, extra_id_slots, ..v1::Reply::default() }
            }
        }
    }
}

fn is_jammed(tag: &Placement, jammers: &[&Antenna]) -> bool {
    jammers.iter().any(|jammer| tag.at.distance(jammer.at) < jammer.interference_range)
}
