//! The tags' seats, and the conditions at each reader.

use std::collections::HashMap;
use std::sync::Arc;

use rollcall_common::Epc;
use rusqlite::{Connection, params};

use super::{Result, Snapshot, meta, signed, text_at};
use crate::audit::Experience;
use crate::inventory::Inventory;
use crate::protocol::seats::Seating;

const SEATLESS: i64 = -1;
const PUT: &str = "INSERT OR REPLACE INTO seats VALUES (?, ?, ?)";

/// Writes how `after` differs from `before`, which is what the store has.
pub(super) fn save(db: &Connection, before: &Experience, after: &Experience) -> Result<()> {
    let seating = &after.seating;
    let mut stored: HashMap<_, _> =
        before.seating.all_rows().map(|(reader, row)| (row.token, (reader, row.revision))).collect();
    for (reader, row) in seating.all_rows() {
        if stored.remove(&row.token) != Some((reader, row.revision)) {
            let holders = pack(row.holders.iter().map(|&tag| seating.epc(tag)));
            db.prepare_cached(PUT)?.execute(params![signed(row.token), reader.as_str(), holders])?;
        }
    }
    for &token in stored.keys() {
        db.prepare_cached("DELETE FROM seats WHERE token = ?")?.execute([signed(token)])?;
    }
    if seating.seatless_revision != before.seating.seatless_revision {
        db.execute(PUT, params![SEATLESS, None::<&str>, pack(seating.seatless().map(Some))])?;
    }
    meta::save(db, "seat_waste", &seating.waste)?;
    meta::save(db, "conditions", &after.conditions)
}

fn pack<'a>(epcs: impl Iterator<Item = Option<&'a Epc>>) -> Vec<u8> {
    let mut packed = Vec::new();
    for bytes in epcs.map(|epc| epc.map_or(&[][..], Epc::as_bytes)) {
        packed.push(bytes.len() as u8);
        packed.extend_from_slice(bytes);
    }
    packed
}

fn unpack(mut packed: &[u8]) -> impl Iterator<Item = Option<Epc>> {
    std::iter::from_fn(move || {
        let length = *packed.split_off_first()?;
        Some(Epc::from_bytes(packed.split_off(..usize::from(length))?).ok())
    })
}

impl Snapshot {
    /// It is quickest to use if `list` is that of the next audit.
    pub fn experience(&self, list: Arc<Inventory>) -> Result<Experience> {
        let mut seating = Seating::of(list);
        let mut select = self.0.prepare("SELECT token, reader, holders FROM seats")?;
        let mut rows = select.query([])?;
        while let Some(row) = rows.next()? {
            let holders = unpack(row.get_ref(2)?.as_blob().map_err(rusqlite::Error::from)?);
            match text_at(row, 1)? {
                Some(reader) => seating.restore_row(reader, row.get::<_, i64>(0)? as u64, holders),
                None => seating.restore_seatless(holders.flatten()),
            }
        }
        seating.waste = meta::load(&self.0, "seat_waste")?.unwrap_or(0);
        Ok(Experience { seating, conditions: meta::load(&self.0, "conditions")?.unwrap_or_default() })
    }
}
