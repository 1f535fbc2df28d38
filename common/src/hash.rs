//! The hash, and every choice that a tag makes with it.
//!
//! A tag digests its EPC once a pass with SipHash-2-4, which is not linear, so consecutive serial numbers scatter.
//! Each later choice is one cheap mix of that digest with the round's seed and a lane that keeps choices apart.

use siphasher::sip::SipHasher24;

/// A tag's keyed digest of its EPC.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Digest(pub u64);

/// The SplitMix64 finaliser: a bijection in which each input bit reaches every output bit.
#[inline]
pub fn scramble(mut x: u64) -> u64 {
    x = (x ^ (x >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    x = (x ^ (x >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    x ^ (x >> 31)
}

/// Derives a number from a seed and a path of labels, so that no two users of a seed share a generator.
#[inline]
pub fn derive(seed: u64, path: &[u64]) -> u64 {
    path.iter().fold(scramble(seed), |state, &label| scramble(state.wrapping_add(GOLDEN) ^ label))
}

const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;

impl Digest {
    /// How many consecutive pilots share one hash and differ only by a step of one place.
    pub const PILOT_STEPS: u32 = 64;

    /// Digests an EPC under a pass's key.
    #[inline]
    pub fn new(key: u32, epc: &[u8]) -> Self {
        Self(SipHasher24::new_with_keys(key.into(), 0).hash(epc))
    }

    #[inline]
    fn mix(self, seed: u16, lane: u32) -> u32 {
        let salt = (u64::from(seed) << 32 | u64::from(lane)).wrapping_mul(GOLDEN);
        (scramble(self.0 ^ salt) >> 32) as u32
    }

    /// An even choice below `range`.
    #[inline]
    pub fn pick(self, seed: u16, lane: u32, range: u32) -> u32 {
        scale(self.mix(seed, lane), range)
    }

    /// A choice below `range` in which each group of four places is half as likely as the one before.
    #[inline]
    pub fn geometric(self, seed: u16, lane: u32, range: u32) -> u32 {
        let mixed = self.mix(seed, lane);
        (4 * mixed.leading_zeros() + (mixed & 3)).min(range.saturating_sub(1))
    }

    /// The tag's bucket in a pilot table. Early buckets are larger, since they are placed while the frame is empty:
    /// an even x in [0, 1) becomes (x + 5x² + 2x³) / 8.
    #[inline]
    pub fn bucket(self, seed: u16, buckets: u32) -> u32 {
        let x = self.mix(seed, 0);
        let square = scale(x, x);
        scale(((u64::from(x) + 5 * u64::from(square) + 2 * u64::from(scale(square, x))) / 8) as u32, buckets)
    }

    /// The place below `range` from which a pilot steps.
    #[inline]
    pub fn pilot_start(self, seed: u16, pilot: u32, range: u32) -> u32 {
        self.pick(seed, 1 + pilot / Self::PILOT_STEPS, range)
    }

    /// The place below `range` that a bucket's pilot gives the tag.
    #[inline]
    pub fn piloted(self, seed: u16, pilot: u32, range: u32) -> u32 {
        let start = self.pilot_start(seed, pilot, range);
        start.wrapping_add(pilot % Self::PILOT_STEPS).checked_rem(range).unwrap_or(0)
    }

    /// The number by which a [`crate::Command::Seat`] names the tag.
    #[inline]
    pub fn ticket(self, seed: u16) -> u32 {
        self.pick(seed, 1, u32::MAX)
    }

    /// A fingerprint of up to 31 bits.
    #[inline]
    pub fn fingerprint(self, seed: u16, bits: u8) -> u32 {
        self.pick(seed, 0, 1 << bits.min(31))
    }
}

#[inline]
fn scale(fraction: u32, range: u32) -> u32 {
    ((u64::from(fraction) * u64::from(range)) >> 32) as u32
}
