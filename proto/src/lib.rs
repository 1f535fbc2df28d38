//! The rollcall.v1 gRPC services and messages.
