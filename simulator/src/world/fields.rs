//! Which readers are transmitting, and which of them get in each other's way.

use std::collections::BTreeMap;

use rollcall_agent::RadioError;
use tokio::time::Instant;

use super::Station;

struct Field {
    turn: u64,
    batch: u32,
    until: Instant,
    /// Interfering readers that have transmitted while this field was open.
    rivals: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Fields {
    open: BTreeMap<usize, Field>,
    pub overlaps: u64,
}

impl Fields {
    pub fn open(&mut self, stations: &[Station], reader: usize, turn: u64, batch: u32, until: Instant) {
        let now = Instant::now();
        self.open.retain(|&other, field| other != reader && field.until > now);
        let mut rivals = Vec::new();
        for (&other, field) in &mut self.open {
            // Worked out here from the geometry, apart from the planner, so that the count can catch the planner out.
            let jams =
                |from: usize, to: usize| stations[from].drowns(&stations[to]) || stations[from].named.contains(&to);
            if jams(reader, other) || jams(other, reader) {
                self.overlaps += 1;
                field.rivals.push(reader);
                rivals.push(other);
            }
        }
        self.open.insert(reader, Field { turn, batch, until, rivals });
    }

    pub fn renew(&mut self, reader: usize, turn: u64, until: Instant) -> Result<(), RadioError> {
        let field = self.live(reader, turn)?;
        field.until = field.until.max(until);
        Ok(())
    }

    pub fn close(&mut self, reader: usize, turn: u64) {
        if self.live(reader, turn).is_ok() {
            self.open.remove(&reader);
        }
    }

    /// The batch of a reader's open field, and the interfering readers that transmit at this moment.
    pub fn transmitting(&mut self, reader: usize, turn: u64) -> Result<(u32, Vec<usize>), RadioError> {
        let batch = self.live(reader, turn)?.batch;
        Ok((batch, self.rivals(reader)))
    }

    /// The readers that transmit at this moment and interfere with `reader`.
    pub fn rivals(&self, reader: usize) -> Vec<usize> {
        let now = Instant::now();
        let transmits = |rival: &usize| self.open.get(rival).is_some_and(|field| field.until > now);
        let rivals = self.open.get(&reader).into_iter().flat_map(|field| &field.rivals);
        rivals.copied().filter(transmits).collect()
    }

    fn live(&mut self, reader: usize, turn: u64) -> Result<&mut Field, RadioError> {
        let live = |field: &&mut Field| field.turn == turn && field.until > Instant::now();
        self.open.get_mut(&reader).filter(live).ok_or(RadioError::NoLease)
    }
}
