//! MQTT 5, in which a broker's answer to each message has a reason code.

use rumqttc_v5::{
    AsyncClient, ConnectReturnCode, ConnectionError, EventLoop, MqttOptions, PubAckReason, PublishNoticeError,
    PublishOptions, Transport,
};
use tokio_util::task::AbortOnDropHandle;

use super::{Broker, Client, KEEP_ALIVE_SECONDS, Session};
use crate::input::quote;

/// Gives `None` if no answer came in MQTT 5. Older brokers answer in their own version, hang up or stay silent.
pub(super) async fn connect(broker: &Broker) -> Result<Option<Session>, String> {
    use ConnectReturnCode::{RefusedProtocolVersion, UnsupportedProtocolVersion};

    let (client, mut connection) = AsyncClient::builder(options(broker)).capacity(1).build();
    // The first poll connects, and waits for the broker's answer.
    match connection.poll().await {
        Ok(_) => {
            let task = AbortOnDropHandle::new(tokio::spawn(run(connection)));
            Ok(Some(Session { client: Client::V5(client), task }))
        }
        Err(ConnectionError::ConnectionRefused(RefusedProtocolVersion | UnsupportedProtocolVersion)) => Ok(None),
        Err(ConnectionError::ConnectionRefused(code)) => {
            Err(format!("the broker refused the connection ({code:?}); check the login, and the broker's log"))
        }
        Err(_) => Ok(None),
    }
}

fn options(broker: &Broker) -> MqttOptions {
    let mut options = MqttOptions::new(&broker.client_id, (broker.host.as_str(), broker.port));
    options.set_keep_alive(KEEP_ALIVE_SECONDS);
    if let Some(tls) = &broker.tls {
        options.set_transport(Transport::tls_with_config(tls.clone()));
    }
    if let Some((user, password)) = &broker.login {
        options.set_credentials(user, password.clone());
    }
    options
}

async fn run(mut connection: EventLoop) -> String {
    loop {
        if let Err(error) = connection.poll().await {
            return error.to_string();
        }
    }
}

/// Gives `false` if the connection broke before the broker answered, and an error if the broker refused the message.
pub(super) async fn publish(client: &AsyncClient, topic: String, body: Vec<u8>) -> Result<bool, String> {
    let Ok(receipt) = client.publish_tracked(topic.clone(), body, PublishOptions::at_least_once()).await else {
        return Ok(false);
    };
    // The library counts "no matching subscribers" as taken, and so do we.
    match receipt.wait_completion_async().await {
        Err(PublishNoticeError::V5PubAck(reason)) => Err(refusal(&topic, reason)),
        answer => Ok(answer.is_ok()),
    }
}

fn refusal(topic: &str, reason: PubAckReason) -> String {
    let explanation = match reason {
        PubAckReason::NotAuthorized => "not authorized; let this login publish there, in the broker's ACL",
        PubAckReason::TopicNameInvalid => "it takes no such topic; change `events.mqtt_topic`",
        PubAckReason::QuotaExceeded => "a quota is used up; raise it at the broker",
        _ => "see the broker's log",
    };
    format!("the broker refused it on {} with reason code {:#04X}: {explanation}", quote(topic), reason as u8)
}
