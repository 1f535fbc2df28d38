//! The tags that a turn has heard.

use std::collections::BTreeSet;

use rollcall_common::Epc;
use rollcall_proto::v1::HeardTag;

use crate::RadioError;
use crate::llrp::{TagRead, down};

/// The most tags in one turn. They fit one message to the coordinator, however long their EPCs are.
const MOST_TAGS: usize = 150_000;

#[derive(Default)]
pub(super) struct Heard {
    pub epcs: BTreeSet<Epc>,
    unreported: Vec<HeardTag>,
}

impl Heard {
    /// Gives how many of the tags were new.
    pub fn add(&mut self, reads: &[TagRead], wait: f64, at_b: bool) -> Result<usize, RadioError> {
        let before = self.epcs.len();
        for read in reads {
            if self.epcs.insert(read.epc.clone()) {
                self.unreported.push(HeardTag {
                    epc: read.epc.as_bytes().to_vec(),
                    antenna: read.antenna.map_or(0, u32::from),
                    rssi: read.rssi.map(i32::from),
                    wait: wait as f32,
                    at_b,
                });
            }
        }
        if self.epcs.len() > MOST_TAGS {
            return down(format!("the reader hears more than {MOST_TAGS} tags; give each reader a smaller area"));
        }
        Ok(self.epcs.len() - before)
    }

    pub fn take_new(&mut self) -> Vec<HeardTag> {
        std::mem::take(&mut self.unreported)
    }
}
