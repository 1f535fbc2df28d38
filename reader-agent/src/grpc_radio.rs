//! A radio behind the `Radio` service: a served world, or a software-defined radio.

use async_trait::async_trait;
use rollcall_proto::transport::Connection;
use rollcall_proto::v1::radio_client::RadioClient;
use rollcall_proto::v1::{self, Lease, RadioInfo, Reply, Round, Stamp};
use rollcall_proto::{MAX_MESSAGE_BYTES, transport};

use tonic::{Code, Response, Status};

use crate::{Radio, RadioError};

/// One reader of a `Radio` service.
#[derive(Debug, Clone)]
pub struct GrpcRadio {
    client: RadioClient<Connection>,
    reader: String,
}

impl GrpcRadio {
    /// The radio that the service at the end of `connection` knows as `reader`.
    pub fn new(connection: Connection, reader: &str) -> Self {
        Self {
            client: RadioClient::new(connection).max_decoding_message_size(MAX_MESSAGE_BYTES),
            reader: reader.into(),
        }
    }
}

fn answer<T>(result: Result<Response<T>, Status>) -> Result<T, RadioError> {
    result.map(Response::into_inner).map_err(|status| match status.code() {
        Code::FailedPrecondition => RadioError::NoLease,
        Code::InvalidArgument => RadioError::BadRound(status.message().into()),
        _ => RadioError::Down(format!("cannot use the radio: {}", transport::explain(&status))),
    })
}

#[async_trait]
impl Radio for GrpcRadio {
    async fn describe(&self) -> Result<RadioInfo, RadioError> {
        answer(self.client.clone().describe(v1::DescribeRequest { reader: self.reader.clone() }).await)
    }

    async fn clock(&self) -> Result<Stamp, RadioError> {
        answer(self.client.clone().read_clock(v1::ReadClockRequest { reader: self.reader.clone() }).await)
    }

    async fn open(&self, lease: Lease, batch: u32) -> Result<(), RadioError> {
        let request = v1::OpenRequest { reader: self.reader.clone(), lease: Some(lease), batch };
        answer(self.client.clone().open(request).await).map(drop)
    }

    async fn renew(&self, lease: Lease) -> Result<(), RadioError> {
        let request = v1::RenewRequest { reader: self.reader.clone(), lease: Some(lease) };
        answer(self.client.clone().renew(request).await).map(drop)
    }

    async fn transmit(&self, round: Round) -> Result<Reply, RadioError> {
        let request = v1::TransmitRequest { reader: self.reader.clone(), round: Some(round) };
        answer(self.client.clone().transmit(request).await)
    }

    async fn close(&self, turn: u64) -> Result<(), RadioError> {
        answer(self.client.clone().close(v1::CloseRequest { reader: self.reader.clone(), turn }).await).map(drop)
    }
}
