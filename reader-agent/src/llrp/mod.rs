//! Commodity readers, through LLRP 1.0.1.
//!
//! `wire`, `requests`, `capabilities` and `notices` are the codec. `connection` pairs requests with responses,
//! `reader` sets a reader up and scans with it, and `radio` keeps one connected under the coordinator's leases.

mod capabilities;
mod connection;
mod notices;
mod probe;
mod radio;
mod reader;
mod requests;
mod settings;
#[cfg(test)]
mod tests;
#[doc(hidden)]
pub mod wire;

pub use capabilities::Capabilities;
pub use connection::{Address, Connect, Socket};
pub use notices::TagRead;
pub use probe::{Probe, probe};
pub use radio::LlrpRadio;
pub use settings::Settings;

use crate::RadioError;

impl From<wire::WireError> for RadioError {
    fn from(error: wire::WireError) -> Self {
        Self::Down(match error {
            wire::WireError::Io(error) => format!("the connection to the reader broke: {error}"),
            _ => format!("the reader sent something that is not LLRP: {error}"),
        })
    }
}

fn down<T>(cause: impl Into<String>) -> Result<T, RadioError> {
    Err(RadioError::Down(cause.into()))
}

fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
