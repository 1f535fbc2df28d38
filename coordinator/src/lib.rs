//! Plans a facility's batches, runs audits over its agents and reaches verdicts.
