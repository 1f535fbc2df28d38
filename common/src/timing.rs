//! The air model: how long a round takes, from the bits that were encoded and the slots that were run.

use core::iter::Sum;
use core::ops::{Add, AddAssign, Mul};
use core::time::Duration;

use crate::Slots;

/// Time on the air, in whole nanoseconds so that a sum does not depend on its order.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct AirTime(u64);

impl AirTime {
    /// Rounds to the nanosecond. A negative time is zero.
    pub const fn from_ms(ms: f64) -> Self {
        Self((ms * 1e6 + 0.5) as u64)
    }

    /// In milliseconds.
    pub fn ms(self) -> f64 {
        self.0 as f64 / 1e6
    }
}

impl From<AirTime> for Duration {
    fn from(time: AirTime) -> Self {
        Duration::from_nanos(time.0)
    }
}

impl Add for AirTime {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl AddAssign for AirTime {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul<u32> for AirTime {
    type Output = Self;

    fn mul(self, times: u32) -> Self {
        Self(self.0.saturating_mul(times.into()))
    }
}

impl Sum for AirTime {
    fn sum<I: Iterator<Item = Self>>(times: I) -> Self {
        times.fold(Self::default(), Add::add)
    }
}

/// What one round puts on the air.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Cost {
    /// The bits of the command's header.
    pub header_bits: u32,
    /// The bits of its payload.
    pub payload_bits: u32,
    /// The slots in which tags send strings.
    pub slots: u32,
    /// The bits in each of those.
    pub slot_bits: u32,
    /// The slots in which tags send IDs, counted again for each further 96 bits of a longer EPC.
    pub id_slots: u32,
}

impl Cost {
    /// The bits in one segment of a command, and in one ID slot.
    pub const SEGMENT_BITS: u32 = 96;

    /// The cost of a command and the slots after it.
    pub fn new(header_bits: u32, payload_bits: u32, slots: Slots) -> Self {
        let command = Self { header_bits, payload_bits, ..Self::default() };
        match slots {
            Slots::None => command,
            Slots::Strings(strings) => Self { slots: strings.count, slot_bits: strings.width.into(), ..command },
            Slots::Ids(id_slots) => Self { id_slots, ..command },
        }
    }

    /// The bits that the reader sends.
    pub fn reader_bits(&self) -> u64 {
        u64::from(self.header_bits) + u64::from(self.payload_bits)
    }

    /// The bits for which the reader listens.
    pub fn tag_bits(&self) -> u64 {
        u64::from(self.slots) * u64::from(self.slot_bits) + u64::from(self.id_slots) * u64::from(Self::SEGMENT_BITS)
    }
}

/// The speed of the link. The default is the paper's, 40 kbit/s.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Timing {
    /// Each 96 bits of a command, or part of them.
    pub segment: AirTime,
    /// A reply slot of one bit.
    pub short_slot: AirTime,
    /// Each further bit of a reply slot.
    pub bit: AirTime,
    /// A slot for 96 bits of ID, with its acknowledgement.
    pub id_slot: AirTime,
}

impl Default for Timing {
    fn default() -> Self {
        let ms = AirTime::from_ms;
        Self { segment: ms(2.4), short_slot: ms(0.4), bit: ms(0.025), id_slot: ms(2.4) }
    }
}

impl Timing {
    /// The time of a round.
    pub fn time(&self, cost: &Cost) -> AirTime {
        let segments = cost.reader_bits().div_ceil(Cost::SEGMENT_BITS.into()) as u32;
        let slot = self.short_slot + self.bit * cost.slot_bits.saturating_sub(1);
        self.segment * segments + slot * cost.slots + self.id_slot * cost.id_slots
    }

    /// The time of a round without its header, which is how the paper counts.
    pub fn payload_time(&self, cost: &Cost) -> AirTime {
        self.time(&Cost { header_bits: 0, ..*cost })
    }
}
