//! A WebSocket client that stands in for a page.

use futures_util::{SinkExt, StreamExt};
use serde_json::Value;
use tokio::net::TcpStream;
use tokio_tungstenite::tungstenite::client::IntoClientRequest;
use tokio_tungstenite::tungstenite::{Error, Message};
use tokio_tungstenite::{WebSocketStream, client_async};

use super::{Site, within};

pub struct WebSocket(WebSocketStream<TcpStream>);

impl WebSocket {
    /// With the site's own `Origin`. A refusal gives its status.
    pub async fn open(site: &Site, target: &str) -> Result<Self, u16> {
        Self::open_with(site, target, &[]).await
    }

    pub async fn open_with(site: &Site, target: &str, headers: &[(&'static str, &str)]) -> Result<Self, u16> {
        let mut request = format!("ws://{}{target}", site.authority).into_client_request().unwrap();
        request.headers_mut().insert("origin", format!("http://{}", site.authority).parse().unwrap());
        headers.iter().for_each(|(name, value)| _ = request.headers_mut().insert(*name, value.parse().unwrap()));
        let connection = TcpStream::connect(&site.authority).await.unwrap();
        match within(target, client_async(request, connection)).await {
            Ok((socket, _)) => Ok(Self(socket)),
            Err(Error::Http(refusal)) => Err(refusal.status().as_u16()),
            Err(error) => panic!("{error}"),
        }
    }

    pub async fn send(&mut self, message: Value) {
        self.0.send(Message::text(message.to_string())).await.unwrap();
    }

    /// `None` once the connection has ended, in any way.
    pub async fn next(&mut self) -> Option<Message> {
        within("a message", self.0.next()).await?.ok()
    }
}
