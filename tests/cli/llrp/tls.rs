//! A reader that speaks only TLS.

use std::sync::Arc;

use tokio::net::{TcpListener, TcpStream};
use tokio::runtime::Runtime;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::ServerConfig;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};

use super::{QUICK, WORLD, radio};
use crate::harness::{Folder, crypto};

/// Puts TLS before a simulated reader, for as long as the runtime lasts. Gives its port.
fn wrap(runtime: &Runtime, certificate: CertificateDer<'static>, key: PrivateKeyDer<'static>, radio: &str) -> u16 {
    let config = ServerConfig::builder_with_provider(crypto()).with_safe_default_protocol_versions().unwrap();
    let acceptor =
        TlsAcceptor::from(Arc::new(config.with_no_client_auth().with_single_cert(vec![certificate], key).unwrap()));
    let listener = runtime.block_on(TcpListener::bind("127.0.0.1:0")).unwrap();
    let port = listener.local_addr().unwrap().port();
    let reader = radio.trim_start_matches("llrp://").to_owned();
    runtime.spawn(async move {
        while let Ok((client, _)) = listener.accept().await {
            if let Ok(mut client) = acceptor.accept(client).await {
                let _ =
                    tokio::io::copy_bidirectional(&mut client, &mut TcpStream::connect(&reader).await.unwrap()).await;
            }
        }
    });
    port
}

#[test]
fn llrps_takes_an_authority_or_a_pin_and_every_mistake_names_its_remedy() {
    let folder = Folder::with_pair();
    folder.run("init site --facility facility.toml").exits(0);
    let certificate = CertificateDer::from_pem_file(folder.path().join("site/server.crt")).unwrap();
    let key = PrivateKeyDer::from_pem_file(folder.path().join("site/server.key")).unwrap();
    let digest = ring::digest::digest(&ring::digest::SHA256, &certificate);
    let pin: String = digest.as_ref().iter().map(|byte| format!("{byte:02x}")).collect();
    let world = folder.start(WORLD);
    let runtime = Runtime::new().unwrap();
    let port = wrap(&runtime, certificate, key, &radio(&world, "b"));
    let probe = format!("{QUICK} probe llrps://localhost:{port}");

    folder.run(&probe).exits(1).says(&["not trusted", "llrp.ca", &pin]);
    for trusting in [format!("{probe} --pin {pin}"), format!("ROLLCALL_LLRP_CA=site/ca.crt {probe}")] {
        assert_eq!(folder.json(&trusting)["tags"].as_array().unwrap().len(), 2);
    }
    folder.run(&format!("{probe} --pin {}", "0".repeat(64))).exits(1).says(&["not the pinned one", &pin]);
    folder.run(&format!("{probe} --pin 12")).exits(2).says(&["--pin", "64 hex digits"]);
    folder.run(&format!("probe llrp://localhost:{port}")).exits(1).says(&["speaks only TLS", "llrps://"]);
    folder.run(&format!("probe llrp://localhost:{port} --pin {pin}")).exits(2).says(&["no TLS"]);
    let plain = radio(&world, "a").replace("llrp:", "llrps:");
    folder.run(&format!("probe {plain}")).exits(1).says(&["does not speak TLS"]);

    drop(runtime);
    folder.run(&format!("probe 127.0.0.1:{port}")).exits(1).says(&["LLRP", "REST"]);
}
