//! Ends a turn of `auto`: reads the IDs of the programmable tags that are still awake, until the field is silent.
//!
//! Tags first reserve slots by setting bits, and only reserved slots are run. That takes 1.2 ID slots a tag where
//! Aloha takes 2.7.

use std::collections::BTreeSet;
use std::sync::Arc;

use rollcall_common::hash::Digest;
use rollcall_common::{Epc, MAX_FRAME_BITS, MAX_ID_SLOTS, Strings, encode};

use super::aloha::{ENDLESS_COLLISIONS, FRUITLESS_FRAMES};
use super::pilots::Table;
use super::seats::offer;
use super::{Group, Step, count, tags_behind};

/// A longer frame costs more than the collisions that it avoids.
const BITS_PER_TAG: f64 = 7.0;
const SHORTEST_FRAME: usize = 48;
/// A frame fuller than this is too small to call from, and only measures the field.
const TOO_FULL: f64 = 0.4;
/// Each awake tag answers in every slot of a probe. At 25% loss, all of these miss a tag once in 16 million times.
const LEAST_PROBE_SLOTS: f64 = 12.0;
const MOST_PROBE_SLOTS: f64 = 2000.0;
/// Once there is cause for doubt, the probe grows to keep the chance of missing a tag under this.
const MISSED_TAG: f64 = 1e-7;
/// A tag may miss a whole probe, so the slots are shared among so many: usually, and once a tag has missed a command.
const PROBES: u32 = 2;
const GUARDED_PROBES: u32 = 6;
/// A probe with at most this share of its slots filled has heard noise. A tag fills far more, however lossy it is.
const FAINT: f64 = 0.02;

/// Loud noise looks like ever more tags, none of which can be read. Past either of these it cannot be tags.
const MOST_WASTED_SLOTS: usize = 10_000;
const LONGEST_FULL_FRAME: u32 = MAX_FRAME_BITS / 2;
/// A roll's turnout counts as at most so many called slots, so that the sweep's own still weigh.
const ROLL_WEIGHT: f64 = 200.0;

#[derive(Default)]
struct Sweep {
    /// Whether the field should have been silent, and the table that the reader sent to make it so.
    leftovers: bool,
    table: Option<Arc<Table>>,
    /// Called slots that held one tag, as far as can be told, and how many of those were not heard. A slot with several
    /// tags is left out: it is heard even when most replies are lost, and would flatter the channel.
    sent: f64,
    lost: f64,
    /// Whether any reply was lost, in a probe too.
    lossy: bool,
    fruitless: u32,
    /// The slots that have been called since an ID was last read.
    wasted_slots: usize,
    /// The probes in a row that have met silence.
    silences: u32,
    /// The tags that have been acknowledged, once any ID has been read.
    silenced: Option<BTreeSet<Digest>>,
    /// Those whose IDs were read.
    read: BTreeSet<Digest>,
}

/// Sweeps a field that should be silent by now. Any tag in it shows a lost reply, or an impostor.
pub(super) fn after(reader: &mut Group<'_>, table: Option<Arc<Table>>) -> Step {
    Sweep { leftovers: true, table, ..Sweep::new(reader) }.probe(reader)
}

/// Reads a field of about `tags` tags.
pub(super) fn read_all(reader: &mut Group<'_>, tags: f64) -> Step {
    let sweep = Sweep::new(reader);
    if tags > 0.0 {
        return sweep.reserve(reader, tags);
    }
    // After a roll that has measured the loss, the count that met silence serves as the first probe.
    Sweep { silences: u32::from(sweep.sent >= ROLL_WEIGHT), ..sweep }.probe(reader)
}

impl Sweep {
    /// A roll has measured the loss already, if too high by the tags that are gone.
    fn new(reader: &Group<'_>) -> Self {
        let turnout = reader.seats().map(|seats| seats.rolls[reader.notes[0].reader]).unwrap_or_default();
        let sent = f64::from(turnout.called).min(ROLL_WEIGHT);
        let lost = sent * f64::from(turnout.silent) / f64::from(turnout.called.max(1));
        Self { sent, lost, ..Self::default() }
    }

