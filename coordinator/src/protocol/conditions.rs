//! What audits have learnt of the air at one reader, so that later ones take care only where it is bad.

use serde::{Deserialize, Serialize};

use super::Signs;

/// A fault that shows in most audits is taken to be gone after so many without a sign of it.
const AUDITS_REMEMBERED: u8 = 4;
/// Noise of 0.001 leaves so many empty bits clear once in 3,000 times.
const QUIET_BITS: u32 = 8000;
/// A noisy reader listens to so many in each audit, to learn when the noise has changed.
const NOISY_BITS: u32 = 2000;
/// The counts are halved beyond this many bits, so that old noise is forgotten.
const MOST_BITS: u32 = 64_000;
/// A seat is heard often enough that noise stands in for its tag no more often than this.
const FALSE_HEARING: f64 = 2e-6;
const MOST_HEARINGS: f64 = 6.0;

/// Bits that no tag should have set, and how many of them were heard as set.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct EmptyBits {
    pub listened: u32,
    pub noisy: u32,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Conditions {
    empty_bits: EmptyBits,
    /// How many of them have come since the last noise.
    clear_bits: u32,
    /// For how many more audits each fault is assumed.
    loss: u8,
    missed_commands: u8,
    forgetting: u8,
}

impl Conditions {
    /// The faults that are assumed.
    pub fn faults(&self) -> Signs {
        Signs {
            impostor: false,
            loss: self.loss > 0,
            missed_command: self.missed_commands > 0,
            noise: self.empty_bits.noisy > 0,
            forgetting: self.forgetting > 0,
        }
    }

    /// Whether it has been shown to hear no noise.
    pub fn is_quiet(&self) -> bool {
        self.empty_bits.noisy == 0 && self.empty_bits.listened >= QUIET_BITS
    }

    /// Whether it has listened long enough to know its level of noise.
    pub(super) fn is_measured(&self) -> bool {
        self.empty_bits.listened >= NOISY_BITS
    }

    /// How many times in a row a seat's bit must be heard.
    pub(super) fn hearings(&self) -> u8 {
        if self.is_quiet() {
            return 1;
        }
        let noise = f64::from(self.empty_bits.noisy) / f64::from(self.empty_bits.listened + 1);
        (FALSE_HEARING.ln() / noise.ln()).ceil().clamp(2.0, MOST_HEARINGS) as u8
    }

    /// How many empty bits its turn is to end with.
    pub(super) fn bits_to_listen(&self) -> u32 {
        match self.empty_bits {
            EmptyBits { noisy: 0, listened } => QUIET_BITS.saturating_sub(listened),
            _ => NOISY_BITS,
        }
    }

    pub fn hear(&mut self, bits: EmptyBits) {
        // The quiet before noise began says nothing of its level.
        if bits.noisy > 0 {
            self.doubt_quiet();
        }
        self.clear_bits = if bits.noisy > 0 { 0 } else { self.clear_bits.saturating_add(bits.listened) };
        if self.empty_bits.noisy > 0 && self.clear_bits >= 2 * QUIET_BITS {
            self.empty_bits = EmptyBits { listened: self.clear_bits, noisy: 0 };
            return;
        }
        let total = &mut self.empty_bits;
        total.listened = total.listened.saturating_add(bits.listened);
        total.noisy = total.noisy.saturating_add(bits.noisy);
        if total.listened > MOST_BITS {
            total.listened /= 2;
            total.noisy /= 2;
        }
    }

    /// Has it show again that it hears no noise.
    pub fn doubt_quiet(&mut self) {
        if self.empty_bits.noisy == 0 {
            self.empty_bits.listened = 0;
        }
    }

    /// Takes in the signs of an audit that the reader finished.
    pub fn conclude(&mut self, signs: Signs) {
        let renew = |left: u8, seen: bool| if seen { AUDITS_REMEMBERED } else { left.saturating_sub(1) };
        self.loss = renew(self.loss, signs.loss);
        self.missed_commands = renew(self.missed_commands, signs.missed_command);
        self.forgetting = renew(self.forgetting, signs.forgetting);
    }
}
