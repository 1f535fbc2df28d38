//! The `Agents` service, which hands each stream to the hub.

use std::pin::Pin;
use std::sync::Arc;
use std::time::Duration;

use rollcall_proto::v1::agents_server::{Agents, AgentsServer};
use rollcall_proto::v1::{FromAgent, ToAgent, from_agent};
use rollcall_proto::{MAX_MESSAGE_BYTES, transport};
use tokio::net::TcpListener;
use tokio::time::timeout;
use tokio_stream::wrappers::ReceiverStream;
use tokio_stream::{Stream, StreamExt};
use tonic::{Request, Response, Status, Streaming};

use crate::hub::Hub;

const HELLO_TIMEOUT: Duration = Duration::from_secs(10);

/// Serves the `Agents` service alone, with no TLS and no tokens, for a cluster on loopback.
pub async fn serve_agents(hub: Arc<Hub>, listener: TcpListener) -> Result<(), tonic::transport::Error> {
    let service = AgentsServer::new(AgentLinks { hub }).max_decoding_message_size(MAX_MESSAGE_BYTES);
    transport::server().add_service(service).serve_with_incoming(transport::incoming(listener)).await
}

struct AgentLinks {
    hub: Arc<Hub>,
}

#[tonic::async_trait]
impl Agents for AgentLinks {
    type LinkStream = Pin<Box<dyn Stream<Item = Result<ToAgent, Status>> + Send>>;

    async fn link(&self, request: Request<Streaming<FromAgent>>) -> Result<Response<Self::LinkStream>, Status> {
        let mut uplink = request.into_inner();
        let first = timeout(HELLO_TIMEOUT, uplink.message()).await.unwrap_or(Ok(None))?;
        let Some(from_agent::Message::Hello(hello)) = first.and_then(|first| first.message) else {
            return Err(Status::invalid_argument("a link must start with a Hello"));
        };
        let downlink = self.hub.link(hello, uplink.map_while(Result::ok));
        Ok(Response::new(Box::pin(ReceiverStream::new(downlink).map(Ok))))
    }
}
