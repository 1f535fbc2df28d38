//! The memory of each tag, as far as the latest audit's verdicts do not hold it already.

use std::collections::HashMap;
use std::sync::Arc;

use rollcall_common::Epc;
use rusqlite::{Connection, params};

use super::audits::time_at;
use super::{Result, Snapshot, Writer, epc_at, signed, text_at};
use crate::facility::ReaderId;
use crate::time::Timestamp;
use crate::verdict::{Antenna, Memory, Ports, Recollection, Unlisted, Weakness};

/// A row of `memory`.
#[derive(Default, PartialEq)]
struct Row<'a> {
    ports: Ports,
    port: u8,
    plain: bool,
    weakness: Option<&'a Weakness>,
    out_since: Option<u64>,
    reader: Option<&'a ReaderId>,
    last_seen: Option<Timestamp>,
    missing_since: Option<Timestamp>,
}

impl<'a> Row<'a> {
    /// The default stands for no row.
    fn new(memory: &'a Memory, known: &'a Recollection, out_since: Option<u64>) -> Self {
        let Recollection { ports, port, plain, last_seen, missing_since, .. } = *known;
        let row = Self { ports, port, plain, weakness: known.weakness.as_deref(), ..Self::default() };
        match out_since {
            Some(_) => Self { out_since, reader: memory.reader_of(known), last_seen, missing_since, ..row },
            None => row,
        }
    }

    fn of(memory: &'a Memory, epc: &Epc) -> Self {
        match memory.unlisted.get(epc) {
            Some(tag) => Self::new(memory, &tag.known, tag.out_since),
            None => memory.find(epc).map(|known| Self::new(memory, known, None)).unwrap_or_default(),
        }
    }

    fn save(&self, db: &Connection, epc: &Epc) -> Result<()> {
        if *self == Self::default() {
            db.prepare_cached("DELETE FROM memory WHERE epc = ?")?.execute([epc.as_bytes()])?;
            return Ok(());
        }
        db.prepare_cached("INSERT OR REPLACE INTO memory VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)")?.execute(params![
            epc.as_bytes(),
            self.ports.0,
            self.plain,
            self.weakness.map(serde_json::to_string).transpose()?,
            self.out_since.map(signed),
            self.reader.map(ReaderId::as_str),
            self.last_seen.map(Timestamp::ms),
            self.missing_since.map(Timestamp::ms),
            self.port,
        ])?;
        Ok(())
    }
}

/// Writes how `after` differs from `before`, which is what the store has.
pub(super) fn save(db: &Connection, before: &Memory, after: &Memory) -> Result<()> {
    let same_list = Arc::ptr_eq(&before.list, &after.list);
    for (tag, epc) in after.list.epcs().iter().enumerate() {
        let row = Row::new(after, after.of_listed(tag), None);
        let stored = if same_list { Row::new(before, before.of_listed(tag), None) } else { Row::of(before, epc) };
        if row != stored {
            row.save(db, epc)?;
        }
    }
    let were_listed = if same_list { &[] } else { before.list.epcs() };
    let forgotten = were_listed.iter().chain(before.unlisted.keys()).filter(|epc| after.find(epc).is_none());
    for epc in after.unlisted.keys().chain(forgotten) {
        let row = Row::of(after, epc);
        if row != Row::of(before, epc) {
            row.save(db, epc)?;
        }
    }
    if before.silent != after.silent {
        db.execute("DELETE FROM silent_antennas", [])?;
        for Antenna { reader, port } in &after.silent {
            db.execute("INSERT INTO silent_antennas VALUES (?, ?)", params![reader.as_str(), port])?;
        }
    }
    Ok(())
}

impl Writer {
    /// The ID of the oldest audit that is kept.
    pub fn oldest_audit(&self) -> Result<u64> {
        Ok(self.db.query_row("SELECT coalesce(min(id), 0) FROM audits", [], |row| row.get::<_, i64>(0))? as u64)
    }

