//! A client's log files, and its way of streaming them.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use outrider_core::logs::{Body, Channel, Pending, Source, StreamError, Wire};
use outrider_core::nomad::AllocationKey;
use outrider_core::params::Params;

const FRAME: usize = 64 << 10;

pub fn allocation() -> AllocationKey {
    AllocationKey { region: Default::default(), id: "a".into() }
}

pub fn source() -> Source {
    Source::Log(allocation(), "t}".into(), Channel::Stdout)
}

pub fn numbered(number: usize) -> String {
    format!("{number} {}", "é".repeat(number % 200))
}

pub struct Client {
    pub files: Vec<Vec<u8>>,
    /// The files before this one are deleted.
    pub oldest: usize,
    pub file_size: usize,
    pub written: usize,
    /// The most lines that the task writes between any two things that the agent does.
    pub pace: usize,
    /// One read in this many breaks the connection. With 0, none does.
    pub breaks: u32,
    pub requests: usize,
    pub sent: usize,
    random: fastrand::Rng,
}

impl Client {
    pub fn write(&mut self, bytes: &[u8]) {
        let mut rest = bytes;
        while !rest.is_empty() {
            if self.files.last().is_some_and(|file| file.len() >= self.file_size) {
                self.files.push(Vec::new());
            }
            let Some(file) = self.files.last_mut() else { return };
            let (now, later) = rest.split_at(rest.len().min(self.file_size - file.len()));
            file.extend(now);
            rest = later;
        }
    }

    pub fn write_lines(&mut self, count: usize) {
        for _ in 0..count {
            self.write(format!("{}\n", numbered(self.written)).as_bytes());
            self.written += 1;
        }
    }

    fn tick(&mut self) {
        let count = if self.random.bool() { self.random.usize(..=self.pace) } else { 0 };
        self.write_lines(count);
    }
}

#[derive(Clone)]
pub struct Agent(pub Rc<RefCell<Client>>);

impl Agent {
    pub fn new(seed: u64, file_size: usize) -> Self {
        let (files, random) = (vec![Vec::new()], fastrand::Rng::with_seed(seed));
        let client =
            Client { files, oldest: 0, file_size, written: 0, pace: 0, breaks: 0, requests: 0, sent: 0, random };
        Self(Rc::new(RefCell::new(client)))
    }
}

impl Wire for Agent {
    fn open(&self, path: String) -> Pending<'_, Box<dyn Body>> {
        let params = Params::parse(path.split_once('?').unwrap_or_default().1);
        let mut client = self.0.borrow_mut();
        client.requests += 1;
        client.tick();
        if path.starts_with("client/fs/readat/") {
            let [offset, limit] = ["offset", "limit"].map(|name| params.get(name).parse().unwrap_or_default());
            let part = client.files.iter().flatten().skip(offset).take(limit).copied().collect();
            return Box::pin(async { Ok(Box::new(Plain(Some(part))) as Box<dyn Body>) });
        }
        let mut back = params.get("offset").parse::<usize>().unwrap_or_default();
        let (last, mut at) = (client.files.len() - 1, (client.oldest, 0));
        for (number, file) in client.files.iter().enumerate().skip(client.oldest).rev() {
            if back <= file.len() {
                at = (number, file.len() - back);
                break;
            }
            back -= file.len();
        }
        let last = (params.flag("follow") == Some(false)).then_some(last);
        let stream = Stream { agent: self.clone(), at, last, outbox: VecDeque::new(), frames_left: 20 };
        Box::pin(async { Ok(Box::new(stream) as Box<dyn Body>) })
    }
}

struct Plain(Option<Vec<u8>>);

impl Body for Plain {
    fn next(&mut self) -> Pending<'_, Option<Vec<u8>>> {
        Box::pin(async { Ok(self.0.take()) })
    }
}

struct Stream {
    agent: Agent,
    at: (usize, usize),
    /// The file with which it ends, unless it follows.
    last: Option<usize>,
    outbox: VecDeque<u8>,
    /// A stream that follows is cut after these, or no test would end.
    frames_left: usize,
}

impl Stream {
    /// As in Nomad, a frame takes in reads until it is full, and has the offset at which its first one ended.
    fn frame(&mut self, client: &mut Client) -> Option<String> {
        let (mut data, mut offset) = (Vec::<u8>::new(), None);
        while data.len() < FRAME {
            client.tick();
            let rest = client.files.get(self.at.0)?.get(self.at.1..)?;
            if rest.is_empty() {
                break;
            }
            let read = rest.len().min(FRAME - data.len());
            data.extend(rest.iter().take(read));
            self.at.1 += read;
            offset.get_or_insert(self.at.1);
        }
        match offset {
            Some(offset) => {
                client.sent += data.len();
                let (data, file) = (STANDARD.encode(data), self.at.0);
                Some(format!(r#"{{"Data":"{data}","File":"alloc/logs/t}}.stdout.{file}","Offset":{offset}}}"#))
            }
            None if self.last == Some(self.at.0) => None,
            None => {
                if self.at.0 + 1 < client.files.len() {
                    self.at = (self.at.0 + 1, 0);
                }
                Some("{}".into())
            }
        }
    }

    fn read(&mut self) -> Result<Option<Vec<u8>>, StreamError> {
        let agent = self.agent.clone();
        let client = &mut *agent.0.borrow_mut();
        if (client.breaks > 0 && client.random.u32(..client.breaks) == 0) || self.frames_left == 0 {
            return Err(StreamError::Broken("cut".into()));
        }
        if self.outbox.is_empty() {
            self.frames_left -= usize::from(self.last.is_none());
            let heartbeat = client.random.u8(..10) == 0;
            let Some(frame) = (if heartbeat { Some("{}".into()) } else { self.frame(client) }) else { return Ok(None) };
            self.outbox.extend(frame.bytes());
        }
        let length = client.random.usize(1..=2 * self.outbox.len()).min(self.outbox.len());
        Ok(Some(self.outbox.drain(..length).collect()))
    }
}

impl Body for Stream {
    fn next(&mut self) -> Pending<'_, Option<Vec<u8>>> {
        Box::pin(async { self.read() })
    }
}
