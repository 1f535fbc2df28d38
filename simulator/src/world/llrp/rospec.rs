//! Reads a client's ROSpec, and refuses what a modest reader would.

use std::time::Duration;

use rollcall_agent::llrp::wire::numbers::param::*;
use rollcall_agent::llrp::wire::{Cursor, Frame, WireError};

use super::LlrpOptions;
use super::messages::{HOP_TABLE, PORTS, POWER_LEVELS, SELECT_FILTERS};
use crate::world::gen2::Action::{Admit, Bar, Flip, Leave};
use crate::world::gen2::{Query, Select};

/// Why a request is refused.
pub(super) struct Refusal(pub String);

impl From<WireError> for Refusal {
    fn from(error: WireError) -> Self {
        Self(error.to_string())
    }
}

pub(super) fn require(holds: bool, otherwise: &str) -> Result<(), Refusal> {
    if holds { Ok(()) } else { Err(Refusal(otherwise.into())) }
}

#[derive(Debug, Clone)]
pub(super) struct RoSpec {
    pub id: u32,
    /// The parameter as it came, for GET_ROSPECS.
    pub encoded: Vec<u8>,
    pub starts_when_enabled: bool,
    pub duration: Option<Duration>,
    /// Whether it uses the one port that has an antenna.
    pub hears: bool,
    pub query: Query,
    /// Reports go out in runs of this many tags. `None` holds them until the ROSpec ends.
    pub report_every: Option<usize>,
}

impl RoSpec {
    pub fn decode(request: &Frame, options: &LlrpOptions) -> Result<Self, Refusal> {
        let mut spec = request.fields().params()?.one(ROSPEC)?;
        let (id, parts) = (spec.u32()?, spec.after(2)?.params()?);
        let boundary = parts.inside(RO_BOUNDARY_SPEC, 0)?;
        let (start, mut stop) = (boundary.one(ROSPEC_START_TRIGGER)?.u8()?, boundary.one(ROSPEC_STOP_TRIGGER)?);
        let (stop_kind, millis) = (stop.u8()?, stop.u32()?);
        require(id != 0, "a ROSpec's ID is not 0")?;
        require(start <= 1 && stop_kind <= 1, "only the Null, Immediate and Duration triggers are supported")?;

        let mut inventory = parts.one(AI_SPEC)?;
        let antennas = inventory.u16s()?;
        require(antennas.iter().all(|&port| port <= PORTS), "there is no such antenna")?;
        let configuration =
            inventory.params()?.inside(INVENTORY_PARAMETER_SPEC, 3)?.inside(ANTENNA_CONFIGURATION, 2)?;
        if let Some(mut transmitter) = configuration.find(RF_TRANSMITTER) {
            require(transmitter.u16()? == u16::from(HOP_TABLE), "there is no such hop table")?;
            require(POWER_LEVELS.contains(&transmitter.after(2)?.u16()?), "there is no such power level")?;
        }
        let query = configuration.find(C1G2_INVENTORY_COMMAND).map(|command| query(command, options)).transpose()?;
        let report = parts.find(RO_REPORT_SPEC).map(|mut it| Ok::<_, WireError>((it.u8()?, it.u16()?))).transpose()?;
        Ok(Self {
            id,
            encoded: request.body.to_vec(),
            starts_when_enabled: start == 1,
            duration: (stop_kind == 1).then(|| Duration::from_millis(millis.into())),
            hears: antennas.iter().any(|&port| port <= 1),
            query: query.unwrap_or_default(),
            report_every: match report {
                Some((1.., tags @ 1..)) => Some(tags.into()),
                // At the end of each AISpec, which a cycle stands for.
                Some((1, 0)) => Some(usize::MAX),
                _ => None,
            },
        })
    }
}

fn query(mut command: Cursor<'_>, options: &LlrpOptions) -> Result<Query, Refusal> {
    let (aware, parts) = (command.u8()? & 0x80 != 0, command.params()?);
    require(options.state_aware || !aware, "state-aware singulation is not supported")?;
    let selects = parts.all(C1G2_FILTER).map(|filter| select(filter, aware)).collect::<Result<Vec<_>, _>>()?;
    require(selects.len() <= SELECT_FILTERS.into(), "there are too many filters")?;
    let mut query = Query { sl: (!selects.is_empty()).then_some(true), selects, ..Query::default() };
    if let Some(mut control) = parts.find(C1G2_SINGULATION_CONTROL) {
        query.session = usize::from(control.u8()? >> 6);
        if let Some(mut action) =
            control.after(6)?.params()?.find(C1G2_STATE_AWARE_SINGULATION_ACTION).filter(|_| aware)
        {
            let flags = action.u8()?;
            (query.for_b, query.sl) = (flags & 0x80 != 0, Some(flags & 0x40 == 0));
        }
    }
    Ok(query)
}

fn select(filter: Cursor<'_>, aware: bool) -> Result<Select, Refusal> {
    let parts = filter.after(1)?.params()?;
    let mut mask = parts.one(C1G2_TAG_INVENTORY_MASK)?;
    let (bank, pointer, (bits, bytes)) = (mask.u8()? >> 6, mask.u16()?, mask.bits()?);
    require(bits <= 255, "a mask has at most 255 bits")?;
    let (target, actions) = if aware {
        let mut action = parts.one(C1G2_STATE_AWARE_FILTER_ACTION)?;
        let table = [
            [Admit, Bar],
            [Admit, Leave],
            [Leave, Bar],
            [Flip, Leave],
            [Bar, Admit],
            [Bar, Leave],
            [Leave, Admit],
            [Leave, Flip],
        ];
        (action.u8()?, table.get(usize::from(action.u8()?)).copied())
    } else {
        let action = parts.find(C1G2_STATE_UNAWARE_FILTER_ACTION).map_or(Ok(0), |mut action| action.u8())?;
        let table = [[Admit, Bar], [Admit, Leave], [Leave, Bar], [Bar, Leave], [Bar, Admit], [Leave, Admit]];
        (0, table.get(usize::from(action)).copied())
    };
    Ok(Select {
        actions: actions.filter(|_| target <= 4).ok_or(Refusal("there is no such filter action".into()))?,
        target: usize::from(target).checked_sub(1),
        pointer: (bank == 1).then_some(pointer.into()),
        mask: (0..bits).map(|at| bytes[at / 8] << (at % 8) & 0x80 != 0).collect(),
    })
}
