//! An HTTP client that sends exactly what it is given.

use axum::body::{Body, Bytes};
use axum::http::{HeaderMap, Request, Response, StatusCode, Uri};
use http_body_util::BodyExt;
use hyper::body::Incoming;
use hyper_util::client::legacy::Client;
use hyper_util::rt::TokioExecutor;
use serde_json::Value;
use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;

use super::within;

#[derive(Clone)]
pub struct Site {
    pub authority: String,
}

pub struct Answer {
    pub status: StatusCode,
    pub headers: HeaderMap,
    pub body: Bytes,
}

impl Site {
    pub fn at(url: &str) -> Self {
        Self { authority: url.parse::<Uri>().unwrap().authority().unwrap().to_string() }
    }

    /// Returns with the headers, and leaves the body to be read.
    pub async fn open(&self, method: &str, target: &str, headers: &[(&str, &str)], body: Body) -> Response<Incoming> {
        let request = Request::builder().method(method).uri(format!("http://{}{target}", self.authority));
        let request = headers.iter().fold(request, |request, &(name, value)| request.header(name, value));
        let client = Client::builder(TokioExecutor::new()).build_http();
        within(target, client.request(request.body(body).unwrap())).await.unwrap()
    }

    pub async fn get(&self, target: &str) -> Answer {
        self.get_with(target, &[]).await
    }

    pub async fn get_with(&self, target: &str, headers: &[(&str, &str)]) -> Answer {
        read(self.open("GET", target, headers, Body::empty()).await).await
    }

    pub async fn post(&self, target: &str, body: Value) -> Answer {
        read(self.open("POST", target, &[], body.to_string().into()).await).await
    }

    /// A bare connection with a request's head sent, for a test that stalls or hangs up.
    pub async fn start(&self, method_and_target: &str, headers: &str) -> TcpStream {
        let mut connection = TcpStream::connect(&self.authority).await.unwrap();
        let head = format!("{method_and_target} HTTP/1.1\r\nhost: {}\r\n{headers}\r\n", self.authority);
        connection.write_all(head.as_bytes()).await.unwrap();
        connection
    }
}

impl Answer {
    /// Empty if it is absent.
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    pub fn text(&self) -> &str {
        str::from_utf8(&self.body).unwrap()
    }

    pub fn json(&self) -> Value {
        assert_eq!(self.status, 200, "{}", self.text());
        serde_json::from_slice(&self.body).unwrap()
    }
}

pub async fn read(response: Response<Incoming>) -> Answer {
    let (head, body) = response.into_parts();
    let body = within("the whole body", body.collect()).await.unwrap().to_bytes();
    Answer { status: head.status, headers: head.headers, body }
}

pub async fn next_chunk(response: &mut Response<Incoming>) -> String {
    let frame = within("more of the body", response.frame()).await.unwrap().unwrap();
    String::from_utf8_lossy(frame.data_ref().unwrap()).into_owned()
}

/// Reads until `wanted` has come, past any heartbeats, and returns all that it read.
pub async fn read_through(response: &mut Response<Incoming>, wanted: &str) -> String {
    let mut text = String::new();
    within(wanted, async {
        while !text.contains(wanted) {
            text += &next_chunk(response).await;
        }
    })
    .await;
    text
}

pub fn percent_encoded(text: &str) -> String {
    text.bytes().map(|byte| format!("%{byte:02X}")).collect()
}
