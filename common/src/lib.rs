//! What both ends of the air agree on.
#![no_std]
extern crate alloc;
mod epc;
pub use epc::{Epc, EpcError};
