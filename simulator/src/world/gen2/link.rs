//! The RF modes, and how long their slots take.

use std::time::Duration;

/// The parameters of a link. Every mode has a divide ratio of 64/3, a PIE of 2 and the pilot tone.
#[derive(Debug, PartialEq)]
pub(crate) struct Mode {
    pub id: u16,
    /// The backscatter link frequency.
    pub blf_khz: u32,
    /// The subcarrier's cycles in a tag's bit: 1 for FM0, or Miller's 2, 4 or 8.
    pub cycles: u32,
    pub tari_ns: u32,
    /// What it adds to a tag's margin. Faster modes lose, and slower ones gain little, since power limits a tag first.
    pub gain_db: f32,
}

/// The default, which reads 400 tags a second, and then six modes of an Impinj R700.
pub(crate) static MODES: [Mode; 7] = [
    Mode { id: 1002, blf_khz: 320, cycles: 2, tari_ns: 12_500, gain_db: 0.0 },
    Mode { id: 204, blf_khz: 320, cycles: 1, tari_ns: 15_625, gain_db: -4.0 },
    Mode { id: 227, blf_khz: 320, cycles: 2, tari_ns: 15_625, gain_db: 0.0 },
    Mode { id: 245, blf_khz: 426, cycles: 4, tari_ns: 15_625, gain_db: 0.0 },
    Mode { id: 246, blf_khz: 320, cycles: 4, tari_ns: 15_625, gain_db: 0.0 },
    Mode { id: 288, blf_khz: 320, cycles: 8, tari_ns: 15_625, gain_db: 0.5 },
    Mode { id: 290, blf_khz: 160, cycles: 8, tari_ns: 15_625, gain_db: 0.5 },
];
pub(crate) static DEFAULT_MODE: &Mode = &MODES[0];

const DIVIDE_RATIO: f64 = 64.0 / 3.0;
const DELIMITER_US: f64 = 12.5;
const QUERY_BITS: f64 = 22.0;
const QUERY_REP_BITS: f64 = 4.0;
const ACK_BITS: f64 = 18.0;
const RN16_BITS: f64 = 16.0;
const PC_AND_CRC_BITS: f64 = 32.0;
/// With as many slots as tags, each read comes with one empty slot and e − 2 collisions.
const COLLISIONS_A_READ: f64 = std::f64::consts::E - 2.0;

impl Mode {
    /// The time to open a round.
    pub fn query_time(&self) -> Duration {
        from_micros(self.command_us(QUERY_BITS) + DIVIDE_RATIO * self.cycle_us())
    }

    /// The time to read one tag, with its share of the round's empty and collided slots.
    pub fn read_time(&self, epc_bits: usize) -> Duration {
        let t1 = self.rt_cal_us().max(10.0 * self.cycle_us());
        let t2 = 10.0 * self.cycle_us();
        let t4 = 2.0 * self.rt_cal_us();
        let empty = self.command_us(QUERY_REP_BITS) + t1.max(t4);
        let collided = self.command_us(QUERY_REP_BITS) + t1 + self.reply_us(RN16_BITS) + t2;
        let identity = self.command_us(ACK_BITS) + t1 + self.reply_us(epc_bits as f64 + PC_AND_CRC_BITS) + t2;
        from_micros(collided + identity + empty + COLLISIONS_A_READ * collided)
    }

    fn tari_us(&self) -> f64 {
        f64::from(self.tari_ns) / 1000.0
    }

    /// A zero and a one together.
    fn rt_cal_us(&self) -> f64 {
        3.0 * self.tari_us()
    }

    fn cycle_us(&self) -> f64 {
        1000.0 / f64::from(self.blf_khz)
    }

    /// Half of a command's bits are taken to be ones.
    fn command_us(&self, bits: f64) -> f64 {
        DELIMITER_US + self.tari_us() + self.rt_cal_us() + bits * self.rt_cal_us() / 2.0
    }

    /// A reply has a preamble before it and a dummy bit after it.
    fn reply_us(&self, bits: f64) -> f64 {
        let preamble = if self.cycles == 1 { 18.0 } else { 22.0 };
        (preamble + bits + 1.0) * f64::from(self.cycles) * self.cycle_us()
    }
}

fn from_micros(micros: f64) -> Duration {
    Duration::from_secs_f64(micros / 1e6)
}
