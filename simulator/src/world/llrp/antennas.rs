//! Each antenna's configuration. The reader keeps defaults from one client to the next, and a ROSpec changes only what
//! it names.

use std::ops::RangeInclusive;

use rollcall_agent::llrp::wire::numbers::impinj;
use rollcall_agent::llrp::wire::numbers::param::*;
use rollcall_agent::llrp::wire::{Cursor, Out};

use super::LlrpOptions;
use super::refusal::{Refusal, require};
use crate::world::gen2::Action::{self, Admit, Bar, Flip, Leave};
use crate::world::gen2::{DEFAULT_MODE, Inventory, MODES, Mode, Search, Select};

pub(super) const HOP_TABLE: u8 = 1;
pub(super) const FIXED_CHANNELS: RangeInclusive<u16> = 1..=4;
/// From 10 dBm in steps of a quarter.
pub(super) const POWER_LEVELS: RangeInclusive<u16> = 1..=81;
/// As on an Impinj R420, the first is the best, and the second is 10 dB short of it.
pub(super) const SENSITIVITY_LEVELS: RangeInclusive<u16> = 1..=42;
const BEST_SENSITIVITY_DBM: f32 = -80.0;

const AWARE_ACTIONS: [[Action; 2]; 8] = [
    [Admit, Bar],
    [Admit, Leave],
    [Leave, Bar],
    [Flip, Leave],
    [Bar, Admit],
    [Bar, Leave],
    [Leave, Admit],
    [Leave, Flip],
];
const UNAWARE_ACTIONS: [[Action; 2]; 6] =
    [[Admit, Bar], [Admit, Leave], [Leave, Bar], [Bar, Leave], [Bar, Admit], [Leave, Admit]];

pub(super) fn centi_dbm(power_level: u16) -> u16 {
    975 + 25 * power_level
}

pub(super) fn db_short_of_best(sensitivity_level: u16) -> u16 {
    if sensitivity_level <= 1 { 0 } else { sensitivity_level + 8 }
}

/// One antenna's configuration.
#[derive(Debug, Clone)]
pub(super) struct Setup {
    pub inventory: Inventory,
    channel: u16,
    /// The C1G2Filter parameters as they came.
    filters: Out,
}

/// What a client may ask of the reader.
#[derive(Clone, Copy)]
pub(super) struct Limits<'a> {
    pub options: &'a LlrpOptions,
    /// Whether this client has enabled Impinj's extensions.
    pub extended: bool,
}

impl Setup {
    /// The defaults, with whatever the options say that another program left.
    pub fn as_found(options: &LlrpOptions) -> Self {
        let mut setup = Self::factory();
        let inventory = &mut setup.inventory;
        inventory.dbm = options.left_power_dbm.unwrap_or(inventory.dbm);
        inventory.floor_dbm = options.left_sensitivity_dbm.unwrap_or(inventory.floor_dbm);
        inventory.mode = options.left_mode.and_then(mode).unwrap_or(inventory.mode);
        if let Some(word) = options.left_filter {
            let mask = Out::new().u8(1 << 6).u16(32).bits(&word.to_be_bytes());
            setup.filters = Out::new().param(C1G2_FILTER, Out::new().u8(0).param(C1G2_TAG_INVENTORY_MASK, mask));
            let mask = (0..16).map(|bit| word << bit & 0x8000 != 0).collect();
            inventory.selects = vec![Select { target: None, pointer: Some(32), mask, actions: [Admit, Bar] }];
            inventory.sl = Some(true);
        }
        setup
    }

    pub fn factory() -> Self {
        let inventory = Inventory {
            session: 0,
            search: Search::Dual,
            selects: Vec::new(),
            sl: None,
            mode: DEFAULT_MODE,
            dbm: 30.0,
            floor_dbm: f32::NEG_INFINITY,
        };
        Self { inventory, channel: 3, filters: Out::new() }
    }

    /// The AntennaConfiguration parameter's content.
    pub fn encode(&self, port: u16, options: &LlrpOptions) -> Out {
        let Inventory { session, mode, dbm, floor_dbm, .. } = self.inventory;
        let sensitivity = (floor_dbm - BEST_SENSITIVITY_DBM - 8.0).max(1.0) as u16;
        let power = (dbm * 4.0 - 39.0).round() as u16;
        let (hop_table, channel) = if options.hops { (HOP_TABLE.into(), 0) } else { (0, self.channel) };
        let command = (Out::new().u8(0).bytes(&self.filters.clone().into_bytes()))
            .param(C1G2_RF_CONTROL, Out::new().u16(mode.id).u16(0))
            .param(C1G2_SINGULATION_CONTROL, Out::new().u8((session as u8) << 6).u16(32).u32(0));
        (Out::new().u16(port))
            .param(RF_RECEIVER, Out::new().u16(sensitivity))
            .param(RF_TRANSMITTER, Out::new().u16(hop_table).u16(channel).u16(power))
            .param(C1G2_INVENTORY_COMMAND, command)
    }

