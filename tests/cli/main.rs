//! The `rollcall` binary, driven as a user drives it.

mod agent_reload;
mod bad_input;
mod browser;
mod certificates;
mod compose;
mod delivery;
mod deploy;
mod doubts;
mod durability;
mod events;
mod exports;
mod failures;
mod harness;
mod identities;
mod limits;
mod llrp;
mod released;
mod reload;
mod revocation;
mod security;
mod service;
mod settings;
mod simulate;
mod store;
mod token_edit;
mod web;
