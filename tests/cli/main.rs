//! The `rollcall` binary, driven as a user drives it.

mod bad_input;
mod browser;
mod compose;
mod delivery;
mod deploy;
mod doubts;
mod durability;
mod events;
mod exports;
mod failures;
mod harness;
mod health;
mod identities;
mod limits;
mod llrp;
mod released;
mod revocation;
mod security;
mod service;
mod settings;
mod simulate;
mod store;
mod web;
