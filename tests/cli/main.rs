//! The `rollcall` binary, driven as a user drives it.

mod bad_input;
mod cluster;
mod harness;
mod settings;
mod simulate;
