//! Commodity readers, through LLRP 1.0.1.
//!
//! `wire`, `requests`, `capabilities` and `notices` are the codec. `connection` pairs requests with responses, and
//! `reader` and `tuning` set a reader up. `scanner` runs ROSpecs within a lease, `listening` decides which, and `radio`
//! keeps a reader connected for the coordinator.

mod address;
mod capabilities;
mod connection;
mod inbox;
mod listening;
mod notices;
mod plain_scan;
mod probe;
mod radio;
mod reader;
mod requests;
mod scanner;
mod settings;
#[cfg(test)]
mod tests;
mod tls;
mod tuning;
#[doc(hidden)]
pub mod wire;

pub use address::Address;
pub use capabilities::Capabilities;
pub use connection::{Connect, Socket};
pub use notices::TagRead;
pub use probe::{Probe, probe, probe_for};
pub use radio::LlrpRadio;
pub use settings::Settings;
pub use tls::Trust;

use crate::RadioError;

impl From<wire::WireError> for RadioError {
    fn from(error: wire::WireError) -> Self {
        Self::Down(match error {
            wire::WireError::Io(error) => format!("the connection to the reader broke: {error}"),
            wire::WireError::Tls => connection::SPEAKS_TLS.into(),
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
