//! Starts the service behind its two ports, and stops it cleanly.

use std::sync::Arc;

use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;

use super::{Options, Service};
use crate::access::{Gate, Port};
use crate::facility::Facility;
use crate::hub::Hub;
use crate::store::StoreError;
use crate::{events, grpc, offload, web};

/// A coordinator that has opened its store.
pub struct Server(Arc<Service>);

impl Server {
    /// Opens the store, making or migrating it as needed.
    pub async fn open(facility: Facility, options: Options) -> Result<Self, StoreError> {
        Ok(Self(Arc::new(offload(move || Service::open(facility, options)).await?)))
    }

    /// Where its agents link.
    pub fn hub(&self) -> &Arc<Hub> {
        &self.0.hub
    }

    /// Serves until `stop`. A running audit is then marked as interrupted, and any write to the store is finished.
    pub async fn run(self, grpc: Port, web: Port, gate: Arc<Gate>, stop: CancellationToken) {
        let (service, mut parts) = (self.0, JoinSet::new());
        parts.spawn(grpc.serve_grpc(grpc::routes(&service, &gate).await));
        let pages = web::routes(&service, &gate, web.has_tls());
        parts.spawn(web.serve_web(pages));
        parts.spawn(gate.follow_tokens());
        parts.spawn(service.clone().watch_readers());
        parts.spawn(service.clone().keep_tidy());
        for receiver in &service.options.events.receivers {
            parts.spawn(events::deliver(service.clone(), receiver.clone()));
        }
        if let Some(every) = service.options.audit_every {
            parts.spawn(service.clone().keep_schedule(every));
        }
        stop.cancelled().await;
        service.stop.cancel();
        service.tasks.close();
        service.tasks.wait().await;
        parts.shutdown().await;
        let _ = service.write(|_, writer| writer.checkpoint()).await;
    }
}
