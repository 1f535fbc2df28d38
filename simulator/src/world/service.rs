//! Serves a world through the `Radio` service.

use std::sync::Arc;

use rollcall_agent::{Radio, RadioError};
use rollcall_coordinator::access::{Gate, Port};
use rollcall_proto::MAX_MESSAGE_BYTES;
use rollcall_proto::v1::radio_server::{self, RadioServer};
use rollcall_proto::v1::{self, Done};
use tonic::service::Routes;
use tonic::{Request, Response, Status};

use super::{World, WorldRadio};

/// Serves every reader of `world` until the future is dropped.
pub async fn serve_world(world: Arc<World>, port: Port, gate: Arc<Gate>) {
    let service = RadioServer::new(Radios(world)).max_decoding_message_size(MAX_MESSAGE_BYTES);
    port.serve_grpc(gate.guard_for_agents(Routes::new(service))).await;
}

struct Radios(Arc<World>);

type Answer<T> = Result<Response<T>, Status>;

impl Radios {
    fn of(&self, reader: &str) -> Result<WorldRadio, Status> {
        let unknown = || Status::not_found("the world has no reader with this ID; check its facility file");
        self.0.radio(reader).ok_or_else(unknown)
    }
}

fn answer<T>(result: Result<T, RadioError>) -> Answer<T> {
    result.map(Response::new).map_err(|error| match error {
        RadioError::NoLease => Status::failed_precondition(error.to_string()),
        RadioError::BadRound(cause) => Status::invalid_argument(cause),
        _ => Status::unavailable(error.to_string()),
    })
}

#[tonic::async_trait]
impl radio_server::Radio for Radios {
    async fn describe(&self, request: Request<v1::DescribeRequest>) -> Answer<v1::RadioInfo> {
        answer(self.of(&request.get_ref().reader)?.describe().await)
    }

    async fn read_clock(&self, request: Request<v1::ReadClockRequest>) -> Answer<v1::Stamp> {
        answer(self.of(&request.get_ref().reader)?.clock().await)
    }

    async fn open(&self, request: Request<v1::OpenRequest>) -> Answer<Done> {
        let v1::OpenRequest { reader, lease, batch } = request.into_inner();
        answer(self.of(&reader)?.open(lease.unwrap_or_default(), batch).await.map(|()| Done {}))
    }

    async fn renew(&self, request: Request<v1::RenewRequest>) -> Answer<Done> {
        let v1::RenewRequest { reader, lease } = request.into_inner();
        answer(self.of(&reader)?.renew(lease.unwrap_or_default()).await.map(|()| Done {}))
    }

    async fn transmit(&self, request: Request<v1::TransmitRequest>) -> Answer<v1::Reply> {
        let v1::TransmitRequest { reader, round } = request.into_inner();
        answer(self.of(&reader)?.transmit(round.unwrap_or_default()).await)
    }

    async fn close(&self, request: Request<v1::CloseRequest>) -> Answer<Done> {
        let v1::CloseRequest { reader, turn } = request.into_inner();
        answer(self.of(&reader)?.close(turn).await.map(|()| Done {}))
    }
}
