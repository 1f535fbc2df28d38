//! Why the service did not do as asked.

use tonic::{Code, Status};

use crate::inventory::{MAX_COLUMNS, MAX_FILE_BYTES, MAX_TAGS};
use crate::store::StoreError;

#[derive(Debug, thiserror::Error)]
pub(crate) enum ServiceError {
    #[error("{0}")]
    Invalid(String),
    #[error("this would replace the list with an empty one; if that is meant, give --allow-empty")]
    EmptyList,
    #[error(
        "a list may have at most {MAX_TAGS} tags, {MAX_COLUMNS} other columns and {} GiB of text; split the site",
        MAX_FILE_BYTES >> 30
    )]
    TooLarge,
    #[error("an audit is already running; wait for it, or cancel it")]
    Busy,
    #[error("no such audit is running")]
    NotRunning,
    #[error("no audit has finished yet; start one with `rollcall audit run`")]
    NoAuditYet,
    #[error("there is no audit {0}; `rollcall audit list` shows those that are kept")]
    NoSuchAudit(u64),
    #[error("that tag is not on the list, nor in any audit that is kept")]
    NoSuchTag,
    #[error(
        "the events after {0} are not all here: they have passed their retention, or the store was restored. Read the latest audit, and follow from 0"
    )]
    EventsLost(u64),
    #[error("the coordinator is stopping")]
    Stopping,
    #[error(transparent)]
    Store(#[from] StoreError),
}

impl From<ServiceError> for Status {
    fn from(error: ServiceError) -> Self {
        use ServiceError::*;
        let code = match error {
            Invalid(_) | TooLarge => Code::InvalidArgument,
            EmptyList | NotRunning => Code::FailedPrecondition,
            Busy => Code::Aborted,
            EventsLost(_) => Code::OutOfRange,
            NoAuditYet | NoSuchAudit(_) | NoSuchTag => Code::NotFound,
            Stopping => Code::Unavailable,
            Store(StoreError::Full(_)) => Code::ResourceExhausted,
            Store(_) => Code::Internal,
        };
        Status::new(code, error.to_string())
    }
}
