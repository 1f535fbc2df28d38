//! The coordinator's gRPC services.

mod agents;

pub use agents::serve_agents;
