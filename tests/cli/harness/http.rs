//! Requests to the web port.

use std::sync::Arc;

use tokio_rustls::rustls::crypto::{CryptoProvider, ring};
use ureq::tls::{Certificate, RootCerts, TlsConfig};

use super::Cluster;

#[allow(deprecated, reason = "the provider that Rollcall itself uses")]
pub fn crypto() -> Arc<CryptoProvider> {
    Arc::new(ring::default_provider())
}

pub struct Http {
    agent: ureq::Agent,
    base: String,
}

impl Http {
    /// A client that trusts the cluster's `site/ca.crt`, if it has one, and follows no redirect.
    pub fn new(cluster: &Cluster) -> Self {
        let ca = std::fs::read(cluster.folder.path().join("site/ca.crt")).ok();
        let roots: Vec<_> = ca.iter().map(|pem| Certificate::from_pem(pem).unwrap()).collect();
        let tls = TlsConfig::builder()
            .unversioned_rustls_crypto_provider(crypto())
            .root_certs(RootCerts::new_with_certs(&roots))
            .build();
        let config = ureq::Agent::config_builder().http_status_as_error(false).max_redirects(0).proxy(None);
        Self { agent: config.tls_config(tls).build().into(), base: cluster.web.clone() }
    }

    /// Gives the status and the body.
    pub fn get(&self, path: &str, headers: &[(&str, &str)]) -> (u16, String) {
        let response = self.send("GET", path, headers, b"");
        (response.status().as_u16(), String::from_utf8_lossy(response.body()).into_owned())
    }

    pub fn send(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: &[u8],
    ) -> ureq::http::Response<Vec<u8>> {
        let request = ureq::http::Request::builder().method(method).uri(format!("{}{path}", self.base));
        let request = headers.iter().fold(request, |request, &(name, value)| request.header(name, value));
        let response = match method {
            "GET" => self.agent.run(request.body(()).unwrap()),
            _ => self.agent.run(request.body(body).unwrap()),
        };
        response.unwrap().map(|mut body| body.read_to_vec().unwrap())
    }
}
