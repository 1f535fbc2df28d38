//! The coordinator's web port.

mod metrics;

use std::sync::Arc;

use axum::Router;
use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use axum::routing::get;

use crate::access::{Denial, Gate, Need, Role, bearer};
use crate::service::Service;

pub(crate) fn routes(service: &Arc<Service>, gate: &Arc<Gate>) -> Router {
    Router::new()
        .route("/healthz", get(async || "ok\n"))
        .route("/metrics", get(metrics::scrape))
        .layer(from_fn_with_state(gate.clone(), guard))
        .with_state(service.clone())
}

async fn guard(State(gate): State<Arc<Gate>>, request: Request, next: Next) -> Response {
    let need = if request.uri().path() == "/healthz" { Need::Nothing } else { Need::Role(Role::Viewer) };
    let denial = match gate.admit(request.extensions().get(), bearer(request.headers()), need) {
        Ok(_) => return next.run(request).await,
        Err(denial) => denial,
    };
    let status = match denial {
        Denial::Missing | Denial::Wrong => StatusCode::UNAUTHORIZED,
        Denial::Role(_) => StatusCode::FORBIDDEN,
        Denial::TooMany => StatusCode::TOO_MANY_REQUESTS,
        Denial::Unreadable => StatusCode::SERVICE_UNAVAILABLE,
    };
    (status, denial.to_string()).into_response()
}
