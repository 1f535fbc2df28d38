//! The coordinator's web port: the dashboard, the JSON API, metrics and the health check.

mod api;
mod drawings;
mod guard;
mod metrics;
mod pages;
mod selection;
mod sessions;
mod status;
mod uploads;

use std::sync::Arc;

use axum::Router;
use axum::extract::{DefaultBodyLimit, State};
use axum::http::header::CONTENT_TYPE;
use axum::middleware::from_fn_with_state;
use axum::routing::{MethodRouter, get, post};

use crate::access::Gate;
use crate::service::Service;
use crate::time::Timestamp;
use crate::view;

/// The largest list that can be uploaded: 256 MiB.
const MAX_UPLOAD_BYTES: usize = 256 << 20;

struct Web {
    service: Arc<Service>,
    gate: Arc<Gate>,
    has_tls: bool,
    started: Timestamp,
    sessions: sessions::Sessions,
    uploads: uploads::Uploads,
}

type App = State<Arc<Web>>;

fn asset(kind: &'static str, content: &'static str) -> MethodRouter<Arc<Web>> {
    get(async move || ([(CONTENT_TYPE, kind)], content))
}

/// Every route is behind `guard`, which asks for a viewer to read and an operator for anything else.
pub(crate) fn routes(service: &Arc<Service>, gate: &Arc<Gate>, has_tls: bool) -> Router {
    let (sessions, uploads) = Default::default();
    let web = Arc::new(Web {
        service: service.clone(),
        gate: gate.clone(),
        has_tls,
        started: Timestamp::now(),
        sessions,
        uploads,
    });
    let large = DefaultBodyLimit::max(MAX_UPLOAD_BYTES);
    Router::new()
        .route("/healthz", get(async || "ok\n"))
        .route("/metrics", get(metrics::scrape))
        .route("/assets/style.css", asset("text/css; charset=utf-8", view::STYLE))
        .route("/assets/live.js", asset("text/javascript; charset=utf-8", include_str!("assets/live.js")))
        .route("/assets/logo.svg", asset("image/svg+xml", include_str!("assets/logo.svg")))
        .route("/login", get(pages::login::form).post(pages::login::log_in))
        .route("/logout", post(pages::login::log_out))
        .route("/", get(pages::overview::page))
        .route("/tags", get(pages::tags::search))
        .route("/tags/{epc}", get(pages::tags::one))
        .route("/changes", get(pages::changes::page))
        .route("/audits", get(pages::audits::history).post(pages::audits::start))
        .route("/audits/{id}", get(pages::audits::one))
        .route("/audits/{id}/cancel", post(pages::audits::cancel))
        .route("/readers", get(pages::readers::page))
        .route("/drawings/{digest}", get(drawings::one))
        .route("/receivers/{id}/skip", post(pages::receivers::skip))
        .route("/list", get(pages::list::form).post(pages::list::preview).layer(large))
        .route("/list/confirm", post(pages::list::confirm))
        .route("/api/v1/openapi.yaml", asset("application/yaml", include_str!("assets/openapi.yaml")))
        .route("/api/v1/status", get(status::status))
        .route("/api/v1/readers", get(api::readers))
        .route("/api/v1/audits", get(api::audits).post(api::start))
        .route("/api/v1/audits/{id}", get(api::audit))
        .route("/api/v1/audits/{id}/cancel", post(api::cancel))
        .route("/api/v1/audits/{id}/tags", get(api::tags))
        .route("/api/v1/audits/{id}/download", get(api::download))
        .route("/api/v1/reload", post(api::reload))
        .route("/api/v1/changes", get(api::changes))
        .route("/api/v1/tags/{epc}", get(api::tag))
        .route("/api/v1/events", get(api::events))
        .route("/api/v1/receivers", get(api::receivers))
        .route("/api/v1/receivers/{id}/skip", post(api::skip))
        .route("/api/v1/inventory", get(api::inventory).post(api::import).layer(large))
        .fallback(pages::not_found)
        .layer(from_fn_with_state(web.clone(), guard::guard))
        .with_state(web)
}
