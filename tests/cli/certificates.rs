//! Renewing the server's certificate, taking it up while running, and the warnings before it expires.
#![cfg(unix)]

use std::fs::{File, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use rcgen::{
    BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair, KeyUsagePurpose, date_time_ymd,
};
use rollcall_coordinator::access::{Port, Security, Tls};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;
use tokio_rustls::client::TlsStream;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, ServerName};
use tokio_rustls::rustls::{ClientConfig, RootCertStore};
use tonic::service::Routes;

use crate::harness::{Cluster, Folder, Http, crypto};

fn site() -> Folder {
    let folder = Folder::with_pair();
    folder.run("init site --facility facility.toml --host depot.example,192.0.2.7").exits(0);
    folder
}

/// Replaces the certificates with those that the first release's `init` would have written in another year.
fn date_from(folder: &Folder, year: i32) {
    let params = |names: &[&str], title: &str| {
        let mut params = CertificateParams::new(names.iter().map(|&name| name.into()).collect::<Vec<_>>()).unwrap();
        params.distinguished_name.push(DnType::CommonName, title);
        params.not_before = date_time_ymd(year - 1, 1, 1);
        params.not_after = date_time_ymd(year + 10, 12, 31);
        params
    };
    let key = |name: &str| KeyPair::from_pem(&folder.read(name)).unwrap();
    let mut authority = params(&[], "Rollcall site authority");
    authority.is_ca = IsCa::Ca(BasicConstraints::Constrained(0));
    authority.key_usages = vec![KeyUsagePurpose::KeyCertSign, KeyUsagePurpose::CrlSign];
    let authority = CertifiedIssuer::self_signed(authority, key("site/ca.key")).unwrap();
    let mut server = params(&["depot.example", "localhost", "127.0.0.1", "::1"], "Rollcall");
    server.use_authority_key_identifier_extension = true;
    folder.write("site/server.crt", server.signed_by(&key("site/server.key"), &authority).unwrap().pem());
    folder.write("site/ca.crt", authority.pem());
}

fn security(folder: &Folder) -> Security {
    let site = folder.path().join("site");
    let mut security = Security::default();
    security.tls = Some(Tls::load(&site.join("server.crt"), &site.join("server.key")).unwrap());
    security
}

async fn bind(security: &Security) -> Port {
    Port::bind(([127, 0, 0, 1], 0).into(), security).await.unwrap()
}

/// Gives the port's URL.
fn serve(port: Port) -> String {
    let url = port.url("http");
    tokio::spawn(port.serve_grpc(Routes::default().into_axum_router()));
    url
}

/// Connects to a port on loopback, and expects it to prove that it is `name`.
async fn connect(url: &str, authority: &str, name: &'static str) -> std::io::Result<TlsStream<TcpStream>> {
    let mut roots = RootCertStore::empty();
    roots.add(CertificateDer::from_pem_slice(authority.as_bytes()).unwrap()).unwrap();
    let config = ClientConfig::builder_with_provider(crypto()).with_safe_default_protocol_versions().unwrap();
    let connector = TlsConnector::from(Arc::new(config.with_root_certificates(roots).with_no_client_auth()));
    let stream = TcpStream::connect(url.split_once("://").unwrap().1).await?;
    connector.connect(ServerName::try_from(name).unwrap(), stream).await
}

fn expiry(cluster: &Cluster, whose: &str) -> u64 {
    let viewer = format!("Bearer {}", cluster.token("viewer"));
    let metrics = Http::new(cluster).get("/metrics", &[("authorization", &viewer)]).1;
    let name = format!("rollcall_certificate_expiry_timestamp_seconds{{certificate=\"{whose}\"}} ");
    metrics.lines().find_map(|line| line.strip_prefix(&name)).expect(&metrics).parse().unwrap()
}

