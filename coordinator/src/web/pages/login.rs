//! Logging in with a token, and out.

use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Redirect, Response};
use axum::{Extension, Form};
use maud::{Markup, html};
use rollcall_proto::transport::Secret;
use serde::Deserialize;

use super::{Problem, shell};
use crate::access::{Need, Peer, Role};
use crate::web::App;
use crate::web::guard::status_of;

#[derive(Deserialize)]
pub(crate) struct Login {
    token: String,
}

fn page(problem: Option<String>) -> Markup {
    let body = html! { main #main { section.card.narrow { form.stack method="post" action="/login" {
            h1 { "Log in" }
            @if let Some(problem) = problem { p.banner.error #problem role="alert" { "Not logged in: " (problem) "." } }
            // Password managers file a secret under a name.
    input type="text" autocomplete="username" value="Rollcall token" hidden;
    label {
                "Token" input #token type="password" name="token" required autofocus autocomplete="current-password";
                small { "A viewer's or an operator's. " code { "rollcall token add" } " makes one." }
            }
            button.primary { "Log in" }
        } } } };
    shell("Log in", html! {}, body)
}

pub(crate) async fn form(State(web): App) -> Response {
    if web.gate.is_on() { page(None).into_response() } else { Redirect::to("/").into_response() }
}

pub(crate) async fn log_in(State(web): App, Extension(peer): Extension<Peer>, Form(login): Form<Login>) -> Response {
    let token = Secret::new(&login.token);
    match web.gate.admit(Some(&peer), Some(token.expose()), Need::Role(Role::Viewer)) {
        Err(denial) => (status_of(denial), page(Some(denial.to_string()))).into_response(),
        Ok(_) if !web.gate.is_on() => Redirect::to("/").into_response(),
        Ok(_) => match web.sessions.start(token, web.has_tls) {
            Ok(cookie) => ([(header::SET_COOKIE, cookie)], Redirect::to("/")).into_response(),
            Err(error) => Problem(StatusCode::INTERNAL_SERVER_ERROR, error.to_string()).into_response(),
        },
    }
}

pub(crate) async fn log_out(State(web): App, headers: HeaderMap) -> impl IntoResponse {
    ([(header::SET_COOKIE, web.sessions.end(&headers))], Redirect::to("/login"))
}
