//! A socket in the agent's place, for what a real one can't do on demand: fail, stall, and tell
//! which bytes arrived and when its peer hung up.

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpSocket, TcpStream};

use super::{until, within};

/// The agent's address in a test that never calls it.
pub const NOWHERE: &str = "http://nowhere.invalid";

pub struct FakeAgent {
    pub url: String,
    listener: TcpListener,
}

/// One end of a connection, as bytes.
pub struct Call(pub TcpStream);

impl FakeAgent {
    pub async fn start() -> Self {
        Self::on(TcpListener::bind("127.0.0.1:0").await.unwrap())
    }

    pub fn on(listener: TcpListener) -> Self {
        Self { url: format!("http://{}", listener.local_addr().unwrap()), listener }
    }

    pub async fn accept(&self) -> Call {
        Call(within("a connection", self.listener.accept()).await.unwrap().0)
    }

    /// Sends these bytes in answer to the next request, and leaves the connection open.
    pub async fn answer(&self, response: &str) -> Call {
        let mut call = self.accept().await;
        call.read_head().await;
        call.write(response).await;
        call
    }

    /// Answers the next request with an empty 200 and closes, and returns that request's head.
    pub async fn answer_once(&self) -> String {
        let mut call = self.accept().await;
        let head = call.read_head().await;
        call.write("HTTP/1.1 200 OK\r\nconnection: close\r\ncontent-length: 0\r\n\r\n").await;
        head
    }
}

/// Bound but not listening: it refuses connections, and nothing else can take its port. Also returns its URL.
pub fn refusing() -> (TcpSocket, String) {
    let socket = TcpSocket::new_v4().unwrap();
    socket.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let url = format!("http://{}", socket.local_addr().unwrap());
    (socket, url)
}

impl Call {
    pub async fn read_head(&mut self) -> String {
        self.read_through("\r\n\r\n").await
    }

    pub async fn read_through(&mut self, end: &str) -> String {
        let mut text = String::new();
        while !text.ends_with(end) {
            text.push(within(end, self.0.read_u8()).await.unwrap().into());
        }
        text
    }

    pub async fn write(&mut self, text: &str) {
        self.0.write_all(text.as_bytes()).await.unwrap();
    }

    pub async fn write_until_refused(&mut self) {
        until("a write to fail", async || self.0.write_all(b"more").await.is_err()).await;
    }

    /// Waits for the other side's next move, and tells whether it was to hang up.
    pub async fn is_hung_up(&mut self) -> bool {
        within("a hang-up", self.0.read_u8()).await.is_err()
    }
}
