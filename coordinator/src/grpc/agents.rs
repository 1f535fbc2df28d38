//! The `Agents` service, which hands each stream to the hub.

use std::sync::Arc;
use std::time::Duration;

use rollcall_proto::MAX_MESSAGE_BYTES;
use rollcall_proto::v1::agents_server::{Agents, AgentsServer};
use rollcall_proto::v1::{FromAgent, ToAgent, from_agent};
use tokio::time::timeout;
use tokio_stream::StreamExt;
use tonic::{Request, Status, Streaming};

use super::{Answer, Flow, caller, flow};
use crate::access::Gate;
use crate::hub::Hub;
use crate::input::quote;

const HELLO_TIMEOUT: Duration = Duration::from_secs(10);

pub(super) struct Links {
    hub: Arc<Hub>,
    gate: Arc<Gate>,
}

pub(super) fn service(hub: Arc<Hub>, gate: Arc<Gate>) -> AgentsServer<Links> {
    AgentsServer::new(Links { hub, gate }).max_decoding_message_size(MAX_MESSAGE_BYTES)
}

#[tonic::async_trait]
impl Agents for Links {
    type LinkStream = Flow<ToAgent>;

    async fn link(&self, request: Request<Streaming<FromAgent>>) -> Answer<Self::LinkStream> {
        let (caller, mut uplink) = (caller(&request)?, request.into_inner());
        let first = timeout(HELLO_TIMEOUT, uplink.message()).await.unwrap_or(Ok(None))?;
        let Some(from_agent::Message::Hello(hello)) = first.and_then(|first| first.message) else {
            return Err(Status::invalid_argument("a link must start with a Hello"));
        };
        if !caller.speaks_for(&hello.reader) {
            let reader = quote(&hello.reader);
            let remedy = "check --reader, or make one that does with `rollcall token add`";
            return Err(Status::permission_denied(format!("its token does not name reader {reader}; {remedy}")));
        }
        let mut downlink = self.hub.link(hello, uplink.map_while(Result::ok));
        flow(&self.gate, &caller, async move |out| {
            while let Some(message) = downlink.recv().await {
                out.send(message).await?;
            }
            Ok(())
        })
    }
}
