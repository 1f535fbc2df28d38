//! Reads a client's ROSpec, and refuses what a modest reader would.

use std::time::Duration;

use rollcall_agent::llrp::wire::numbers::param::*;
use rollcall_agent::llrp::wire::{Cursor, Frame};

use super::antennas::{Limits, Setup, configure};
use super::refusal::{Refusal, require};
use super::reports::ReportSpec;
use crate::world::gen2::Inventory;

pub(super) const MOST_AI_SPECS: usize = 32;

#[derive(Debug, Clone)]
pub(super) struct RoSpec {
    pub id: u32,
    /// The parameter as it came, for GET_ROSPECS.
    pub encoded: Vec<u8>,
    pub starts_when_enabled: bool,
    pub duration: Option<Duration>,
    pub steps: Vec<AiSpec>,
    /// Without one, the reader's default holds.
    pub report: Option<ReportSpec>,
}

#[derive(Debug, Clone)]
pub(super) struct AiSpec {
    pub antennas: Vec<(u16, Inventory)>,
    pub duration: Option<Duration>,
    /// It also ends after this many reads, or after this long without one.
    pub reads: Option<u32>,
    pub lull: Option<Duration>,
}

impl RoSpec {
    pub fn decode(request: &Frame, defaults: &[Setup], limits: Limits<'_>) -> Result<Self, Refusal> {
        let mut spec = request.fields().params()?.one(ROSPEC)?;
        let id = spec.u32()?;
        require(id != 0, "a ROSpec's ID is not 0")?;
        let parts = spec.after(2)?.params()?;
        let boundary = parts.inside(RO_BOUNDARY_SPEC, 0)?;
        let start = boundary.one(ROSPEC_START_TRIGGER)?.u8()?;
        require(start <= 1, "only the Null and Immediate start triggers are supported")?;
        let steps: Vec<_> =
            parts.all(AI_SPEC).map(|step| AiSpec::decode(step, defaults, limits)).collect::<Result<_, _>>()?;
        require((1..=MOST_AI_SPECS).contains(&steps.len()), "a ROSpec holds 1 to 32 AISpecs")?;
        Ok(Self {
            id,
            encoded: request.body.to_vec(),
            starts_when_enabled: start == 1,
            duration: duration(boundary.one(ROSPEC_STOP_TRIGGER)?)?,
            steps,
            report: parts.find(RO_REPORT_SPEC).map(ReportSpec::decode).transpose()?,
        })
    }
}

impl AiSpec {
    fn decode(mut spec: Cursor<'_>, defaults: &[Setup], limits: Limits<'_>) -> Result<Self, Refusal> {
        const TAG_OBSERVATION: u8 = 3;
        let mut ports = spec.u16s()?;
        if ports.contains(&0) {
            ports = (1..=limits.options.ports()).filter(|&port| limits.options.detects(port)).collect();
        }
        let parts = spec.params()?;
        let mut setups = defaults.to_vec();
        for parameter in parts.inside(INVENTORY_PARAMETER_SPEC, 3)?.all(ANTENNA_CONFIGURATION) {
            configure(&mut setups, parameter, limits)?;
        }
        let antenna = |port: u16| Some((port, setups.get(usize::from(port) - 1)?.inventory.clone()));
        let antennas = ports.into_iter().map(antenna).collect::<Option<_>>().ok_or("there is no such antenna")?;

        let trigger = parts.one(AI_SPEC_STOP_TRIGGER)?;
        if trigger.rest().first() != Some(&TAG_OBSERVATION) {
            return Ok(Self { antennas, duration: duration(trigger)?, reads: None, lull: None });
        }
        let mut observation = trigger.after(5)?.params()?.one(TAG_OBSERVATION_TRIGGER)?;
        let kind = observation.u8()?;
        require(kind <= 1, "an AISpec can stop only on a number of tags, or on a lull")?;
        let mut numbers = observation.after(1)?;
        let tags = numbers.u16()?;
        let _attempts = numbers.u16()?;
        let lull = millis(numbers.u16()?.into());
        let timeout = numbers.u32()?;
        Ok(Self {
            antennas,
            duration: (timeout > 0).then(|| millis(timeout)),
            reads: (kind == 0).then_some(u32::from(tags.max(1))),
            lull: (kind == 1).then_some(lull),
        })
    }
}

fn duration(mut trigger: Cursor<'_>) -> Result<Option<Duration>, Refusal> {
    let kind = trigger.u8()?;
    require(kind <= 1, "that stop trigger is not supported")?;
    Ok(Some(millis(trigger.u32()?)).filter(|_| kind == 1))
}

/// Nothing takes no time, or a ROSpec that restarts itself would never let the clock go on.
fn millis(count: u32) -> Duration {
    Duration::from_millis(count.max(1).into())
}
