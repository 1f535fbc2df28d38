//! A world and an agent for each reader, each a process, around a coordinator in the test.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use rollcall_coordinator::facility::Facility;
use rollcall_coordinator::grpc::serve_agents;
use rollcall_coordinator::hub::{Hub, Patience};

use super::{Folder, Process};

pub struct Cluster {
    pub agents: BTreeMap<String, Process>,
    pub world: Process,
    pub hub: Arc<Hub>,
}

impl Cluster {
    /// Starts the folder's `facility.toml` and `world.csv`.
    pub async fn start(folder: &Folder) -> Self {
        let mut patience = Patience::default();
        (patience.agents, patience.earlier_leases) = (Duration::from_secs(60), Duration::ZERO);
        let hub = Arc::new(Hub::new(Facility::load(&folder.path().join("facility.toml")).unwrap(), patience));
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let coordinator = listener.local_addr().unwrap();
        tokio::spawn(serve_agents(hub.clone(), listener));

        let world = folder.start("world facility.toml world.csv --listen 127.0.0.1:0");
        let radio = world.word_after("serving the world on ");
        let agent =
            |id| folder.start(&format!("agent --reader {id} --coordinator http://{coordinator} --radio {radio}"));
        let agents = hub.facility().readers().iter().map(|it| (it.id.to_string(), agent(&it.id))).collect();
        Self { agents, world, hub }
    }
}
