//! Who may connect, and what they may do: ports, TLS, tokens and roles.

mod certificates;
mod gate;
mod pass;
mod port;
mod setup;
mod tokens;

pub use certificates::Tls;
pub(crate) use certificates::crypto;
pub use gate::Gate;
pub(crate) use gate::{Caller, Denial, Need, bearer};
pub(crate) use pass::Pass;
pub(crate) use port::Peer;
pub use port::{Port, PortError, Security};
pub use setup::set_up;
pub use tokens::{Grant, Role, TokenFile, read_secret};
pub(crate) use tokens::{hex, new_token};
