//! Encodes the bodies of the requests that have more than a number in them.

use super::wire::Out;
use super::wire::numbers::param::*;

const FLAG: u8 = 0x80;
/// A Gen2 Select holds at most 255 bits of mask. A tag that shares so long a prefix merely answers too.
const LONGEST_MASK_BYTES: usize = 31;

pub(super) fn get_antennas() -> Out {
    const ANTENNA_PROPERTIES_ONLY: u8 = 2;
    Out::new().u16(0).u8(ANTENNA_PROPERTIES_ONLY).u16(0).u16(0)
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

/// Which tags a ROSpec reads.
#[derive(Clone, Copy)]
pub(super) enum Audience<'a> {
    /// Those whose flag in this session is clear. Session 0's clears as soon as a tag loses power.
    Session(u8),
    /// All, after clearing their flags in this session.
    Reset(u8),
    /// Those with these EPCs, in session 0.
    Selected(&'a [Vec<u8>]),
}

/// A ROSpec that starts only when told, stops by itself, and reports each tag at once.
pub(super) struct RoSpec<'a> {
    pub id: u32,
    pub millis: u32,
    pub antennas: &'a [u16],
    /// The hop table and the index of the power, unless they are left as they are.
    pub transmitter: Option<(u16, u16)>,
    pub audience: Audience<'a>,
}

impl RoSpec<'_> {
    pub fn encode(&self) -> Out {
        const NULL: u8 = 0;
        const DURATION: u8 = 1;
        const GEN2: u8 = 1;
        const N_TAGS_OR_END_OF_ROSPEC: u8 = 2;
        const ROSPEC_ANTENNA_AND_RSSI: u16 = 0x9400;
        let start = Out::new().param(ROSPEC_START_TRIGGER, Out::new().u8(NULL));
        let boundary = start.param(ROSPEC_STOP_TRIGGER, Out::new().u8(DURATION).u32(self.millis));
        let transmitter = self.transmitter.map(|(hop_table, power)| Out::new().u16(hop_table).u16(1).u16(power));
        let every_antenna = Out::new().u16(0).params(RF_TRANSMITTER, transmitter);
        let configuration = every_antenna.param(C1G2_INVENTORY_COMMAND, self.audience.command());
        let inventory = (Out::new().u16s(self.antennas))
            .param(AI_SPEC_STOP_TRIGGER, Out::new().u8(NULL).u32(0))
            .param(INVENTORY_PARAMETER_SPEC, Out::new().u16(1).u8(GEN2).param(ANTENNA_CONFIGURATION, configuration));
        let report = Out::new().u8(N_TAGS_OR_END_OF_ROSPEC).u16(1);
        let report = report.param(TAG_REPORT_CONTENT_SELECTOR, Out::new().u16(ROSPEC_ANTENNA_AND_RSSI));
        let disabled = Out::new().u32(self.id).u8(0).u8(0);
        let spec = disabled.param(RO_BOUNDARY_SPEC, boundary).param(AI_SPEC, inventory).param(RO_REPORT_SPEC, report);
        Out::new().param(ROSPEC, spec)
    }
}

impl Audience<'_> {
    fn command(self) -> Out {
        let singulation = |session: u8, population: u16| Out::new().u8(session << 6).u16(population).u32(0);
        match self {
            Self::Session(session) => Out::new().u8(0).param(C1G2_SINGULATION_CONTROL, singulation(session, 128)),
            Self::Reset(session) => {
                // An empty mask matches every tag. One filter sets SL, the other the session's flag to A, and the
                // query is then for SL and A.
                let set = |target| filter(&[]).param(C1G2_STATE_AWARE_FILTER_ACTION, Out::new().u8(target).u8(0));
                let query = singulation(session, 128).param(C1G2_STATE_AWARE_SINGULATION_ACTION, Out::new().u8(0));
                Out::new()
                    .u8(FLAG)
                    .params(C1G2_FILTER, [0, 1 + session].map(set))
                    .param(C1G2_SINGULATION_CONTROL, query)
            }
            Self::Selected(epcs) => {
                // The first filter also unselects the rest, and each later one only adds its match.
                let select = |(place, epc): (usize, &Vec<u8>)| {
                    filter(epc).param(C1G2_STATE_UNAWARE_FILTER_ACTION, Out::new().u8(u8::from(place > 0)))
                };
                let filters = Out::new().u8(0).params(C1G2_FILTER, epcs.iter().enumerate().map(select));
                filters.param(C1G2_SINGULATION_CONTROL, singulation(0, 4))
            }
        }
    }
}

/// The start of a filter on the EPC, which begins at bit 32 of bank 1.
fn filter(epc: &[u8]) -> Out {
    let mask = Out::new().u8(1 << 6).u16(32).bits(&epc[..epc.len().min(LONGEST_MASK_BYTES)]);
    Out::new().u8(0).param(C1G2_TAG_INVENTORY_MASK, mask)
}
