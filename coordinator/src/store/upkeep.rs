//! Retention, and the little that the coordinator remembers about itself.

use std::time::Duration;

use rusqlite::OptionalExtension;

use super::{Result, Writer};
use crate::time::Timestamp;

impl Writer {
    /// Forgets audits that began over `retention` ago, and whatever only they needed. The latest that finished always
    /// stays, and with it each tag's last reader, last sighting and first absence. SQLite reuses the freed pages.
    pub fn forget_older_than(&mut self, retention: Duration) -> Result<()> {
        let cutoff = Timestamp::now().ms_before(retention);
        let transaction = self.db.transaction()?;
        transaction.execute(
            "DELETE FROM audits WHERE id < (SELECT id FROM audits WHERE state = 'finished' ORDER BY id DESC LIMIT 1)
             AND id < coalesce((SELECT id FROM audits WHERE started >= ? ORDER BY id LIMIT 1), 1 << 62)",
            [cutoff],
        )?;
        if transaction.changes() > 0 {
            transaction
                .execute("DELETE FROM rosters WHERE id NOT IN (SELECT roster FROM audits WHERE roster NOT NULL)", [])?;
        }
        transaction.execute_batch(
            "DELETE FROM verdicts WHERE until <= (SELECT min(id) FROM audits);
             DELETE FROM lists WHERE version <
                 coalesce((SELECT list FROM audits ORDER BY id LIMIT 1), (SELECT max(version) FROM lists));
             DELETE FROM listings WHERE until <= (SELECT min(version) FROM lists);",
        )?;
        Ok(transaction.commit()?)
    }

    /// Moves the journal into the store's file, which is then whole by itself.
    pub fn checkpoint(&mut self) -> Result<()> {
        Ok(self.db.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], |_| Ok(()))?)
    }

    /// The longest lease that an earlier coordinator on this store may have left live.
    pub fn longest_lease(&self) -> Result<Duration> {
        let ms = self.db.query_row("SELECT value FROM meta WHERE key = 'lease_ms'", [], |row| row.get(0)).optional()?;
        Ok(Duration::from_millis(ms.map_or(0, |ms: u32| ms.into())))
    }

    pub fn set_longest_lease(&mut self, lease: Duration) -> Result<()> {
        if self.longest_lease()? != lease {
            let ms = u32::try_from(lease.as_millis()).unwrap_or(u32::MAX);
            self.db.execute("INSERT OR REPLACE INTO meta VALUES ('lease_ms', ?)", [ms])?;
        }
        Ok(())
    }
}
