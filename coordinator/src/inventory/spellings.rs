//! One identity is one tag, whatever filter value, length of company prefix and size a list or a tag has it with.

use std::collections::HashMap;

use rayon::prelude::*;
use rollcall_common::Epc;

use crate::gs1::Key;

/// Pairs each of `first` with one of `second` that has the same identity. None is in two pairs.
pub fn pairs<'a>(first: &[&'a Epc], second: &[&'a Epc]) -> Vec<(&'a Epc, &'a Epc)> {
    if first.len() < second.len() {
        return pairs(second, first).into_iter().map(|(theirs, ours)| (ours, theirs)).collect();
    }
    let keyed = |&epc: &&'a Epc| Some((Key::of(epc)?, epc));
    let mut few: HashMap<_, _> = second.par_iter().rev().filter_map(keyed).collect();
    if few.is_empty() {
        return Vec::new();
    }
    let matching: Vec<_> = first.par_iter().filter_map(keyed).filter(|(key, _)| few.contains_key(key)).collect();
    matching.into_iter().filter_map(|(key, epc)| Some((epc, few.remove(&key)?))).collect()
}
