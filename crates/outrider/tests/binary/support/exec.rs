//! Nomad's protocol for exec and actions.

use data_encoding::BASE64;
use serde_json::{Value, json};

use super::{Site, WebSocket, percent_encoded};

pub struct Session(pub WebSocket);

impl Session {
    /// `target` has a query already.
    pub async fn open(site: &Site, target: &str) -> Self {
        let mut socket = WebSocket::open(site, &format!("{target}&ws_handshake=true")).await.unwrap();
        socket.send(json!({ "version": 1, "auth_token": "" })).await;
        Self(socket)
    }

    /// Runs `script` in `sh`, with a terminal.
    pub async fn exec(site: &Site, allocation: &str, task: &str, script: &str) -> Self {
        let command = percent_encoded(&json!(["/bin/sh", "-c", script]).to_string());
        Self::open(site, &format!("/v1/client/allocation/{allocation}/exec?task={task}&tty=true&command={command}"))
            .await
    }

    pub async fn type_in(&mut self, text: &str) {
        self.0.send(json!({ "stdin": { "data": BASE64.encode(text.as_bytes()) } })).await;
    }

    pub async fn read_through(&mut self, wanted: &str) {
        let mut output = String::new();
        while !output.contains(wanted) {
            output += &stdout(&self.frame().await);
        }
    }

    pub async fn exit_code(&mut self) -> u64 {
        loop {
            let frame = self.frame().await;
            if frame["exited"] == true {
                return frame["result"]["exit_code"].as_u64().unwrap_or_default();
            }
        }
    }

    async fn frame(&mut self) -> Value {
        let message = self.0.next().await.unwrap();
        serde_json::from_str(message.to_text().unwrap()).unwrap_or_else(|_| panic!("{message:?}"))
    }
}

fn stdout(frame: &Value) -> String {
    let data = frame["stdout"]["data"].as_str().unwrap_or_default();
    String::from_utf8_lossy(&BASE64.decode(data.as_bytes()).unwrap()).into_owned()
}