    /// Asks whether anyone is awake.
    fn probe(mut self, reader: &mut Group<'_>) -> Step {
        // The guess errs high while there is little to go on.
        let guess = (self.lost + 5.0) / (self.sent + 6.0);
        let high_guess = guess + (guess * (1.0 - guess) / (self.sent + 7.0)).sqrt();
        let loss = if self.lossy || reader.own().wary { high_guess.min(0.99) } else { 0.0 };
        let slots = (MISSED_TAG.ln() / loss.ln()).clamp(LEAST_PROBE_SLOTS, MOST_PROBE_SLOTS) as u32;
        let probes = if reader.batch.guarded || reader.own().signs.missed_command { GUARDED_PROBES } else { PROBES };
        let slots = slots.div_ceil(probes).max(LEAST_PROBE_SLOTS as u32 / PROBES);
        let command = encode::count(reader.seed(), Strings { count: slots, width: 1 });
        let probe = Step::alone("probe", command, move |reader, reply| {
            let heard = reply.strings.count_ones();
            if heard as f64 <= FAINT * f64::from(slots) {
                self.silences += 1;
                return if self.silences < probes { self.probe(reader) } else { self.finish(reader) };
            }
            // A whole answer to a later probe comes from a tag that missed the earlier one, or the `Open` before it.
            reader.own().signs.missed_command |=
                std::mem::take(&mut self.silences) > 0 && heard == slots as usize && !self.lossy;
            self.lossy |= heard < slots as usize;
            Step::alone("count", encode::count(reader.seed(), count::strings(2)), |reader, reply| {
                self.reserve(reader, count::estimate(&reply.strings))
            })
        });
        // A tag that has missed every `Open` so far is asleep.
        Step::reopen(reader, |_| probe)
    }

    fn reserve(mut self, reader: &mut Group<'_>, tags: f64) -> Step {
        self.fruitless += 1;
        if self.fruitless > FRUITLESS_FRAMES {
            return Step::GiveUp(ENDLESS_COLLISIONS);
        }
        let strings = Strings::fitting(((tags * BITS_PER_TAG) as usize).max(SHORTEST_FRAME));
        Step::alone("reserve", encode::frame(reader.seed(), strings, 1), move |reader, reply| {
            let places: Vec<_> = reply.strings.ones().collect();
            if places.len() as f64 > TOO_FULL * f64::from(strings.bits()) {
                if strings.bits() > LONGEST_FULL_FRAME {
                    return Step::GiveUp(ENDLESS_COLLISIONS);
                }
                self.reserve(reader, tags_behind(places.len(), strings.bits()))
            } else {
                self.call(reader, places, 0.0)
            }
        })
    }

    /// Runs an ID slot for each of `places`. About `left` tags have been called in vain so far.
    fn call(mut self, reader: &mut Group<'_>, mut places: Vec<u32>, left: f64) -> Step {
        if places.is_empty() {
            return if left > 0.0 { self.reserve(reader, left) } else { self.probe(reader) };
        }
        let now = places.split_off(places.len().saturating_sub(MAX_ID_SLOTS as usize));
        Step::alone("id-call", encode::call(&now), move |reader, mut reply| {
            let answered = reply.epcs.len() + reply.collisions as usize;
            self.sent += (now.len() - reply.collisions as usize) as f64;
            self.lost += (now.len() - answered) as f64;
            self.lossy |= answered < now.len();
            self.wasted_slots += now.len();
            if !reply.epcs.is_empty() {
                self.fruitless = 0;
                self.wasted_slots = 0;
            }
            if self.wasted_slots > MOST_WASTED_SLOTS {
                return Step::GiveUp(ENDLESS_COLLISIONS);
            }
            reader.own().signs.missed_command |= self.were_told_to_be_silent(reader, &reply.epcs);
            reader.own().read.append(&mut reply.epcs);
            // For each tag unheard here, about one more was unheard when it reserved.
            self.call(reader, places, left + 2.1 * f64::from(reply.collisions) + 2.0 * (now.len() - answered) as f64)
        })
    }

    /// Whether any of these had been acknowledged already, as they all have now.
    fn were_told_to_be_silent(&mut self, reader: &Group<'_>, epcs: &[Epc]) -> bool {
        let candidates = &reader.batch.candidates;
        let notes = &reader.notes[0];
        let silenced = self.silenced.get_or_insert_with(|| {
            let seated = notes.seats.heard.iter().map(|&tag| candidates.digest_of_tag(tag));
            notes.found.iter().map(|&found| candidates.digest(found)).chain(seated).collect()
        });
        let mut any = false;
        for digest in epcs.iter().map(|epc| Digest::new(reader.batch.key, epc.as_bytes())) {
            any |= !silenced.insert(digest);
            self.read.insert(digest);
        }
        any
    }

    fn finish(self, reader: &mut Group<'_>) -> Step {
        let candidates = &reader.batch.candidates;
        let signs = &mut reader.notes[0].signs;
        signs.loss |= self.lossy;
        if self.leftovers && !self.read.is_empty() {
            let mut strangers = self.read;
            for &(_, candidate) in self.table.iter().flat_map(|table| &table.placed) {
                signs.loss |= strangers.remove(&candidates.digest(candidate));
            }
            signs.impostor |= !strangers.is_empty();
        }
        offer::to_rest(reader, listen_for_noise)
    }
}

/// Every tag is silent now, so any bit that is heard is noise.
fn listen_for_noise(reader: &mut Group<'_>) -> Step {
    let bits = reader.conditions().map_or(0, |conditions| conditions.bits_to_listen());
    if bits == 0 {
        return Step::Done;
    }
    Step::alone("listen", encode::count(reader.seed(), Strings::fitting(bits as usize)), |reader, reply| {
        reader.own().hear_empty(&reply.strings);
        Step::Done
    })
}
