//! Estimates how many tags are awake in a reader's field, from a few strings of geometrically chosen bits.

use rollcall_common::{BitVec, Strings};

use super::{ones_in_each_string, peak};

/// Enough places for a few million tags; more than that only makes the first estimate low.
const WIDTH: u8 = 80;

/// Each string alone is good to about 40%.
pub(super) fn strings(count: u32) -> Strings {
    Strings { count, width: WIDTH }
}

/// The number of tags that would set as many bits as were heard. It is 0 only for a silent field.
pub(super) fn estimate(heard: &BitVec) -> f64 {
    let mut ones = ones_in_each_string(heard, WIDTH);
    // A captured string holds one tag's bit, whatever the crowd.
    if ones.iter().any(|&ones| ones > 6) {
        ones.retain(|&ones| ones > 1);
    }
    let mean = f64::from(ones.iter().sum::<u32>()) / ones.len().max(1) as f64;
    if mean == 0.0 {
        return 0.0;
    }
    // Each of the four places in group g is chosen with chance 2^-(g + 3).
    let expected =
        |tags: f64| -> f64 { (0..WIDTH / 4).map(|group| 4.0 * (1.0 - (-tags / f64::from(8 << group)).exp())).sum() };
    peak(0.0, 24.0, |log| -(expected(log.exp2()) - mean).abs()).exp2()
}
