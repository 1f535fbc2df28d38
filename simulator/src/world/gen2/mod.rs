//! Gen2 air as a commodity reader meets it: slots that take time, tags that fade, and flags that persist.
//!
//! Times here count from the start of the world.

mod fading;
mod flags;
mod link;
mod transceiver;

pub(super) use fading::{CHANNELS, channel_at};
pub(super) use flags::{Action, Flags, Select};
pub(super) use link::{DEFAULT_MODE, MODES, Mode};
pub(super) use transceiver::{Floor, Inventory, Read, Search, Transceiver};
