//! What to audit, and how far that has come.

use std::sync::Arc;

use rollcall_common::{Epc, Promise, Timing};
use tokio::sync::watch;

use super::Experience;
use crate::inventory::Inventory;
use crate::protocol::{Protocol, Tuning};

/// What to audit, and how.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Request {
    /// The tags that should be there.
    pub inventory: Arc<Inventory>,
    /// How to look for them.
    pub protocol: Protocol,
    /// The protocol's settings.
    pub tuning: Tuning,
    /// The air model.
    pub timing: Timing,
    /// The same seed gives the same audit.
    pub seed: u64,
    /// For each listed tag, the index of the reader that last heard it. It may be empty. It decides the verdict
    /// when a reader fails or is disabled.
    pub last_readers: Vec<Option<u16>>,
    /// For each listed tag, the port at which that reader had it, or 0. It may be empty.
    pub(crate) last_ports: Vec<u16>,
    /// If there are any, only the readers with an antenna in one of these zones take part.
    pub(crate) only_zones: Vec<String>,
    /// For each listed tag, whether the last audit failed to hear it, and so left it no stale flag. It may be empty.
    pub unheard_before: Vec<bool>,
    /// How sure a `missing` from an LLRP reader must be.
    pub promise: Promise,
    /// Unlisted tags that earlier audits heard. They are looked for as listed ones are, so they hide none.
    pub strangers: Vec<Epc>,
    /// More of them, which have left and may come back. No reader listens any longer for these.
    pub(crate) absent_strangers: Vec<Epc>,
    /// Whether a stranger is so likely that no tag's bit is to be taken on trust.
    pub(crate) wary: bool,
    /// With none, the audit gives out no seats and spends no air for the sake of later ones.
    pub(crate) experience: Option<Experience>,
    /// Whether the outcome keeps a line for each round of each reader.
    pub trace: bool,
    /// Is told how the audit goes.
    pub progress: watch::Sender<Progress>,
}

impl Request {
    /// An audit of `inventory` with the default settings.
    pub fn new(inventory: Arc<Inventory>) -> Self {
        Self {
            inventory,
            protocol: Protocol::default(),
            tuning: Tuning::default(),
            timing: Timing::default(),
            seed: 0,
            last_readers: Vec::new(),
            last_ports: Vec::new(),
            only_zones: Vec::new(),
            unheard_before: Vec::new(),
            promise: Promise::default(),
            strangers: Vec::new(),
            absent_strangers: Vec::new(),
            wary: false,
            experience: None,
            trace: false,
            progress: watch::Sender::default(),
        }
    }
}

/// How far an audit has come.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, serde::Serialize)]
pub struct Progress {
    /// The pass, from 0.
    pub pass: u32,
    /// The batches of this pass that are done.
    pub batches_done: u32,
    /// The batches in a pass.
    pub batches: u32,
    /// The replies so far, from all readers.
    pub rounds: u64,
    /// The listed tags heard in finished batches.
    pub present: u64,
    /// The listed tags.
    pub listed: u64,
}