    fn change(&mut self, content: Cursor<'_>, limits: Limits<'_>) -> Result<(), Refusal> {
        let parts = content.params()?;
        if let Some(mut receiver) = parts.find(RF_RECEIVER) {
            let level = receiver.u16()?;
            require(SENSITIVITY_LEVELS.contains(&level), "there is no such sensitivity")?;
            let floor_dbm = BEST_SENSITIVITY_DBM + f32::from(db_short_of_best(level));
            self.inventory.floor_dbm = if level == 1 { f32::NEG_INFINITY } else { floor_dbm };
        }
        if let Some(mut transmitter) = parts.find(RF_TRANSMITTER) {
            let hop_table = transmitter.u16()?;
            let channel = transmitter.u16()?;
            let power = transmitter.u16()?;
            if limits.options.hops {
                require(hop_table == u16::from(HOP_TABLE), "there is no such hop table")?;
            } else {
                require(FIXED_CHANNELS.contains(&channel), "there is no such channel")?;
                self.channel = channel;
            }
            require(POWER_LEVELS.contains(&power), "there is no such power level")?;
            self.inventory.dbm = f32::from(centi_dbm(power)) / 100.0;
        }
        parts.find(C1G2_INVENTORY_COMMAND).map_or(Ok(()), |command| self.change_command(command, limits))
    }

    fn change_command(&mut self, mut command: Cursor<'_>, limits: Limits<'_>) -> Result<(), Refusal> {
        let options = limits.options;
        let aware = command.u8()? & 0x80 != 0;
        let parts = command.params()?;
        require(options.state_aware || !aware, "state-aware singulation is not supported")?;
        let inventory = &mut self.inventory;

        let selects = parts.all(C1G2_FILTER).map(|filter| select(filter, aware)).collect::<Result<Vec<_>, _>>()?;
        require(selects.len() <= options.select_filters().into(), "there are too many filters")?;
        if !selects.is_empty() {
            inventory.selects = selects;
            inventory.sl = Some(true);
            let as_they_came = parts.all(C1G2_FILTER).map(|filter| Out::new().bytes(filter.rest()));
            self.filters = Out::new().params(C1G2_FILTER, as_they_came);
        }
        if let Some(mut control) = parts.find(C1G2_RF_CONTROL) {
            inventory.mode = mode(control.u16()?).ok_or("there is no such RF mode")?;
        }
        if let Some(mut control) = parts.find(C1G2_SINGULATION_CONTROL) {
            inventory.session = usize::from(control.u8()? >> 6);
            let dual = inventory.session == 0 || (options.search_modes && inventory.session > 1);
            inventory.search = if dual { Search::Dual } else { Search::A };
            let action = control.after(6)?.params()?.find(C1G2_STATE_AWARE_SINGULATION_ACTION);
            if let Some(mut action) = action.filter(|_| aware) {
                let flags = action.u8()?;
                inventory.search = if flags & 0x80 != 0 { Search::B } else { Search::A };
                inventory.sl = Some(flags & 0x40 == 0);
            }
        }
        for mut custom in parts.all(CUSTOM) {
            require(limits.extended && custom.u32()? == impinj::VENDOR, "that extension is not enabled")?;
            require(custom.u32()? == impinj::SEARCH_MODE, "that extension is not supported")?;
            inventory.search = match custom.u16()? {
                0 => inventory.search,
                1 => Search::A,
                2 => Search::Dual,
                3 => Search::Focus,
                5 => Search::B,
                6 => Search::Reset,
                _ => return Err("there is no such search mode".into()),
            };
        }
        Ok(())
    }
}

/// Applies an AntennaConfiguration parameter to the port that it names, where 0 stands for all.
pub(super) fn configure(setups: &mut [Setup], mut parameter: Cursor<'_>, limits: Limits<'_>) -> Result<(), Refusal> {
    let named = usize::from(parameter.u16()?);
    require(named <= setups.len(), "there is no such antenna")?;
    for (port, setup) in (1..).zip(setups) {
        if named == 0 || named == port {
            setup.change(parameter, limits)?;
        }
    }
    Ok(())
}

fn mode(id: u16) -> Option<&'static Mode> {
    // Clients that know no better ask for the first in the table by its index.
    MODES.iter().find(|mode| mode.id == id).or((id == 0).then_some(DEFAULT_MODE))
}

fn select(filter: Cursor<'_>, aware: bool) -> Result<Select, Refusal> {
    let parts = filter.after(1)?.params()?;
    let mut mask = parts.one(C1G2_TAG_INVENTORY_MASK)?;
    let bank = mask.u8()? >> 6;
    let pointer = mask.u16()?;
    let (bits, bytes) = mask.bits()?;
    require(bits <= 255, "a mask has at most 255 bits")?;
    let (target, actions) = if aware {
        let mut action = parts.one(C1G2_STATE_AWARE_FILTER_ACTION)?;
        (action.u8()?, AWARE_ACTIONS.get(usize::from(action.u8()?)))
    } else {
        let action = parts.find(C1G2_STATE_UNAWARE_FILTER_ACTION).map_or(Ok(0), |mut action| action.u8())?;
        (0, UNAWARE_ACTIONS.get(usize::from(action)))
    };
    Ok(Select {
        actions: *actions.filter(|_| target <= 4).ok_or("there is no such filter action")?,
        target: usize::from(target).checked_sub(1),
        pointer: (bank == 1).then_some(pointer.into()),
        mask: (0..bits).map(|at| bytes[at / 8] << (at % 8) & 0x80 != 0).collect(),
    })
}
