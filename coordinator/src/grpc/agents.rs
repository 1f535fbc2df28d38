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
use crate::access::{Gate, Grant};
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
        let caller = caller(&request)?;
        let mut uplink = request.into_inner();
        let first = timeout(HELLO_TIMEOUT, uplink.message()).await.unwrap_or(Ok(None))?;
        let Some(from_agent::Message::Hello(hello)) = first.and_then(|first| first.message) else {
            return Err(Status::invalid_argument("a link must start with a Hello"));
        };
        let reader = hello.reader.clone();
        let refusal = not_named(&reader);
        if caller.0.as_ref().is_some_and(|grant| !may_serve(&self.hub, grant, &reader)) {
            return Err(refusal);
        }
        let hub = self.hub.clone();
        let narrowed = self.gate.narrowed(&caller, move |grant| may_serve(&hub, grant, &reader));
        let mut downlink = self.hub.link(hello, uplink.map_while(Result::ok));
        flow(&self.gate, &caller, async move |out| {
            let relay = async {
                while let Some(message) = downlink.recv().await {
                    out.send(message).await?;
                }
                Ok(())
            };
            tokio::select! {
                biased;
                () = narrowed => Err(refusal),
                ended = relay => ended,
            }
        })
    }
}

/// Whether a token names the reader that has or had `id`, by any of that reader's IDs in the facility in force.
fn may_serve(hub: &Hub, grant: &Grant, id: &str) -> bool {
    let facility = hub.facility();
    let Some(index) = facility.resolve(id) else { return grant.names(id) };
    let reader = &facility.readers()[index];
    grant.names(reader.id.as_str()) || reader.formerly.iter().any(|former| grant.names(former.as_str()))
}

fn not_named(reader: &str) -> Status {
    let remedy = "check --reader, or add it with `rollcall token edit NAME --add-readers ID`";
    Status::permission_denied(format!("its token does not name reader {}; {remedy}", quote(reader)))
}
