//! Serves the bundle under `/ui/`, by the same contract as an agent serves its own UI.

mod bundle;
mod encoding;
mod names;

use std::hash::{DefaultHasher, Hasher};
use std::sync::Arc;

use axum::extract::State;
use axum::http::header::{
    CACHE_CONTROL, CONTENT_ENCODING, CONTENT_SECURITY_POLICY, CONTENT_TYPE, ETAG, IF_NONE_MATCH, REFERRER_POLICY, VARY,
};
use axum::http::{HeaderMap, StatusCode, Uri};
use axum::response::{IntoResponse, Response};

use crate::BasePath;
use bundle::Contents;
pub use bundle::{Bundle, Embedded};

/// The agent's policy plus `'wasm-unsafe-eval'`, so that what works here also works from an agent; but a page can send
/// a token to no other origin. The editor and the terminal write styles.
const POLICY: &str = "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self' 'unsafe-inline'; \
                      img-src 'self' data:; connect-src 'self'; base-uri 'none'; form-action 'none'; \
                      frame-ancestors 'none'";

pub struct Site {
    pub bundle: Bundle,
    pub base: BasePath,
    pub is_read_only: bool,
}

const PAGE: &str = "index.html";

const NOT_BUILT: &str = "The UI is not built yet: this debug build of Outrider reads it from dist/, \
                         which has no index.html.\nRun `./run dev` or `./run build`, then reload.\n";

/// A path that names no file is one of the app's routes. Its shape says nothing: a job may be called `main.js`.
pub async fn serve(State(site): State<Arc<Site>>, uri: Uri, request: HeaderMap) -> Response {
    let Site { bundle, base, is_read_only } = &*site;
    for name in [uri.path().strip_prefix("/ui/").unwrap_or_default(), PAGE] {
        let is_edited = name == PAGE && (*is_read_only || !base.as_str().is_empty());
        if let Some(mut contents) = bundle.read(name, |encoding| !is_edited && encoding.is_accepted(&request)).await {
            if is_edited {
                // Only the page has absolute addresses. The app finds its base path in those.
                let page = String::from_utf8_lossy(&contents.bytes).replace("/ui/", &format!("{base}/ui/"));
                contents.bytes =
                    if *is_read_only { page.replacen("<html", "<html data-read-only", 1) } else { page }.into();
            }
            return respond(name, contents, &request);
        }
    }
    (StatusCode::SERVICE_UNAVAILABLE, NOT_BUILT).into_response()
}

fn respond(name: &str, Contents { bytes, encoding }: Contents, request: &HeaderMap) -> Response {
    let hashed = names::is_hashed(name);
    let tag = (!hashed).then(|| entity_tag(&bytes));
    let unchanged = tag.as_ref().is_some_and(|tag| is_cached(tag, request));
    let always = [
        (CACHE_CONTROL, if hashed { "public, max-age=31536000, immutable" } else { "no-cache" }),
        (VARY, "Accept-Encoding"),
        (CONTENT_SECURITY_POLICY, POLICY),
        // A page's URL names jobs, and may hold a one-time token.
        (REFERRER_POLICY, "same-origin"),
    ];
    let tag = tag.map(|tag| [(ETAG, tag)]);

    if unchanged {
        return (StatusCode::NOT_MODIFIED, always, tag, ()).into_response();
    }
    let encoding = encoding.map(|encoding| [(CONTENT_ENCODING, encoding.token())]);
    (always, tag, [(CONTENT_TYPE, names::content_type(name))], encoding, bytes).into_response()
}

fn entity_tag(bytes: &[u8]) -> String {
    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    format!("\"{:016x}\"", hasher.finish())
}

/// A proxy that compresses marks the tag as weak, with `W/`.
fn is_cached(tag: &str, request: &HeaderMap) -> bool {
    let lists = request.get_all(IF_NONE_MATCH).iter().filter_map(|value| value.to_str().ok());
    lists.flat_map(|list| list.split(',')).any(|known| known.trim().trim_start_matches("W/") == tag)
}
