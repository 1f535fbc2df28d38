//! MQTT 3.1.1. A broker that denies a topic either confirms the message all the same, or hangs up.

use rumqttc::{AsyncClient, MqttOptions, PublishOptions, Transport};
use tokio_util::task::AbortOnDropHandle;

use super::{Broker, Client, KEEP_ALIVE_SECONDS, Session};

/// The protocol's own limit.
const LARGEST_PACKET: usize = (1 << 28) - 1;

pub(super) async fn connect(broker: &Broker) -> Result<Session, String> {
    let mut options = MqttOptions::new(&broker.client_id, (broker.host.as_str(), broker.port));
    options.set_keep_alive(KEEP_ALIVE_SECONDS).set_max_packet_size(1 << 16, LARGEST_PACKET);
    if let Some((user, password)) = broker.login.clone() {
        options.set_credentials(user, password);
    }
    if let Some(tls) = broker.tls.clone() {
        options.set_transport(Transport::tls_with_config(tls));
    }
    let (client, mut connection) = AsyncClient::builder(options).capacity(1).build();
    // The first poll connects, and waits for the broker's answer.
    connection.poll().await.map_err(|error| error.to_string())?;
    let task = tokio::spawn(async move {
        loop {
            if let Err(error) = connection.poll().await {
                return error.to_string();
            }
        }
    });
    Ok(Session { client: Client::V3(client), task: AbortOnDropHandle::new(task) })
}

/// Gives `false` if the connection broke before the broker confirmed the message.
pub(super) async fn publish(client: &AsyncClient, topic: String, body: Vec<u8>) -> bool {
    match client.publish_tracked(topic, body, PublishOptions::at_least_once()).await {
        Ok(receipt) => receipt.wait_completion_async().await.is_ok(),
        Err(_) => false,
    }
}
