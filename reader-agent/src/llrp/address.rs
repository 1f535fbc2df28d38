//! Reaches a reader on the network, with or without TLS.

use std::io;
use std::str::FromStr;

use async_trait::async_trait;
use tokio::net::TcpStream;

use super::tls::{self, Trust};
use super::{Connect, Socket};

const PLAIN_PORT: u16 = 5084;
const TLS_PORT: u16 = 5085;

/// A reader on the network: `llrp://HOST[:PORT]`, or `llrps://` for TLS. The port is 5084 or 5085 unless given.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Address {
    host: String,
    port: u16,
    /// Set when it speaks TLS.
    trust: Option<Trust>,
}

impl Address {
    /// Says how an `llrps://` reader proves who it is, in place of the system's authorities. It is an error for an
    /// `llrp://` reader to have a pinned certificate, since nothing would check it.
    pub fn trusting(self, trust: Trust) -> Result<Self, String> {
        if self.trust.is_none() && trust.is_pin() {
            return Err(format!("{} has a pinned certificate and no TLS; write its address with llrps://", self.host));
        }
        Ok(Self { trust: self.trust.map(|_| trust), ..self })
    }
}

impl FromStr for Address {
    type Err = String;

    fn from_str(url: &str) -> Result<Self, String> {
        let parse = || {
            let uri = url.parse::<tonic::transport::Uri>().ok().filter(|uri| uri.path() == "/")?;
            let (default_port, trust) = match uri.scheme_str()? {
                "llrp" => (PLAIN_PORT, None),
                "llrps" => (TLS_PORT, Some(Trust::default())),
                _ => return None,
            };
            let authority = uri.authority()?;
            let host = uri.host().filter(|host| !host.is_empty())?;
            let port = if authority.as_str() == host { default_port } else { authority.port_u16()? };
            Some(Self { host: host.trim_matches(['[', ']']).into(), port, trust })
        };
        parse().ok_or_else(|| {
            format!("cannot use the address {url:?}: write it as llrp://HOST or llrp://HOST:PORT, or llrps:// for TLS")
        })
    }
}

#[async_trait]
impl Connect for Address {
    async fn connect(&self) -> io::Result<Box<dyn Socket>> {
        let named =
            |error: io::Error| io::Error::new(error.kind(), format!("{} port {}: {error}", self.host, self.port));
        let stream = TcpStream::connect((self.host.as_str(), self.port)).await.map_err(named)?;
        stream.set_nodelay(true)?;
        match &self.trust {
            Some(trust) => Ok(Box::new(tls::connect(&self.host, stream, trust).await.map_err(named)?)),
            None => Ok(Box::new(stream)),
        }
    }
}
