//! One connection to a reader: pairs requests with responses, answers keepalives, and gathers what else it says.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::str::FromStr;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use async_trait::async_trait;
use rollcall_common::Epc;
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::sync::{mpsc, oneshot};
use tokio::time::timeout;
use tokio_stream::StreamExt;
use tokio_util::codec::FramedRead;
use tokio_util::sync::CancellationToken;
use tokio_util::task::AbortOnDropHandle;

use super::notices::{self, Event, Reports, TagRead};
use super::wire::numbers::message::*;
use super::wire::{Frame, Framing, Out, WireError};
use super::{down, lock};
use crate::RadioError;

/// How often the reader is asked to show that it is there.
pub(super) const KEEPALIVE_EVERY: Duration = Duration::from_secs(2);
/// A reader that says nothing for this long has dropped off the network.
const SILENCE: Duration = Duration::from_secs(10);
const REQUEST_TIMEOUT: Duration = Duration::from_secs(3);
/// The most tags in one scan. Their EPCs fit one message to the coordinator, however long they are.
const MOST_TAGS: usize = 200_000;

/// A stream of bytes to a reader.
pub trait Socket: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> Socket for T {}

/// A way to reach a reader.
#[async_trait]
pub trait Connect: Send + Sync + 'static {
    /// Opens a new stream to it.
    async fn connect(&self) -> io::Result<Box<dyn Socket>>;
}

/// A reader on the network: `llrp://HOST[:PORT]`, where the port is 5084 unless given.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Address {
    host: String,
    port: u16,
}

impl FromStr for Address {
    type Err = String;

    fn from_str(url: &str) -> Result<Self, String> {
        let uri = url.parse::<tonic::transport::Uri>().ok().filter(|uri| uri.scheme_str() == Some("llrp"));
        let address = uri.as_ref().filter(|uri| uri.path() == "/").and_then(|uri| {
            let (authority, host) = (uri.authority()?, uri.host().filter(|host| !host.is_empty())?);
            let port = if authority.as_str() == host { 5084 } else { authority.port_u16()? };
            Some(Self { host: host.trim_matches(['[', ']']).into(), port })
        });
        address.ok_or_else(|| format!("cannot use the address {url:?}: write it as llrp://HOST or llrp://HOST:PORT"))
    }
}

#[async_trait]
impl Connect for Address {
    async fn connect(&self) -> io::Result<Box<dyn Socket>> {
        let named = |error: io::Error| io::Error::other(format!("{} port {}: {error}", self.host, self.port));
        let stream = TcpStream::connect((self.host.as_str(), self.port)).await.map_err(named)?;
        stream.set_nodelay(true)?;
        Ok(Box::new(stream))
    }
}

/// What the reader has said unasked.
#[derive(Default)]
pub(super) struct Inbox {
    /// The ROSpec whose reads count. Any other's are from an earlier scan, or an earlier client.
    pub rospec: Option<u32>,
    pub reads: BTreeMap<Epc, TagRead>,
    /// Why some reads may have been lost.
    pub trouble: Option<String>,
    /// The ports without an antenna.
    pub unplugged: BTreeSet<u16>,
    /// By the request's ID: the type of its response, and who waits for that.
    waiting: BTreeMap<u32, (u16, oneshot::Sender<Frame>)>,
    last_id: u32,
    broken: Option<RadioError>,
}

pub(super) struct Connection {
    outbox: mpsc::Sender<Frame>,
    inbox: Arc<Mutex<Inbox>>,
    over: CancellationToken,
    _task: AbortOnDropHandle<()>,
}

impl Connection {
    /// Connects, and waits for the reader to accept this client.
    pub async fn open(reader: &dyn Connect) -> Result<Self, RadioError> {
        let socket = timeout(REQUEST_TIMEOUT, reader.connect()).await.unwrap_or(Err(io::ErrorKind::TimedOut.into()));
        let remedy = "check its address, its power and that LLRP is on";
        let socket = socket.or_else(|error| down(format!("cannot reach the reader: {error}; {remedy}")))?;
        let (from, mut to) = tokio::io::split(socket);
        let mut frames = FramedRead::new(from, Framing);
        let greeting = timeout(REQUEST_TIMEOUT, greeting(&mut frames)).await;
        greeting
            .or_else(|_| down("the reader does not answer; it may have hung, or this may not be its LLRP port"))??;

        let (outbox, mut outgoing) = mpsc::channel::<Frame>(64);
        let (inbox, over) = (Arc::<Mutex<Inbox>>::default(), CancellationToken::new());
        let (shared, acks, ended) = (inbox.clone(), outbox.clone(), over.clone());
        let task = tokio::spawn(async move {
            let write = async {
                while let Some(frame) = outgoing.recv().await {
                    to.write_all(&frame.encode()).await.map_err(WireError::Io)?;
                }
                Ok(())
            };
            let broken = tokio::select! {
                result = write => result,
                result = listen(frames, &shared, acks) => result,
                () = ended.cancelled() => Ok(()),
            };
            let mut inbox = lock(&shared);
            inbox.broken = inbox.broken.take().or(broken.err());
            inbox.waiting.clear();
            ended.cancel();
        });
        Ok(Self { outbox, inbox, over, _task: AbortOnDropHandle::new(task) })
    }