    /// The tags whose listing has ended or changed since this version of the list.
    pub fn delisted_since(&self, version: i64) -> Result<Vec<Epc>> {
        let mut select = self.db.prepare("SELECT epc FROM listings INDEXED BY listings_ended WHERE until > ?")?;
        select.query_and_then([version], |row| epc_at(row, 0))?.collect()
    }
}

impl Snapshot {
    /// The whole memory, from the part that the latest audit's report holds.
    pub fn memory(&self, mut memory: Memory) -> Result<Memory> {
        let mut readers: HashMap<ReaderId, u32> = memory.readers.iter().cloned().zip(0..).collect();
        let mut select = self.0.prepare(
            "SELECT epc, ports, plain, weakness, out_since, reader, last_seen, missing_since, port FROM memory",
        )?;
        let mut rows = select.query([])?;
        while let Some(row) = rows.next()? {
            let epc = epc_at(row, 0)?;
            if let Some(out_since) = row.get::<_, Option<i64>>(4)? {
                let reader = text_at(row, 5)?.map(|name| {
                    *readers.entry(name.into()).or_insert_with_key(|id| {
                        memory.readers.push(id.clone());
                        memory.readers.len() as u32 - 1
                    })
                });
                let last_seen = time_at(row, 6)?;
                let known =
                    Recollection { reader, last_seen, missing_since: time_at(row, 7)?, ..Recollection::default() };
                memory.unlisted.insert(epc.clone(), Unlisted { known, out_since: Some(out_since as u64) });
            }
            let listed = memory.list.position(&epc).and_then(|tag| memory.listed.get_mut(tag));
            let Some(known) = listed.or_else(|| Some(&mut memory.unlisted.get_mut(&epc)?.known)) else { continue };
            known.ports = Ports(row.get(1)?);
            known.port = row.get(8)?;
            known.plain = row.get(2)?;
            known.weakness = text_at(row, 3)?.map(serde_json::from_str).transpose()?;
        }
        let mut select = self.0.prepare("SELECT reader, port FROM silent_antennas")?;
        let antenna =
            |row: &rusqlite::Row<'_>| Ok(Antenna { reader: text_at(row, 0)?.unwrap_or("").into(), port: row.get(1)? });
        memory.silent = select.query_and_then([], antenna)?.collect::<Result<_>>()?;
        Ok(memory)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 0001 left the list while missing, 0002 while present, and 0003 is present at an LLRP site.
    const FORMAT_1: &str = "
        INSERT INTO audits (list, state, started, ended, summary) VALUES
            (1, 'finished', 10, 11, '{}'), (1, 'finished', 20, 21, '{}'), (1, 'finished', 30, 31, '{\"llrp\": {}}');
        INSERT INTO verdicts VALUES
            (x'0001', 1, 2, 11, 1, 'a', NULL, NULL), (x'0001', 2, 3, 21, 2, 'a', 11, 21),
            (x'0002', 1, 3, 11, 1, 'b', NULL, NULL),
            (x'0003', 1, 3, 11, 1, 'a', NULL, NULL), (x'0003', 3, NULL, 31, 1, 'b', NULL, NULL);";

    #[test]
    fn the_history_of_format_1_becomes_memory() {
        let db = Connection::open_in_memory().unwrap();
        db.execute_batch(
            &[include_str!("schema.sql"), FORMAT_1, include_str!("memory.sql"), include_str!("seats.sql")].concat(),
        )
        .unwrap();
        let epcs = ["0001", "0002", "0003"].map(|hex| hex.parse::<Epc>().unwrap());
        let mut latest = Memory::default();
        latest.unlisted.insert(epcs[2].clone(), Unlisted::default());

        let memory = Snapshot(db).memory(latest).unwrap();
        let [missing, present, heard] = epcs.each_ref().map(|epc| memory.find(epc).unwrap());
        let past = |known: &Recollection| {
            let times = [known.last_seen, known.missing_since].map(|time| time.map(Timestamp::ms));
            (memory.reader_of(known).unwrap().as_str(), times)
        };
        assert_eq!([past(missing), past(present)], [("a", [Some(11), Some(21)]), ("b", [Some(21), None])]);
        assert!(heard.plain && memory.unlisted[&epcs[2]].out_since.is_none());
    }
}
