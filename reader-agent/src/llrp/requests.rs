//! Encodes the bodies of the requests that have more than a number in them.

use super::tuning::Tuned;
use super::wire::Out;
use super::wire::numbers::impinj;
use super::wire::numbers::param::*;

const FLAG: u8 = 0x80;
/// The EPC begins at this bit of bank 1.
const EPC_START: usize = 32;
/// A Gen2 Select holds at most 255 bits of mask. A tag that shares so long a prefix merely answers too.
const LONGEST_MASK_BYTES: usize = 31;

/// A part of a reader's configuration.
#[derive(Clone, Copy)]
pub(super) enum Part {
    AntennaProperties = 2,
    AntennaConfiguration = 3,
}

pub(super) fn get_config(part: Part) -> Out {
    Out::new().u16(0).u8(part as u8).u16(0).u16(0)
}

pub(super) fn set_keepalive(millis: u32) -> Out {
    const PERIODIC: u8 = 1;
    Out::new().u8(0).param(KEEPALIVE_SPEC, Out::new().u8(PERIODIC).u32(millis))
}

pub(super) fn set_events() -> Out {
    const ROSPEC_EXCEPTION_AND_ANTENNA: [u16; 3] = [2, 4, 8];
    let wanted = ROSPEC_EXCEPTION_AND_ANTENNA.map(|event| Out::new().u16(event).u8(FLAG));
    Out::new().u8(0).param(READER_EVENT_NOTIFICATION_SPEC, Out::new().params(EVENT_NOTIFICATION_STATE, wanted))
}

pub(super) fn enable_impinj_extensions() -> Out {
    Out::new().u32(impinj::VENDOR).u8(impinj::ENABLE_EXTENSIONS).u32(0)
}

/// A run of bits that an EPC must have.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Mask {
    from: usize,
    bits: Vec<bool>,
}

impl Mask {
    pub fn whole(epc: &[u8]) -> Self {
        Self::between(epc, 0, epc.len().min(LONGEST_MASK_BYTES) * 8)
    }

    /// An EPC's last `count` bits, where serial numbers differ most.
    pub fn tail(epc: &[u8], count: usize) -> Self {
        let end = epc.len() * 8;
        Self::between(epc, end.saturating_sub(count.min(LONGEST_MASK_BYTES * 8)), end)
    }

    fn between(epc: &[u8], from: usize, to: usize) -> Self {
        Self { from, bits: (from..to).filter_map(|at| bit(epc, at)).collect() }
    }

    pub fn matches(&self, epc: &[u8]) -> bool {
        (self.from..).zip(&self.bits).all(|(at, &wanted)| bit(epc, at) == Some(wanted))
    }

    /// The start of a C1G2Filter.
    fn filter(&self) -> Out {
        let byte = |bits: &[bool]| (0..).zip(bits).fold(0, |byte, (at, &bit)| byte | u8::from(bit) << (7 - at));
        let bytes: Vec<u8> = self.bits.chunks(8).map(byte).collect();
        let mask = Out::new().u8(1 << 6).u16((EPC_START + self.from) as u16).u16(self.bits.len() as u16).bytes(&bytes);
        Out::new().u8(0).param(C1G2_TAG_INVENTORY_MASK, mask)
    }
}

fn bit(bytes: &[u8], at: usize) -> Option<bool> {
    bytes.get(at / 8).map(|byte| byte << (at % 8) & 0x80 != 0)
}

/// The value of a session's flag. A tag that is read changes to the other.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Flag {
    A,
    B,
}

/// Which flags a query is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Target {
    Only(Flag),
    /// Whatever the reader does when it is not told.
    Any,
    /// Every tag, whatever an earlier reading left.
    Both,
}

/// Which tags a ROSpec reads.
#[derive(Debug, Clone)]
pub(super) struct Query {
    pub session: u8,
    pub target: Target,
    /// When there are any, only tags that match one answer.
    pub masks: Vec<Mask>,
}

impl Query {
    /// Every tag in session 0, whose flag goes with the power.
    pub fn look(masks: Vec<Mask>) -> Self {
        Self { session: 0, target: Target::Any, masks }
    }
}

/// How a reader is told which flag to query.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Means {
    StateAware,
    SearchMode,
    /// It cannot be told.
    None,
}

/// A ROSpec that starts only when told, stops by itself, and reports each tag at once.
pub(super) struct RoSpec<'a> {
    pub id: u32,
    pub millis: u32,
    pub antennas: &'a [Tuned],
    pub query: &'a Query,
    pub means: Means,
}

