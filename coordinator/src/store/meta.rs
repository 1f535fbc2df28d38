//! The little that the coordinator remembers about itself, each under a key.

use std::time::Duration;

use rusqlite::{Connection, OptionalExtension};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Result, Writer};

pub(super) fn load<T: DeserializeOwned>(db: &Connection, key: &str) -> Result<Option<T>> {
    let json: Option<String> =
        db.query_row("SELECT value FROM meta WHERE key = ?", [key], |row| row.get(0)).optional()?;
    Ok(json.as_deref().map(serde_json::from_str).transpose()?)
}

/// It writes nothing if the value is the same.
pub(super) fn save(db: &Connection, key: &str, value: &impl Serialize) -> Result<()> {
    let sql = "INSERT INTO meta VALUES (?1, ?2) ON CONFLICT DO UPDATE SET value = ?2 WHERE value <> ?2";
    db.execute(sql, [key, &serde_json::to_string(value)?])?;
    Ok(())
}

impl Writer {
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
