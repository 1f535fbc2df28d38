//! Receivers' states on the wire.

use rollcall_proto::v1;

use super::wire::optional;
use crate::events::{Blockage, ReceiverStatus};
use crate::time::Timestamp;

impl From<ReceiverStatus> for v1::ReceiverStatus {
    fn from(status: ReceiverStatus) -> Self {
        let blocked = status.blocked.map(|blockage| v1::Blockage {
            event: blockage.event,
            r#type: blockage.kind,
            epc: blockage.epc.unwrap_or_default(),
            problem: blockage.problem,
            since_ms: blockage.since.ms(),
            next_try_ms: blockage.next_try.ms(),
        });
        Self { id: status.id, name: status.name, pending: status.pending, blocked }
    }
}

impl From<v1::ReceiverStatus> for ReceiverStatus {
    fn from(status: v1::ReceiverStatus) -> Self {
        let time = |ms| Timestamp::from_ms(ms).unwrap_or_else(Timestamp::now);
        let blocked = status.blocked.map(|blockage| Blockage {
            event: blockage.event,
            kind: blockage.r#type,
            epc: optional(blockage.epc),
            problem: blockage.problem,
            since: time(blockage.since_ms),
            next_try: time(blockage.next_try_ms),
        });
        Self { id: status.id, name: status.name, pending: status.pending, blocked }
    }
}
