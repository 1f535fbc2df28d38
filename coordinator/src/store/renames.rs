//! Has what is stored of a reader follow it to its new ID. Past audits' summaries and past events keep the old one.

use std::collections::BTreeSet;

use rusqlite::params;

use super::{Result, Writer, meta};
use crate::facility::Facility;

const STATEMENTS: [&str; 9] = [
    "UPDATE verdicts SET reader = ?2 WHERE reader = ?1",
    "UPDATE memory SET reader = ?2 WHERE reader = ?1",
    "UPDATE memory SET weakness = json_set(weakness, '$.relies_on', ?2) WHERE weakness ->> '$.relies_on' = ?1",
    "UPDATE seats SET reader = ?2 WHERE reader = ?1",
    "UPDATE OR REPLACE silent_antennas SET reader = ?2 WHERE reader = ?1",
    "UPDATE OR REPLACE offline_readers SET reader = ?2 WHERE reader = ?1",
    "UPDATE watches SET state = json_set(state, '$.absent.home', ?2) WHERE state ->> '$.absent.home' = ?1",
    "UPDATE watches SET state = json_set(state, '$.away.home', ?2) WHERE state ->> '$.away.home' = ?1",
    "UPDATE meta SET value = (SELECT json_group_object(iif(key = ?1, ?2, key), json(value)) FROM json_each(meta.value))
     WHERE key = 'conditions'",
];

impl Writer {
    /// Applies each `formerly` once, since that reads the whole history.
    pub fn follow_renames(&mut self, facility: &Facility) -> Result<()> {
        let mut renames = BTreeSet::new();
        for reader in facility.readers() {
            renames.extend(reader.formerly.iter().map(|former| (former.to_string(), reader.id.to_string())));
        }
        let applied: BTreeSet<(String, String)> = meta::load(&self.db, "renames")?.unwrap_or_default();
        if renames == applied {
            return Ok(());
        }
        let transaction = self.db.transaction()?;
        for (former, present) in renames.difference(&applied) {
            for statement in STATEMENTS {
                transaction.execute(statement, params![former, present])?;
            }
        }
        meta::save(&transaction, "renames", &renames)?;
        self.room.commit(transaction)
    }
}
