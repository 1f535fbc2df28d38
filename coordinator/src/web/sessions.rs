//! Browsers that have logged in. A session stands for a token, so revoking the token ends it.

use std::collections::HashMap;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use axum::http::{HeaderMap, header};
use rollcall_proto::transport::Secret;

use crate::access::new_token;
use crate::lock;

const COOKIE: &str = "rollcall_session";
const LIFETIME: Duration = Duration::from_secs(12 * 3600);
/// One token's sessions past this many end its oldest.
const MOST_FOR_A_TOKEN: usize = 500;

#[derive(Default)]
pub(super) struct Sessions(Mutex<HashMap<String, (Secret, Instant)>>);

fn session_in(headers: &HeaderMap) -> Option<&str> {
    let mut cookies =
        headers.get_all(header::COOKIE).iter().filter_map(|it| it.to_str().ok()).flat_map(|it| it.split(';'));
    cookies.find_map(|cookie| cookie.trim().strip_prefix(COOKIE)?.strip_prefix('='))
}

impl Sessions {
    /// Starts a session, and gives its `Set-Cookie`.
    pub fn start(&self, token: Secret, has_tls: bool) -> std::io::Result<String> {
        let (id, mut sessions) = (new_token()?.expose().replace("rollcall_", ""), lock(&self.0));
        sessions.retain(|_, (_, started)| started.elapsed() < LIFETIME);
        let its: Vec<_> = sessions.iter().filter(|(_, it)| it.0 == token).map(|(id, it)| (it.1, id.clone())).collect();
        its.iter().min().filter(|_| its.len() >= MOST_FOR_A_TOKEN).and_then(|(_, oldest)| sessions.remove(oldest));
        sessions.insert(id.clone(), (token, Instant::now()));
        Ok(format!("{COOKIE}={id}; Path=/; HttpOnly; SameSite=Lax{}", if has_tls { "; Secure" } else { "" }))
    }

    pub fn token(&self, headers: &HeaderMap) -> Option<Secret> {
        lock(&self.0)
            .get(session_in(headers)?)
            .filter(|(_, started)| started.elapsed() < LIFETIME)
            .map(|it| it.0.clone())
    }

    /// Ends a session, and gives the `Set-Cookie` that clears it.
    pub fn end(&self, headers: &HeaderMap) -> String {
        session_in(headers).and_then(|id| lock(&self.0).remove(id));
        format!("{COOKIE}=; Path=/; Max-Age=0")
    }
}
