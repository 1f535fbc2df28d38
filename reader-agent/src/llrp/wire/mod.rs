//! LLRP 1.0.1 as bytes: frames, fields and parameters. It does no I/O, and no input makes it panic.
//!
//! The simulated reader shares this module. It is not part of the crate's promised interface.
#![allow(missing_docs, reason = "the names are those of the LLRP standard")]

mod fields;
mod frame;
pub mod numbers;

pub use fields::{Cursor, Out, Params};
pub use frame::{Frame, Framing};

/// Why some bytes are not LLRP.
#[derive(Debug, thiserror::Error)]
pub enum WireError {
    #[error("a message ends in the middle of a field")]
    Short,
    #[error("parameter {0} claims an impossible length")]
    ParamLength(u16),
    #[error("parameter {0} has no length, and is not one that LLRP defines")]
    UnknownParam(u16),
    #[error("parameter {0} is required, and is absent")]
    Absent(u16),
    #[error("a message claims {0} bytes, and one has from 10 to {max}", max = Framing::MAX_BYTES)]
    FrameLength(u32),
    #[error("a message has version {0}, so this is probably not an LLRP port")]
    Version(u8),
    #[error("it is a record of TLS")]
    Tls,
    #[error(transparent)]
    Io(#[from] std::io::Error),
}
