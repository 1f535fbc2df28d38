//! Whether a tag has power in a hop. Every draw is a hash, so that runs repeat.

use std::sync::LazyLock;
use std::time::Duration;

use rollcall_common::hash::{derive, scramble};

/// As under FCC rules.
pub(crate) const CHANNELS: u64 = 50;
const HOP: Duration = Duration::from_millis(200);

const DEVIATION_DB: f32 = 4.0;
/// The weights of the part of a fade that stays with its channel, and of the part that is new in each hop.
const FIXED_PART: f32 = 0.5;
const VARYING_PART: f32 = 0.866;

const STRONG_SHARE: f64 = 0.99;

/// The normal distribution's value at each of these many equal steps of probability.
const STEPS: usize = 4096;
static QUANTILES: LazyLock<Vec<f32>> = LazyLock::new(|| {
    const WIDTH: f64 = 1e-4;
    let mut quantiles = Vec::with_capacity(STEPS);
    let mut x = -6.0;
    let mut below = 0.0;
    while quantiles.len() < STEPS {
        below += WIDTH * f64::exp(-x * x / 2.0) / std::f64::consts::TAU.sqrt();
        x += WIDTH;
        if below * STEPS as f64 > quantiles.len() as f64 + 0.5 {
            quantiles.push(x as f32);
        }
    }
    quantiles
});

pub(super) fn hop_at(time: Duration) -> u64 {
    (time.as_micros() / HOP.as_micros()) as u64
}

/// The index of the channel in use, from 1.
pub(crate) fn channel_at(time: Duration) -> u16 {
    (hop_at(time) % CHANNELS) as u16 + 1
}

/// An even draw from 0 to 1.
pub(super) fn fraction(hash: u64) -> f64 {
    (hash >> 11) as f64 / (1u64 << 53) as f64
}

/// A tag's mean margin at its nearest antenna. A weak one answers in `weakest` to four times that share of the hops,
/// evenly in the logarithm.
pub(super) fn margin_db(identity: u64, weak: f64, weakest: f64) -> f32 {
    let is_weak = fraction(derive(identity, &[1])) < weak;
    let share = if is_weak { weakest * 4f64.powf(fraction(derive(identity, &[2]))) } else { STRONG_SHARE };
    DEVIATION_DB * QUANTILES[((share * STEPS as f64) as usize).min(STEPS - 1)]
}

/// The fades at one antenna in one hop.
pub(super) struct Fades {
    by_channel: u64,
    by_hop: u64,
    quantiles: &'static [f32],
}

impl Fades {
    pub fn new(antenna_seed: u64, channel: u64, hop: u64) -> Self {
        let by_channel = derive(antenna_seed, &[0, channel]);
        let by_hop = derive(antenna_seed, &[1, hop]);
        Self { by_channel, by_hop, quantiles: &QUANTILES }
    }

    /// A tag's fade, or `None` if it is among the share that `miss_rate` takes out of this hop.
    #[inline]
    pub fn of(&self, identity: u64, miss_rate: f64) -> Option<f32> {
        let draw = scramble(identity ^ self.by_hop);
        let fixed = self.quantiles[scramble(identity ^ self.by_channel) as usize % STEPS];
        let varying = self.quantiles[draw as usize % STEPS];
        let missed = miss_rate > 0.0 && fraction(draw) < miss_rate;
        (!missed).then_some(DEVIATION_DB * (FIXED_PART * fixed + VARYING_PART * varying))
    }
}
