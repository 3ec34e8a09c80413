//! Where the UI's files come from.

use std::path::{Path, PathBuf};

use axum::body::Bytes;

use super::encoding::Encoding;

/// Written by `build.rs`. Empty except in a release build.
static EMBEDDED: &[Embedded] = include!(concat!(env!("OUT_DIR"), "/embedded.rs"));

/// A file inside the binary, in each of the forms that it is sent in.
pub struct Embedded {
    pub name: &'static str,
    pub plain: &'static [u8],
    pub gzip: &'static [u8],
    pub brotli: &'static [u8],
}

/// The files that Trunk built.
pub enum Bundle {
    Embedded(&'static [Embedded]),
    /// Read at each request, so that a rebuild shows without a restart. Never compressed.
    Directory(PathBuf),
}

pub(super) struct Contents {
    pub bytes: Bytes,
    pub encoding: Option<Encoding>,
}

impl Bundle {
    /// What a release build carries, or else the `dist/` of the checkout that was built.
    pub fn of_this_build() -> Self {
        if EMBEDDED.is_empty() { Self::Directory(env!("OUTRIDER_DIST").into()) } else { Self::Embedded(EMBEDDED) }
    }

    /// A file in the smallest of its forms that the browser takes.
    pub(super) async fn read(&self, name: &str, accepts: impl Fn(Encoding) -> bool) -> Option<Contents> {
        match self {
            Self::Embedded(files) => Some(files.iter().find(|file| file.name == name)?.smallest(accepts)),
            Self::Directory(root) => {
                let bytes = tokio::fs::read(inside(root, name)?).await.ok()?;
                Some(Contents { bytes: bytes.into(), encoding: None })
            }
        }
    }
}

impl Embedded {
    fn smallest(&self, accepts: impl Fn(Encoding) -> bool) -> Contents {
        let (encoding, bytes) = [(Encoding::Brotli, self.brotli), (Encoding::Gzip, self.gzip)]
            .into_iter()
            .filter(|&(encoding, bytes)| accepts(encoding) && bytes.len() < self.plain.len())
            .min_by_key(|(_, bytes)| bytes.len())
            .map_or((None, self.plain), |(encoding, bytes)| (Some(encoding), bytes));
        Contents { bytes: Bytes::from_static(bytes), encoding }
    }
}

/// The name comes from a URL, so it must not be absolute, climb with `..`, or reach a hidden file.
fn inside(root: &Path, name: &str) -> Option<PathBuf> {
    name.split('/').all(|part| !part.is_empty() && !part.starts_with('.')).then(|| root.join(name))
}
