//! What a file's name says about it.

pub fn content_type(name: &str) -> &'static str {
    match name.rsplit_once('.').map_or("", |(_, extension)| extension) {
        "html" => "text/html; charset=utf-8",
        "js" | "mjs" => "text/javascript; charset=utf-8",
        "css" => "text/css; charset=utf-8",
        "txt" => "text/plain; charset=utf-8",
        // Only with this type does a browser compile it while it downloads.
        "wasm" => "application/wasm",
        "json" | "map" => "application/json",
        "svg" => "image/svg+xml",
        "png" => "image/png",
        "ico" => "image/x-icon",
        _ => "application/octet-stream",
    }
}

/// Whether Trunk put a hash of the contents in the name, so that they can never change.
///
/// It writes 64 bits without leading zeros. Asking for eight digits tells that from a word like "face".
pub fn is_hashed(name: &str) -> bool {
    let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
    let hash = stem.strip_suffix("_bg").unwrap_or(stem).rsplit_once('-').map_or("", |(_, hash)| hash);
    (8..=16).contains(&hash.len()) && hash.bytes().all(|digit| digit.is_ascii_hexdigit())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_hash_makes_a_name_hashed() {
        for name in ["outrider-ui-1a2b3c4d5e6f7a8b_bg.wasm", "boot-a2b3c4d5e6f7a8.js", "favicon-1a2b3c4d5e6f7a8b.svg"] {
            assert!(is_hashed(name), "{name}");
        }
        for name in ["index.html", "outrider-ui.js", "font-face.css", "main-stylesheet.css", "1a2b3c4d5e6f7a8b.js"] {
            assert!(!is_hashed(name), "{name}");
        }
    }
}
