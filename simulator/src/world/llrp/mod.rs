//! A reader of the world behind LLRP, for trying commodity readers without hardware.

mod device;
mod messages;
mod rospec;

use std::sync::{Arc, Mutex};

use rollcall_agent::llrp::Socket;
use rollcall_agent::llrp::wire::numbers::message::CLOSE_CONNECTION;
use rollcall_agent::llrp::wire::{Frame, Framing, WireError};
use tokio::io::AsyncWriteExt;
use tokio::net::TcpListener;
use tokio::task::JoinSet;
use tokio_stream::StreamExt;
use tokio_util::codec::FramedRead;

use super::{World, lock};
use device::Device;

/// How a simulated LLRP reader behaves.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct LlrpOptions {
    /// The chance that a scan misses a tag. A ROSpec that lasts over a second gives each tag a chance in each second.
    pub miss_rate: f64,
    /// Whether it can reset tags' session flags. Most readers cannot.
    pub state_aware: bool,
}

/// One reader of a [`World`], as an LLRP 1.0.1 reader with one antenna. It takes one client at a time.
#[derive(Clone)]
pub struct LlrpReader {
    device: Arc<Mutex<Device>>,
    client: Arc<tokio::sync::Mutex<()>>,
}

impl LlrpReader {
    /// The reader with this ID, if the world has one.
    pub fn new(world: &Arc<World>, reader: &str, options: LlrpOptions) -> Option<Self> {
        let device = Device::new(world.clone(), world.facility.index_of(reader)?, options);
        Some(Self { device: Arc::new(Mutex::new(device)), client: Arc::default() })
    }

    /// Serves clients until the future is dropped.
    pub async fn listen(self, listener: TcpListener) {
        let mut clients = JoinSet::new();
        loop {
            let Ok((stream, _)) = listener.accept().await else {
                tokio::time::sleep(std::time::Duration::from_millis(200)).await;
                continue;
            };
            let _ = stream.set_nodelay(true);
            while clients.try_join_next().is_some() {}
            clients.spawn(self.clone().serve(stream));
        }
    }

    /// Serves one client until it goes. A ROSpec that it leaves running transmits until its duration ends.
    pub async fn serve(self, socket: impl Socket) {
        if let Err(error) = self.converse(socket).await {
            tracing::debug!("an LLRP client is gone: {error}");
        }
    }

    async fn converse(&self, socket: impl Socket) -> Result<(), WireError> {
        let (from, mut to) = tokio::io::split(socket);
        let (mut requests, only_client) = (FramedRead::new(from, Framing), self.client.try_lock());
        let greeting = lock(&self.device).greeting(only_client.is_err());
        to.write_all(&greeting.encode()).await?;
        let mut open = only_client.is_ok();
        while open {
            let due = lock(&self.device).advance();
            self.flush(&mut to).await?;
            if let Ok(request) = tokio::time::timeout_at(due, requests.next()).await {
                let Some(request) = request.transpose()? else { break };
                lock(&self.device).handle(&request);
                self.flush(&mut to).await?;
                open = request.kind != CLOSE_CONNECTION;
            }
        }
        Ok(())
    }

    async fn flush(&self, to: &mut (impl AsyncWriteExt + Unpin)) -> std::io::Result<()> {
        let frames = std::mem::take(&mut lock(&self.device).outbox);
        to.write_all(&frames.iter().flat_map(Frame::encode).collect::<Vec<_>>()).await
    }
}
