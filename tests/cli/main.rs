//! The `rollcall` binary, driven as a user drives it.

mod bad_input;
mod browser;
mod compose;
mod deploy;
mod durability;
mod events;
mod exports;
mod failures;
mod harness;
mod llrp;
mod security;
mod service;
mod settings;
mod simulate;
mod store;
mod web;
