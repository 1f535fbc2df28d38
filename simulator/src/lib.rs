//! Simulated worlds, and local clusters that audit them with the same coordinator and agents as a deployment.
//!
//! ```
//! use rollcall_coordinator::audit::Request;
//! use rollcall_simulator::{Channel, Cluster, Scenario, Stock, Wiring};
//!
//! # #[tokio::main]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let stock = Stock { missing_rate: 0.02, ..Stock::default() };
//! let scenario = Scenario::on_grid(2, 2, 1000, &stock)?;
//! let site = scenario.build(Channel::default())?;
//! let cluster = Cluster::start(site.facility.clone(), site.world.clone(), Wiring::Grpc).await?;
//! let outcome = cluster.audit(Request::new(site.inventory.clone())).await;
//! assert_eq!(outcome.counts().missing, 20);
//! assert_eq!(site.check(&outcome).wrong(), 0);
//! cluster.stop().await;
//! # Ok(())
//! # }
//! ```

mod baselines;
mod cluster;
pub mod compare;
mod demo;
mod scenario;
mod site;
mod world;

pub use cluster::{Cluster, MemoryDial, Wiring};
pub use demo::demonstrate;
pub use scenario::{Layout, Scenario, Stock};
pub use site::{Site, Truth};
pub use world::{Channel, Flaws, LlrpOptions, LlrpReader, World, WorldRadio, serve_world};
