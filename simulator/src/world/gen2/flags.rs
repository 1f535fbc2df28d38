//! What a Gen2 tag remembers: SL, and a flag for each of four sessions.

use std::time::Duration;

use rollcall_common::Epc;

/// What a Select does to SL or to a session's flag.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Action {
    /// Asserts SL, or clears the flag to A.
    Admit,
    /// Deasserts SL, or sets the flag to B.
    Bar,
    Flip,
    Leave,
}

#[derive(Debug, Clone)]
pub(crate) struct Select {
    /// The session whose flag it changes, or `None` for SL.
    pub target: Option<usize>,
    /// Where the mask starts in the EPC bank. `None` for another bank, which these tags do not have.
    pub pointer: Option<usize>,
    pub mask: Vec<bool>,
    /// For the tags that match, and for the others.
    pub actions: [Action; 2],
}

impl Select {
    fn matches(&self, epc: &Epc) -> bool {
        // The bank holds a CRC, which is not modelled, then the length in words, then the EPC.
        let head = [0, 0, (epc.bits() as u16 / 16 * 8) as u8, 0];
        let byte = |at: usize| head.get(at).or_else(|| epc.as_bytes().get(at - head.len()));
        let bit = |at: usize| byte(at / 8).map(|byte| byte << (at % 8) & 0x80 != 0);
        let found = |offset: usize| self.pointer.and_then(|pointer| bit(pointer + offset));
        self.mask.iter().enumerate().rev().all(|(offset, &wanted)| found(offset) == Some(wanted))
    }
}

/// When a tag has power, and how long its flags would last without.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    pub micros: u64,
    /// Names the unbroken stretch of carrier.
    pub carrier: u64,
    /// The least time for which a tag keeps SL and the flags of sessions 2 and 3. Tags range up to ten times that.
    pub persistence: Duration,
}

/// The place of SL among the sessions' flags.
const SL: usize = 4;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Flags {
    /// For session 0, the carrier under which it is B. For the rest, until when it is B, or SL is asserted.
    until: [u64; 5],
    /// From 0 to 1: how long this tag keeps its flags, beside others.
    retention: f32,
}

impl Flags {
    pub fn new(identity: u64) -> Self {
        let draw = super::fading::fraction(rollcall_common::hash::derive(identity, &[3]));
        Self { until: [0; 5], retention: draw as f32 }
    }

    #[inline]
    pub(super) fn at_b(&self, session: usize, now: Moment) -> bool {
        if session == 0 { self.until[0] == now.carrier } else { self.until[session] > now.micros }
    }

    pub(super) fn has_sl(&self, now: Moment) -> bool {
        self.at_b(SL, now)
    }

    pub(super) fn set(&mut self, session: usize, to_b: bool, now: Moment) {
        let retention = f64::from(self.retention);
        self.until[session] = match session {
            _ if !to_b => 0,
            0 => now.carrier,
            1 => now.micros + (500_000.0 + 4_500_000.0 * retention) as u64,
            _ => now.micros + (now.persistence.as_micros() as f64 * (1.0 + 9.0 * retention)) as u64,
        };
    }

    /// Power keeps SL and the flags of sessions 2 and 3. Session 1's runs out regardless, unless the reader renews it.
    pub(super) fn refresh(&mut self, with_session_1: bool, now: Moment) {
        let first = if with_session_1 { 1 } else { 2 };
        for flag in first..=SL {
            if self.at_b(flag, now) {
                self.set(flag, true, now);
            }
        }
    }

    pub(super) fn obey(&mut self, select: &Select, epc: &Epc, now: Moment) {
        let flag = select.target.unwrap_or(SL);
        let was_set = self.at_b(flag, now);
        let set = match select.actions[usize::from(!select.matches(epc))] {
            Action::Admit => flag == SL,
            Action::Bar => flag != SL,
            Action::Flip => !was_set,
            Action::Leave => was_set,
        };
        if set != was_set {
            self.set(flag, set, now);
        }
    }
}
