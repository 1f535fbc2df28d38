//! Opens the service, and puts it behind its two ports.

use std::error::Error;
use std::sync::Arc;

use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;

use crate::access::{Caller, Gate, Pass, Port};
use crate::events::Event;
use crate::facility::Facility;
use crate::hub::{Hub, ReaderStatus};
use crate::inventory::{ImportOptions, Inventory};
use crate::report::Report;
use crate::service::{Options, Order, Reloaded, Service};
use crate::store::StoreError;
use crate::{grpc, offload, web};

/// A coordinator that has opened its store.
pub struct Server(Arc<Service>);

/// Has a running coordinator read its facility file and its certificate again.
#[derive(Clone)]
pub struct Reloader(Arc<Service>);

impl Reloader {
    /// It logs what came of it. After an error, everything is as it was.
    pub async fn reload(&self) -> Result<Reloaded, Box<dyn Error + Send + Sync>> {
        Ok(self.0.reload().await?)
    }
}

impl Server {
    /// Opens the store, making or migrating it as needed.
    pub async fn open(facility: Facility, options: Options) -> Result<Self, StoreError> {
        Ok(Self(Arc::new(offload(move || Service::open(facility, options)).await?)))
    }

    /// Where its agents link.
    pub fn hub(&self) -> &Arc<Hub> {
        &self.0.hub
    }

    /// A way to reload it once it runs.
    pub fn reloader(&self) -> Reloader {
        Reloader(self.0.clone())
    }

    /// Serves until `stop`. A running audit is then marked as interrupted, and any write to the store is finished.
    pub async fn run(self, grpc: Port, web: Port, gate: Arc<Gate>, stop: CancellationToken) {
        let service = self.0;
        if let Some(certificate) = grpc.certificate().or_else(|| web.certificate()) {
            service.certificate.get_or_init(|| certificate);
        }
        let mut parts = JoinSet::new();
        parts.spawn(grpc.serve_grpc(grpc::routes(&service, &gate).await));
        let pages = web::routes(&service, &gate, web.has_tls());
        parts.spawn(web.serve_web(pages));
        parts.spawn(gate.follow_tokens());
        service.start(&mut parts);
        stop.cancelled().await;
        service.shut_down(parts).await;
    }
}

/// For tests on virtual time, which cannot go through a port.
#[doc(hidden)]
impl Server {
    pub async fn import(&self, list: Inventory, options: ImportOptions) -> Result<(), Box<dyn Error>> {
        self.0.import(Arc::new(list), options, None, Pass::new(&Gate::open(), Caller(None))).await?;
        Ok(())
    }

    /// Runs an audit, and gives its result and its events.
    pub async fn audit(&self) -> Result<(Arc<Report>, Vec<Event>), Box<dyn Error>> {
        self.audit_zones(Vec::new()).await
    }

    pub async fn audit_zones(&self, only_zones: Vec<String>) -> Result<(Arc<Report>, Vec<Event>), Box<dyn Error>> {
        let told = self.0.outbox.newest();
        let id = self.0.start_audit(Order { only_zones, ..Order::default() }).await?.run.id;
        if let Some(running) = self.0.audits.running() {
            running.over.cancelled().await;
        }
        Ok((self.0.verdicts(Some(id), true).await?, self.0.next_events(told, u32::MAX).await?))
    }

    /// The result of an earlier audit.
    pub async fn report(&self, audit: u64) -> Result<Arc<Report>, Box<dyn Error>> {
        Ok(self.0.verdicts(Some(audit), true).await?)
    }

    /// The readers, with their health.
    pub fn readers(&self) -> Vec<ReaderStatus> {
        self.0.readers()
    }

    pub async fn close(self) {
        self.0.shut_down(JoinSet::new()).await;
    }
}
