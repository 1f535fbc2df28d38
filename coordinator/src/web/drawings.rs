//! The floors' drawings. Each goes by a digest of its content, so a page that refreshes need not fetch it again.

use axum::body::Bytes;
use axum::extract::{Path, State};
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};

use super::{App, pages};

pub(super) async fn one(State(web): App, Path(digest): Path<String>) -> Response {
    let facility = web.service.hub.facility();
    let mut drawings = facility.floors().iter().filter_map(|floor| floor.drawing.as_ref());
    let Some(drawing) = drawings.find(|drawing| drawing.digest == digest) else {
        return pages::not_found().await.into_response();
    };
    let headers = [(CONTENT_TYPE, drawing.media_type), (CACHE_CONTROL, "private, max-age=3600")];
    (headers, Bytes::from_owner(drawing.bytes.clone())).into_response()
}
