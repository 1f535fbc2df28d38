//! Plans a facility's batches, runs audits over its agents and reaches verdicts.

pub mod facility;
pub mod input;
pub mod inventory;
pub mod plan;
