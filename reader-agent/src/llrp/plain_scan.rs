//! A round that is only a scan or a call, as coordinators of the first release send.

use std::collections::BTreeSet;
use std::time::Duration;

use rollcall_common::Epc;
use rollcall_proto::v1::Scan;

use super::down;
use super::requests::{Mask, Query, Target};
use super::scanner::{START_UP, Scanner};
use crate::RadioError;

/// What a call needs at each antenna, for its Selects and its replies.
const CALL_VISIT: Duration = Duration::from_millis(20);

/// Runs a turn's round with this `number`, and gives the tags that it heard.
pub(super) async fn run(scanner: &mut Scanner, scan: &Scan, number: u32) -> Result<BTreeSet<Epc>, RadioError> {
    let reader = scanner.reader.clone();
    if scan.select.len() > reader.select_filters().into() {
        return Err(RadioError::BadRound("it calls more tags than the reader has filters".into()));
    }
    let mut ports = reader.antennas();
    // A ROSpec starts at its first antenna, and may end before its last.
    let first = number as usize % ports.len().max(1);
    ports.rotate_left(first);
    let mut left = Duration::from_millis(scan.millis.into());
    let query = match reader.settings.session {
        _ if !scan.select.is_empty() => {
            left = left.max(START_UP + CALL_VISIT * ports.len() as u32);
            Query::look(scan.select.iter().map(|epc| Mask::whole(epc)).collect())
        }
        1 => Query { session: 1, target: Target::Any, masks: Vec::new() },
        session @ 2..=3 => Query { session, target: Target::Both, masks: Vec::new() },
        _ => Query::look(Vec::new()),
    };
    // A scan that is longer than what remains of the lease runs in parts, as the lease is renewed.
    while !left.is_zero() {
        let Some(length) = scanner.run(&query, &ports, left).await? else {
            return down("the reader refused to take a ROSpec with that session or those filters");
        };
        left -= length;
    }
    let scans = scanner.collect().await?;
    if scan.select.is_empty() {
        reader.survey().await?;
        reader.check_antennas()?;
    }
    Ok(scans.into_iter().flat_map(|scan| scan.reads).map(|read| read.epc).collect())
}