#[test]
fn a_renewal_keeps_the_names_the_authority_and_the_permissions() {
    let folder = site();
    let path = folder.path().join("site/server.crt");
    std::fs::set_permissions(&path, Permissions::from_mode(0o640)).unwrap();
    let files = || ["site/ca.crt", "site/server.key"].map(|name| folder.read(name));
    let kept = files();
    let old = folder.read("site/server.crt");

    let said = folder.run("--config site/rollcall.toml certificate renew --days 90").exits(0).stdout;
    assert!(said.contains("for depot.example, 192.0.2.7, localhost, 127.0.0.1, ::1, until"), "{said}");
    assert_ne!(folder.read("site/server.crt"), old);
    assert_eq!(files(), kept);
    assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o640);

    folder.shell("mv site/ca.key safe.key; rm site/server.key").exits(0);
    folder.run("certificate renew site").exits(2).says(&["ca.key", "--ca-key"]);
    folder.run("certificate renew site --ca-key safe.key --host 192.0.2.7").exits(0).says(&["no longer for depot"]);
    assert_eq!(folder.path().join("site/server.key").metadata().unwrap().permissions().mode() & 0o077, 0);
    security(&folder);
}

#[test]
fn a_renewal_that_agents_would_not_trust_is_refused_and_writes_nothing() {
    let folder = site();
    folder.run("init other").exits(0);
    let foreign = rcgen::generate_simple_self_signed(["x".to_owned()]).unwrap().cert.pem();
    for (name, content, cause) in [
        ("ca.key", folder.read("other/ca.key"), "it is not the key of"),
        ("ca.key", "nonsense".into(), "no private key"),
        ("ca.crt", foreign, "did not make this authority"),
        ("server.crt", folder.read("other/server.crt"), "not from the authority"),
        ("server.crt", "-----BEGIN CERTIFICATE-----\nMIIB\n-----END CERTIFICATE-----\n".into(), "damaged"),
    ] {
        let path = format!("site/{name}");
        let good = folder.read(&path);
        let before = folder.write(&path, content).read("site/server.crt");
        folder.run("certificate renew site").exits(2).says(&[name, cause]);
        assert_eq!(folder.read("site/server.crt"), before);
        folder.write(&path, good);
    }
    folder.run("certificate renew site --host https://x").exits(2).says(&["--host"]);
    folder.run("ROLLCALL_TLS_CERT=own.pem certificate renew").exits(2).says(&["its own authority"]);
}

#[test]
fn a_site_whose_authority_has_run_out_is_renewed_and_its_old_ca_crt_still_works() {
    let folder = site();
    date_from(&folder, 2010);
    folder.write("old.crt", folder.read("site/ca.crt"));
    let mut cluster = Cluster::coordinator_only(folder, "ROLLCALL_CONFIG=site/rollcall.toml");
    cluster.coordinator.word_after("the server's certificate expired on 2020-12-31 00:00:00 UTC");
    cluster.coordinator.word_after("the authority's certificate expired on 2020-12-31");
    cluster.run("readers").exits(1);

    assert!(cluster.run("certificate renew").exits(0).stdout.contains("Extended ca.crt"));
    cluster.restart_coordinator();
    cluster.json("readers --ca old.crt");
    assert_eq!(expiry(&cluster, "authority"), expiry(&cluster, "server"));
    assert!(!cluster.coordinator.log().contains("certificate expire"));
}

#[test]
#[ignore = "needs openssl"]
fn openssl_takes_a_renewed_certificate_under_the_old_authority_and_the_extended_one() {
    let folder = site();
    date_from(&folder, 2025);
    folder.write("old.crt", folder.read("site/ca.crt"));
    assert!(folder.run("certificate renew site").exits(0).stdout.contains("Extended ca.crt"));
    let verify = "openssl verify -purpose sslserver -verify_hostname depot.example -CAfile $ca site/server.crt";
    folder.shell(&format!("for ca in old.crt site/ca.crt; do {verify}; done")).exits(0);
}

