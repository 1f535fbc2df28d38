//! What both ends of the air agree on: EPCs, commands and their bits, the hash, the tag's state machine and timing.
//!
//! Nothing here does I/O. Without the default `alloc` feature the crate holds only the tag's side, which needs neither
//! the standard library nor a heap. `docs/protocols.md` describes the same things for someone who builds a tag.
#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;

mod bits;
mod command;
#[cfg(feature = "alloc")]
pub mod encode;
#[cfg(feature = "alloc")]
mod epc;
pub mod hash;
mod payload;
mod promise;
mod tag;
mod timing;

#[cfg(feature = "alloc")]
pub use bits::BitVec;
pub use bits::Bits;
pub use command::{Command, DecodeError, Listing, MAX_FRAME_BITS, MAX_ID_SLOTS, MAX_WIDTH, SeatRange, Slots, Strings};
#[cfg(feature = "alloc")]
pub use epc::{Epc, EpcError};
#[cfg(feature = "alloc")]
pub use payload::Indexed;
pub use payload::{Heard, Message};
pub use promise::Promise;
pub use tag::{Reply, Seat, Tag};
pub use timing::{AirTime, Cost, Timing};
