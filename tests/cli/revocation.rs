//! A token that is revoked while its request is still arriving.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;

use rollcall_proto::transport::{Credentials, Secret, dial};
use rollcall_proto::v1::coordinator_client::CoordinatorClient;
use rollcall_proto::v1::{ImportOptions, ImportRequest, ListReadersRequest, ListedTag};
use tokio_stream::wrappers::ReceiverStream;
use tonic::Code;

use crate::harness::{Cluster, Folder, Http};

const MULTIPART: &str = "multipart/form-data; boundary=x";
const FORM: &str = "--x\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a\"\r\n\r\nAAAA\r\n--x--\r\n";

/// A coordinator with tokens, and no TLS so that a request can be written by hand.
fn coordinator() -> Cluster {
    let folder = Folder::with_pair();
    let env = "ROLLCALL_TOKENS=tokens.toml";
    folder.write("keeper.token", folder.run(&format!("{env} token add keeper --role operator")).exits(0).stdout);
    let cluster = Cluster::coordinator_only(folder, &format!("{env} ROLLCALL_TOKEN_FILE=keeper.token"));
    cluster.json("inventory import inventory.csv");
    cluster
}

fn new_token(cluster: &Cluster) -> String {
    cluster.run("token add leaver --role operator").exits(0).stdout.trim().into()
}

fn assert_list_is_unchanged(cluster: &Cluster) {
    let list = cluster.run("inventory export --format csv").exits(0).stdout;
    assert!(list.contains("000D") && !list.contains("AAAA"), "{list}");
}

/// Sends the head of a POST, and waits until the coordinator has admitted it and asks for the body.
fn begin(cluster: &Cluster, token: &str, path: &str, kind: &str, length: usize) -> TcpStream {
    let mut stream = TcpStream::connect(cluster.web.trim_start_matches("http://")).unwrap();
    let about = format!("Content-Type: {kind}\r\nContent-Length: {length}\r\nExpect: 100-continue");
    write!(stream, "POST {path} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {token}\r\n{about}\r\n\r\n")
        .unwrap();
    let mut answer = [0; 25];
    stream.read_exact(&mut answer).unwrap();
    assert_eq!(&answer, b"HTTP/1.1 100 Continue\r\n\r\n");
    stream
}

fn status_line(stream: TcpStream) -> String {
    stream.set_read_timeout(Some(std::time::Duration::from_secs(90))).unwrap();
    BufReader::new(stream).lines().next().unwrap().unwrap()
}

fn confirmation(cluster: &Cluster) -> String {
    let keeper = format!("Bearer {}", cluster.folder.read("keeper.token").trim());
    let headers = [("authorization", keeper.as_str()), ("content-type", MULTIPART)];
    let page =
        String::from_utf8(Http::new(cluster).send("POST", "/list", &headers, FORM.as_bytes()).into_body()).unwrap();
    let (_, rest) = page.split_once("name=\"upload\" value=\"").unwrap();
    format!("upload={}", rest.split_once('"').unwrap().0)
}

#[test]
fn an_upload_a_preview_and_a_confirmation_are_refused() {
    let cluster = coordinator();
    for (path, kind, body) in [
        ("/api/v1/inventory", "text/plain", "AAAA\n"),
        ("/list", MULTIPART, FORM),
        ("/list/confirm", "application/x-www-form-urlencoded", &confirmation(&cluster)),
    ] {
        let mut stream = begin(&cluster, &new_token(&cluster), path, kind, body.len());
        cluster.run("token revoke leaver").exits(0);
        // The refusal may have come already.
        let _ = stream.write_all(body.as_bytes());
        assert_eq!(status_line(stream), "HTTP/1.1 401 Unauthorized", "{path}");
        assert_list_is_unchanged(&cluster);
    }
}

#[test]
fn an_upload_that_has_stalled_is_ended() {
    let cluster = coordinator();
    let stream = begin(&cluster, &new_token(&cluster), "/api/v1/inventory", "text/plain", 1000);
    cluster.run("token revoke leaver").exits(0);
    assert_eq!(status_line(stream), "HTTP/1.1 401 Unauthorized");
}

#[tokio::test]
async fn a_stream_that_ends_just_after_the_revocation_is_refused() {
    let cluster = coordinator();
    // The coordinator also looks for revocations twice a second, which could hide the fault in any one try.
    for _ in 0..3 {
        let mut credentials = Credentials::default();
        credentials.token = Some(Secret::new(&new_token(&cluster)));
        let mut client = CoordinatorClient::new(dial(&cluster.grpc, &credentials).unwrap());
        let mut importer = client.clone();
        let (parts, stream) = tokio::sync::mpsc::channel(1);
        let import = tokio::spawn(async move { importer.import_inventory(ReceiverStream::new(stream)).await });
        let options = ImportOptions { tag_count: 1, ..ImportOptions::default() };
        parts.send(ImportRequest { options: Some(options), ..ImportRequest::default() }).await.unwrap();
        let last_part = parts.reserve_owned().await.unwrap();
        // This follows the import on the same connection, so its answer shows that the import has arrived.
        client.list_readers(ListReadersRequest::default()).await.unwrap();

        cluster.run("token revoke leaver").exits(0);
        let tag = ListedTag { epc: "AAAA".into(), ..ListedTag::default() };
        drop(last_part.send(ImportRequest { tags: vec![tag], ..ImportRequest::default() }));
        assert_eq!(import.await.unwrap().unwrap_err().code(), Code::Unauthenticated);
        assert_list_is_unchanged(&cluster);
    }
}
