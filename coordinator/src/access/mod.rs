//! Who may connect, and what they may do: ports, TLS, tokens and roles.

mod authority;
mod certificates;
mod gate;
mod pass;
mod port;
mod renewal;
mod setup;
mod tokens;
mod x509;

pub(crate) use certificates::crypto;
pub use certificates::{Certificate, Tls};
pub use gate::Gate;
pub(crate) use gate::{Caller, Denial, Need, bearer};
pub(crate) use pass::Pass;
pub(crate) use port::Peer;
pub use port::{Port, PortError, Security};
pub use renewal::{Renewed, renew};
pub use setup::set_up;
pub use tokens::{Grant, ReaderEdit, Role, TokenFile, read_secret};
pub(crate) use tokens::{hex, new_token};