impl RoSpec<'_> {
    pub fn encode(&self) -> Out {
        const NULL: u8 = 0;
        const DURATION: u8 = 1;
        const GEN2: u8 = 1;
        const N_TAGS_OR_END_OF_ROSPEC: u8 = 2;
        const ROSPEC_ANTENNA_RSSI_TIME_AND_COUNT: u16 = 0x9680;
        let start = Out::new().param(ROSPEC_START_TRIGGER, Out::new().u8(NULL));
        let boundary = start.param(ROSPEC_STOP_TRIGGER, Out::new().u8(DURATION).u32(self.millis));
        let ports: Vec<_> = self.antennas.iter().map(|antenna| antenna.port).collect();
        let configurations = self.antennas.iter().map(|antenna| self.configuration(antenna));
        let inventory = (Out::new().u16s(&ports))
            .param(AI_SPEC_STOP_TRIGGER, Out::new().u8(NULL).u32(0))
            .param(INVENTORY_PARAMETER_SPEC, Out::new().u16(1).u8(GEN2).params(ANTENNA_CONFIGURATION, configurations));
        let report = Out::new().u8(N_TAGS_OR_END_OF_ROSPEC).u16(1);
        let report = report.param(TAG_REPORT_CONTENT_SELECTOR, Out::new().u16(ROSPEC_ANTENNA_RSSI_TIME_AND_COUNT));
        let disabled = Out::new().u32(self.id).u8(0).u8(0);
        let spec = disabled.param(RO_BOUNDARY_SPEC, boundary).param(AI_SPEC, inventory).param(RO_REPORT_SPEC, report);
        Out::new().param(ROSPEC, spec)
    }

    fn configuration(&self, antenna: &Tuned) -> Out {
        let receiver = antenna.sensitivity.map(|level| Out::new().u16(level));
        let transmitter =
            antenna.transmitter.map(|sent| Out::new().u16(sent.hop_table).u16(sent.channel).u16(sent.power));
        (Out::new().u16(antenna.port))
            .params(RF_RECEIVER, receiver)
            .params(RF_TRANSMITTER, transmitter)
            .param(C1G2_INVENTORY_COMMAND, self.command(antenna))
    }

    fn command(&self, antenna: &Tuned) -> Out {
        let Query { session, target, masks } = self.query;
        let aware = self.means == Means::StateAware && *target != Target::Any;
        let population = if masks.is_empty() { 32 } else { 4 };
        let mut singulation = Out::new().u8(session << 6).u16(population).u32(0);
        if aware {
            // The query is for SL, which the filters assert.
            let flag = if *target == Target::Only(Flag::B) { FLAG } else { 0 };
            singulation = singulation.param(C1G2_STATE_AWARE_SINGULATION_ACTION, Out::new().u8(flag));
        }
        (Out::new().u8(if aware { FLAG } else { 0 }))
            .params(C1G2_FILTER, self.filters(aware, antenna.override_filter))
            .params(C1G2_RF_CONTROL, antenna.mode.map(|mode| Out::new().u16(mode).u16(0)))
            .param(C1G2_SINGULATION_CONTROL, singulation)
            .params(CUSTOM, self.search_mode())
    }

    fn filters(&self, aware: bool, override_filter: bool) -> Vec<Out> {
        const SL: u8 = 0;
        let every_tag = [Mask::default()];
        let needs_one = self.query.masks.is_empty() && (aware || override_filter);
        let masks = if needs_one { &every_tag } else { &self.query.masks[..] };
        let mut filters = Vec::new();
        for (place, mask) in masks.iter().enumerate() {
            // The first filter also unselects the rest, and each later one only adds its match.
            let action = u8::from(place > 0);
            filters.push(match aware {
                true => mask.filter().param(C1G2_STATE_AWARE_FILTER_ACTION, Out::new().u8(SL).u8(action)),
                false => mask.filter().param(C1G2_STATE_UNAWARE_FILTER_ACTION, Out::new().u8(action)),
            });
        }
        if aware && self.query.target == Target::Both {
            let flag_to_a = Out::new().u8(1 + self.query.session).u8(0);
            filters.push(Mask::default().filter().param(C1G2_STATE_AWARE_FILTER_ACTION, flag_to_a));
        }
        filters
    }

    fn search_mode(&self) -> Option<Out> {
        let mode = match self.query.target {
            _ if self.means != Means::SearchMode => return None,
            Target::Only(Flag::A) => 1,
            Target::Only(Flag::B) => 5,
            Target::Both => 2,
            // 0 has the reader choose, in place of a mode that another program left.
            Target::Any => 0,
        };
        Some(Out::new().u32(impinj::VENDOR).u32(impinj::SEARCH_MODE).u16(mode))
    }
}
