//! The files in an allocation's directory.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::Deserialize;

use super::api::path;
use super::{AllocationKey, Time, json};
use crate::params::escape;
use crate::text::Text;

/// A file or a directory.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct FileInfo {
    pub name: Text,
    pub is_dir: bool,
    pub size: u64,
    /// As Go prints it: `-rw-r--r--`.
    pub file_mode: Text,
    pub mod_time: Time,
    /// What Nomad makes of its first bytes. A listing leaves it empty.
    content_type: Text,
}

/// How a file can be shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Directory,
    Text,
    /// With its media type.
    Image(&'static str),
    Binary,
    /// A pipe, a socket or a device. To read a log's pipe would take output away from the log.
    Special,
}

const IMAGES: [&str; 6] = ["image/png", "image/jpeg", "image/gif", "image/webp", "image/bmp", "image/x-icon"];

impl FileInfo {
    /// The request for `file` itself.
    pub fn path_of(allocation: &AllocationKey, file: &str) -> String {
        request("stat", allocation, file)
    }

    /// The request for what `directory` holds.
    pub fn path_of_listing(allocation: &AllocationKey, directory: &str) -> String {
        request("ls", allocation, directory)
    }

    pub fn one(body: &[u8]) -> Result<Self, String> {
        json::parse(body).and_then(|it: Self| if it.name.is_empty() { Err("it names no file".into()) } else { Ok(it) })
    }

    pub fn many(body: &[u8]) -> Result<Vec<Self>, String> {
        json::parse::<Option<_>>(body).map(Option::unwrap_or_default)
    }

    pub fn kind(&self) -> FileKind {
        let media = self.content_type.split(';').next().unwrap_or_default();
        let is_text = media.starts_with("text/") || media == "application/json";
        match IMAGES.into_iter().find(|image| *image == media) {
            _ if self.is_dir => FileKind::Directory,
            _ if self.file_mode.contains(['p', 'S', 'D']) => FileKind::Special,
            Some(image) => FileKind::Image(image),
            None if is_text && self.name.to_ascii_lowercase().ends_with(".svg") => FileKind::Image("image/svg+xml"),
            None if is_text || self.size == 0 => FileKind::Text,
            None => FileKind::Binary,
        }
    }
}

/// An address that holds `bytes` themselves.
pub fn data_url(media: &str, bytes: &[u8]) -> String {
    format!("data:{media};base64,{}", STANDARD.encode(bytes))
}

fn request(verb: &str, allocation: &AllocationKey, file: &str) -> String {
    path(&format!("client/fs/{verb}/{}", escape(&allocation.id)), &allocation.region, &[("path", &format!("/{file}"))])
}
