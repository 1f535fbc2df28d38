//! A receiver's URL, and the login that it may hold.

use axum::http::Uri;
use percent_encoding::percent_decode_str;

/// A user's name and password, with any `%40` and the like decoded.
#[derive(Clone)]
pub(super) struct Login {
    pub user: Vec<u8>,
    pub password: Vec<u8>,
}

pub(super) struct Address {
    /// As it was given.
    pub whole: Uri,
    /// Without the login.
    pub bare: Uri,
    pub login: Option<Login>,
}

impl Address {
    /// Reads a URL that has a host and one of `schemes`.
    pub fn parse(url: &str, schemes: [&str; 2]) -> Option<Self> {
        let whole: Uri = url.parse().ok()?;
        if !schemes.contains(&whole.scheme_str()?) || whole.host()?.is_empty() {
            return None;
        }
        let Some((login, host)) = whole.authority()?.as_str().rsplit_once('@') else {
            return Some(Self { bare: whole.clone(), whole, login: None });
        };
        let (user, password) = login.split_once(':').unwrap_or((login, ""));
        let login =
            Login { user: percent_decode_str(user).collect(), password: percent_decode_str(password).collect() };
        let mut parts = whole.clone().into_parts();
        parts.authority = Some(host.parse().ok()?);
        Some(Self { bare: Uri::from_parts(parts).ok()?, whole, login: Some(login) })
    }
}
