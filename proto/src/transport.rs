//! How every Rollcall client dials and every server listens.

use std::error::Error;
use std::time::Duration;

use tonic::transport::server::TcpIncoming;
use tonic::transport::{Channel, Endpoint, Server, Uri};

// HTTP/2 keepalive is off by default, and without it a partitioned stream hangs for minutes.
const KEEPALIVE_EVERY: Duration = Duration::from_secs(5);
const KEEPALIVE_TIMEOUT: Duration = Duration::from_secs(10);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);

/// An address that cannot be dialled.
#[derive(Debug, thiserror::Error)]
#[error("cannot use the address {url:?}: {cause}")]
pub struct AddressError {
    url: String,
    cause: String,
}

/// A channel to `url` that connects when first used, and again after each failure.
pub fn dial(url: &str) -> Result<Channel, AddressError> {
    let refuse = |cause: &str| AddressError { url: url.into(), cause: cause.into() };
    let shape = || refuse("write it as http://HOST:PORT");
    let uri: Uri = url.parse().map_err(|_| shape())?;
    let (Some("http" | "grpc"), Some(authority)) = (uri.scheme_str(), uri.authority()) else { return Err(shape()) };
    let endpoint = Endpoint::from_shared(format!("http://{authority}")).map_err(|_| shape())?;
    Ok(endpoint
        .connect_timeout(CONNECT_TIMEOUT)
        .http2_keep_alive_interval(KEEPALIVE_EVERY)
        .keep_alive_timeout(KEEPALIVE_TIMEOUT)
        .connect_lazy())
}

/// A server that notices dead peers.
pub fn server() -> Server {
    Server::builder().http2_keepalive_interval(Some(KEEPALIVE_EVERY)).http2_keepalive_timeout(Some(KEEPALIVE_TIMEOUT))
}

/// The connections of a listener. `Server::tcp_nodelay` does not reach these, and without it each round waits 40 ms.
pub fn incoming(listener: tokio::net::TcpListener) -> TcpIncoming {
    TcpIncoming::from(listener).with_nodelay(Some(true))
}

/// A failed call in plain words: tonic's own message is often just "transport error", so this gives the root cause.
pub fn explain(status: &tonic::Status) -> String {
    let root = std::iter::successors(status.source(), |&error| error.source()).last();
    root.map_or_else(|| status.message().to_owned(), ToString::to_string)
}