    pub fn inbox(&self) -> MutexGuard<'_, Inbox> {
        lock(&self.inbox)
    }

    /// Waits until the connection is lost, and says why it was.
    pub async fn lost(&self) -> RadioError {
        self.over.cancelled().await;
        self.inbox().broken.clone().unwrap_or(RadioError::Down(CLOSED.into()))
    }

    /// Sends a message that has no response.
    pub fn tell(&self, kind: u16) {
        let _ = self.outbox.try_send(Frame::new(kind, 0, Out::new()));
    }

    /// Makes a request. The inner error is the reader's refusal, after which the connection goes on.
    pub async fn ask(&self, kind: u16, body: Out) -> Result<Result<Frame, String>, RadioError> {
        let (respond, response) = oneshot::channel();
        let id = {
            let mut inbox = self.inbox();
            let id = inbox.last_id.checked_add(1).unwrap_or(1);
            inbox.last_id = id;
            inbox.waiting.insert(id, (response_to(kind), respond));
            id
        };
        let exchange = async {
            self.outbox.send(Frame::new(kind, id, body)).await.ok()?;
            response.await.ok()
        };
        match timeout(REQUEST_TIMEOUT, exchange).await {
            Ok(Some(response)) => Ok(notices::refusal(&response)?.map_or(Ok(response), Err)),
            Ok(None) => Err(self.lost().await),
            Err(_) => {
                self.inbox().broken.get_or_insert(RadioError::Down("the reader has stopped answering".into()));
                self.over.cancel();
                Err(self.lost().await)
            }
        }
    }

    /// Makes a request that must not be refused. `purpose` completes "the reader refused to".
    pub async fn require(&self, kind: u16, body: Out, purpose: &str) -> Result<Frame, RadioError> {
        self.ask(kind, body).await?.or_else(|refusal| down(format!("the reader refused to {purpose}: {refusal}")))
    }
}

const CLOSED: &str = "the reader closed the connection";

type Frames = FramedRead<tokio::io::ReadHalf<Box<dyn Socket>>, Framing>;

async fn next(frames: &mut Frames) -> Result<Frame, RadioError> {
    match timeout(SILENCE, frames.next()).await {
        Ok(Some(frame)) => Ok(frame?),
        Ok(None) => down(CLOSED),
        Err(_) => down("the reader has gone silent; check its power and its network"),
    }
}

async fn greeting(frames: &mut Frames) -> Result<(), RadioError> {
    loop {
        let frame = next(frames).await?;
        for event in if frame.kind == READER_EVENT_NOTIFICATION { notices::events(&frame)? } else { Vec::new() } {
            match event {
                Event::Welcome => return Ok(()),
                Event::Refused { taken: true } => return down("the reader already has another client; stop that one"),
                Event::Refused { .. } => return down("the reader refused the connection; see its own log"),
                _ => {}
            }
        }
    }
}

async fn listen(mut frames: Frames, inbox: &Mutex<Inbox>, acks: mpsc::Sender<Frame>) -> Result<(), RadioError> {
    let mut reports = Reports::default();
    loop {
        let frame = next(&mut frames).await?;
        let mut inbox = lock(inbox);
        match frame.kind {
            KEEPALIVE => drop(acks.try_send(Frame::new(KEEPALIVE_ACK, frame.id, Out::new()))),
            RO_ACCESS_REPORT => reports.decode(&frame)?.into_iter().for_each(|read| inbox.add(read)),
            READER_EVENT_NOTIFICATION => notices::events(&frame)?.into_iter().try_for_each(|it| inbox.note(it))?,
            _ => inbox.respond(frame),
        }
    }
}

impl Inbox {
    fn add(&mut self, read: TagRead) {
        if self.reads.len() >= MOST_TAGS {
            self.trouble = Some(format!("the reader hears more than {MOST_TAGS} tags"));
        } else if self.rospec.is_some_and(|ours| read.rospec.is_none_or(|rospec| rospec == ours)) {
            self.reads.insert(read.epc.clone(), read);
        }
    }

    fn note(&mut self, event: Event) -> Result<(), RadioError> {
        match event {
            Event::Closing => return down(CLOSED),
            Event::Antenna { port, connected: false } => drop(self.unplugged.insert(port)),
            // One that comes back in mid-scan has still missed a part of it.
            Event::Antenna { port, connected: true } if self.rospec.is_none() => drop(self.unplugged.remove(&port)),
            Event::Trouble(trouble) => self.trouble = Some(trouble),
            _ => {}
        }
        Ok(())
    }

    fn respond(&mut self, frame: Frame) {
        // A reader that cannot make out a request may not know its ID either.
        let oldest = self.waiting.keys().next().copied().filter(|_| frame.kind == ERROR_MESSAGE && frame.id == 0);
        let id = oldest.unwrap_or(frame.id);
        if self.waiting.get(&id).is_some_and(|&(kind, _)| frame.kind == kind || frame.kind == ERROR_MESSAGE)
            && let Some((_, respond)) = self.waiting.remove(&id)
        {
            let _ = respond.send(frame);
        }
    }
}
