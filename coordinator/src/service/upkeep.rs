//! Looks after the store. Retention runs at the start, after each audit, and in between, since on a full disk no
//! audit finishes.

use std::sync::Arc;
use std::time::Duration;

use tracing::error;

use super::{Options, Service, ServiceError};
use crate::offload;
use crate::store::{Backup, Retention, Writer};

const SHORTEST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);

fn retention(options: &Options) -> Retention {
    Retention { audits: options.retention, events: options.events.retention }
}

/// A failure harms nothing that is stored, and the next round tries again.
pub(super) fn forget_expired(writer: &mut Writer, options: &Options) {
    if let Err(error) = writer.forget_expired(retention(options), options.clock.now()) {
        error!("cannot forget old audits and events: {error}");
    }
}

impl Service {
    pub(super) fn tidy_after_audit(&self, writer: &mut Writer) {
        forget_expired(writer, &self.options);
        // Any lease from before this coordinator started has been waited out by now.
        if let Err(error) = writer.set_longest_lease(self.options.patience.lease) {
            error!("cannot store the length of a lease: {error}");
        }
    }

    pub(super) async fn keep_tidy(self: Arc<Self>) {
        let pause = retention(&self.options).shortest().clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
        loop {
            tokio::time::sleep(pause).await;
            self.write(|service, writer| forget_expired(writer, &service.options)).await;
        }
    }

    /// The store as it stands, once all of it has been checked.
    pub async fn backup(self: &Arc<Self>) -> Result<Backup, ServiceError> {
        let backup = self.write(|service, writer| writer.begin_backup(&service.store)).await?;
        Ok(offload(move || backup.checked()).await?)
    }
}
