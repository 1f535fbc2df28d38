//! Why the simulated reader does not do as asked.

use rollcall_agent::llrp::wire::WireError;

pub(super) struct Refusal(pub String);

impl From<WireError> for Refusal {
    fn from(error: WireError) -> Self {
        Self(error.to_string())
    }
}

impl From<&str> for Refusal {
    fn from(cause: &str) -> Self {
        Self(cause.into())
    }
}

pub(super) fn require(holds: bool, otherwise: &str) -> Result<(), Refusal> {
    if holds { Ok(()) } else { Err(otherwise.into()) }
}