#[test]
fn a_near_expiry_shows_in_the_log_and_the_metrics() {
    let folder = site();
    let now = || SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs();
    let before = now();
    folder.run("certificate renew site --days 29").exits(0);
    let cluster = Cluster::coordinator_only(folder, "ROLLCALL_CONFIG=site/rollcall.toml");
    cluster.coordinator.word_after("the server's certificate expires on");
    assert!((before..=now()).contains(&(expiry(&cluster, "server") - 29 * 86_400)));
    assert!(expiry(&cluster, "authority") > before + 3600 * 86_400);
}

#[tokio::test(start_paused = true)]
async fn two_ports_warn_once_a_day_until_the_certificate_is_renewed() {
    let folder = site();
    let log = File::create(folder.path().join("log")).unwrap();
    let _logging = tracing::subscriber::set_default(tracing_subscriber::fmt().with_writer(log).finish());
    let warnings = || folder.read("log").matches("certificate expires on").count();
    folder.run("certificate renew site --days 29").exits(0);
    let security = security(&folder);
    let port = bind(&security).await;
    let certificate = port.certificate().unwrap();
    serve(port);
    serve(bind(&security).await);

    let two_and_a_half_days = Duration::from_secs(60 * 3600);
    tokio::time::sleep(two_and_a_half_days).await;
    assert_eq!(warnings(), 3);
    folder.run("certificate renew site --days 31").exits(0);
    certificate.reload().unwrap();
    tokio::time::sleep(two_and_a_half_days).await;
    assert_eq!(warnings(), 3);
}

#[tokio::test]
async fn running_ports_take_up_a_good_certificate_and_keep_their_connections() {
    let folder = site();
    let authority = folder.read("site/ca.crt");
    let security = security(&folder);
    let port = bind(&security).await;
    let certificate = port.certificate().unwrap();
    let urls = [serve(port), serve(bind(&security).await)];
    assert_eq!(certificate.reload(), Ok(None));
    folder.run("certificate renew site --host new.example").exits(0);
    assert!(connect(&urls[0], &authority, "new.example").await.is_err());

    let mut open = connect(&urls[0], &authority, "depot.example").await.unwrap();
    assert!(certificate.reload().unwrap().unwrap().contains("now for new.example, localhost"));
    // HTTP/2: the preface, empty settings and a ping, whose payload comes back.
    open.write_all(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\x04\0\0\0\0\0\0\0\x08\x06\0\0\0\0\0still up")
        .await
        .unwrap();
    let mut answer = Vec::new();
    while !answer.ends_with(b"still up") {
        answer.push(open.read_u8().await.unwrap());
    }
    assert_eq!(certificate.reload(), Ok(None));

    let refusal = || certificate.reload().unwrap_err();
    date_from(&folder, 2010);
    assert!(refusal().contains("expired on 2020-12-31"));
    date_from(&folder, 2200);
    assert!(refusal().contains("not valid until 2199-01-01"));
    folder.write("site/server.key", KeyPair::generate().unwrap().serialize_pem());
    assert!(refusal().contains("does not go with"));
    folder.write("site/server.crt", "");
    assert!(refusal().contains("holds no certificate"));
    for url in urls {
        connect(&url, &authority, "new.example").await.unwrap();
    }
}

#[test]
fn no_damage_to_a_certificate_makes_loading_it_panic() {
    let folder = site();
    let good = folder.read("site/server.crt");
    let site = folder.path().join("site");
    let mut refused = 0;
    for at in 0..good.len() {
        for digit in ["A", "/", "g"] {
            folder.write("site/server.crt", [&good[..at], digit, &good[at + 1..]].concat());
            refused += usize::from(Tls::load(&site.join("server.crt"), &site.join("server.key")).is_err());
        }
    }
    assert!(refused > 100);
}

#[tokio::test]
async fn a_world_takes_up_its_certificate_on_sighup() {
    let folder = site();
    let world = folder.start("--config site/rollcall.toml world facility.toml world.csv --listen 127.0.0.1:0");
    let url = world.word_after("serving the world on ");
    folder.run("certificate renew site --host new.example").exits(0);
    world.signal("HUP");
    world.word_after("reloaded: the certificate is now for new.example");
    connect(&url, &folder.read("site/ca.crt"), "new.example").await.unwrap();
}
