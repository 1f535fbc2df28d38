//! A coordinator and an agent for each reader, on this machine.

use std::io;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use rollcall_agent::{Agent, Dial, Downlink, GrpcDial, GrpcRadio, LinkError};
use rollcall_coordinator::access::{Gate, Port};
use rollcall_coordinator::audit::{self, Outcome, Request};
use rollcall_coordinator::facility::Facility;
use rollcall_coordinator::grpc::serve_agents;
use rollcall_coordinator::hub::{Hub, Patience};
use rollcall_proto::transport;
use rollcall_proto::v1::{FromAgent, from_agent};

use tokio::process::{Child, Command};
use tokio::sync::mpsc::UnboundedReceiver;
use tokio::task::JoinSet;
use tokio_stream::StreamExt;
use tokio_stream::wrappers::{ReceiverStream, UnboundedReceiverStream};
use tokio_util::sync::CancellationToken;

use crate::{World, serve_world};

/// Thousands of agents may share two cores with the world, so a simulation waits far longer than a deployment.
const PATIENCE: Duration = Duration::from_secs(30);
/// Agents of one process share a connection with this many others, so that they need few sockets.
const AGENTS_PER_CONNECTION: usize = 128;

/// How the parts of a cluster reach each other. Each way gives the same audit.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wiring {
    /// By channels, with no sockets. It is the quickest, and works on virtual time.
    Memory,
    /// By gRPC on loopback, in this process.
    Grpc,
    /// By gRPC on loopback, with each agent a process of this `rollcall` binary.
    Processes(PathBuf),
}

/// A running cluster. Dropping it ends every part of it.
pub struct Cluster {
    hub: Arc<Hub>,
    stop: CancellationToken,
    agents: JoinSet<Result<(), LinkError>>,
    servers: JoinSet<()>,
    children: Vec<Child>,
}

impl Cluster {
    /// Starts a coordinator for `facility`, and an agent in `world` for each enabled reader.
    pub async fn start(facility: Facility, world: Arc<World>, wiring: Wiring) -> io::Result<Self> {
        let mut patience = Patience::default();
        // The world is new, so no earlier coordinator has granted a lease in it.
        (patience.lease, patience.agents, patience.earlier_leases) = (PATIENCE, PATIENCE, Duration::ZERO);
        let hub = Arc::new(Hub::new(facility, patience));
        let readers: Vec<_> = hub.facility().readers().iter().filter(|it| it.enabled).map(|it| it.id.clone()).collect();
        let (stop, agents, servers) = (CancellationToken::new(), JoinSet::new(), JoinSet::new());
        let mut cluster = Self { hub: hub.clone(), stop, agents, servers, children: Vec::new() };

        if wiring == Wiring::Memory {
            for id in &readers {
                let unknown = || io::Error::other(format!("the world has no reader {:?}", id.as_str()));
                let agent = Agent::new(id.as_str(), Arc::new(world.radio(id.as_str()).ok_or_else(unknown)?));
                cluster.spawn(agent, MemoryDial::new(hub.clone()));
            }
            return Ok(cluster);
        }

        let (for_agents, for_radios) = (Port::local().await?, Port::local().await?);
        let (coordinator, radio) = (for_agents.url("http"), for_radios.url("grpc"));
        cluster.servers.spawn(serve_agents(hub, for_agents));
        cluster.servers.spawn(serve_world(world, for_radios, Gate::open()));
        for readers in readers.chunks(AGENTS_PER_CONNECTION) {
            let dial = |url| transport::dial(url, &transport::Credentials::default()).map_err(io::Error::other);
            let (to_coordinator, to_world) = (GrpcDial::new(dial(&coordinator)?), dial(&radio)?);
            for id in readers.iter().map(|id| id.as_str()) {
                match &wiring {
                    Wiring::Processes(program) => cluster.children.push(launch(program, id, &coordinator, &radio)?),
                    _ => {
                        let agent = Agent::new(id, Arc::new(GrpcRadio::new(to_world.clone(), id)));
                        cluster.spawn(agent, to_coordinator.clone());
                    }
                }
            }
        }
        Ok(cluster)
    }

    fn spawn(&mut self, agent: Agent, coordinator: impl Dial) {
        self.agents.spawn(agent.with_patience(PATIENCE).run(coordinator, self.stop.child_token()));
    }

    /// The coordinator's hub.
    pub fn hub(&self) -> &Arc<Hub> {
        &self.hub
    }

    /// Runs an audit.
    pub async fn audit(&self, request: Request) -> Outcome {
        audit::run(&self.hub, request).await
    }

    /// Ends the agents and then the servers, and waits until no process of the cluster is left.
    pub async fn stop(mut self) {
        self.stop.cancel();
        while self.agents.join_next().await.is_some() {}
        self.children.iter_mut().for_each(|child| drop(child.start_kill()));
        for child in &mut self.children {
            let _ = child.wait().await;
        }
        self.servers.shutdown().await;
    }
}

/// Starts an agent that ends when its standard input does, which happens however this process dies.
fn launch(program: &Path, reader: &str, coordinator: &str, radio: &str) -> io::Result<Child> {
    let ours = |name: &std::ffi::OsStr| name.as_encoded_bytes().starts_with(b"ROLLCALL_");
    Command::new(program)
        .args(["agent", &format!("--reader={reader}"), "--coordinator", coordinator, "--radio", radio])
        .args(["--log", "error", "--until-stdin-closes"])
        .env_clear()
        .envs(std::env::vars_os().filter(|(name, _)| !ours(name)))
        .env("TOKIO_WORKER_THREADS", "1")
        .env("ROLLCALL_RADIO_TIMEOUT", format!("{}s", PATIENCE.as_secs()))
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .kill_on_drop(true)
        .spawn()
        .map_err(|error| io::Error::new(error.kind(), format!("cannot start an agent's process: {error}")))
}

/// Links an agent straight to a hub of this process.
#[derive(Clone)]
pub struct MemoryDial(Arc<Hub>);

impl MemoryDial {
    /// Dials `hub`.
    pub fn new(hub: Arc<Hub>) -> Self {
        Self(hub)
    }
}

#[async_trait]
impl Dial for MemoryDial {
    async fn dial(&self, mut uplink: UnboundedReceiver<FromAgent>) -> Result<Downlink, LinkError> {
        let Some(from_agent::Message::Hello(hello)) = uplink.recv().await.and_then(|first| first.message) else {
            return Err(LinkError::Broken("a link must start with a Hello".into()));
        };
        Ok(Box::pin(ReceiverStream::new(self.0.link(hello, UnboundedReceiverStream::new(uplink))).map(Ok)))
    }
}
