//! What is served under `/ui/`.

use std::fs;

use axum::body::Body;
use outrider::{Bundle, Embedded};

use crate::support::{NOWHERE, Site, read, serve};

const WASM: &str = "/ui/outrider-ui-1a2b3c4d5e6f7a8b_bg.wasm";

/// The server never looks inside a form, so each just says which it is.
const FILES: &[Embedded] = &[
    Embedded { name: "index.html", plain: b"the page", gzip: b"page.gz", brotli: b"page.b" },
    Embedded { name: "outrider-ui-1a2b3c4d5e6f7a8b_bg.wasm", plain: b"plain", gzip: b"gzip", brotli: b"br" },
    Embedded { name: "boot-a2b3c4d5e6f7a8.js", plain: b"tiny", gzip: b"larger", brotli: b"larger" },
];

async fn site() -> Site {
    serve(NOWHERE, Bundle::Embedded(FILES)).await
}

#[tokio::test]
async fn the_root_redirects_with_its_query() {
    let site = site().await;
    for (target, location) in [("/", "/ui/"), ("/ui", "/ui/"), ("/?ott=a%2Fb", "/ui/?ott=a%2Fb"), ("/ui?a", "/ui/?a")] {
        let answer = site.get(target).await;
        assert_eq!((answer.status.as_u16(), answer.header("location")), (307, location));
    }
    assert_eq!(site.get("/uix").await.status, 404);
}

#[tokio::test]
async fn a_file_comes_in_the_smallest_form_that_is_accepted() {
    let site = site().await;
    for (target, accepted, encoding, body) in [
        (WASM, "gzip, br", "br", "br"),
        (WASM, "gzip, deflate", "gzip", "gzip"),
        (WASM, "identity", "", "plain"),
        ("/ui/boot-a2b3c4d5e6f7a8.js", "gzip, br", "", "tiny"),
    ] {
        let answer = site.get_with(target, &[("accept-encoding", accepted)]).await;
        assert_eq!((answer.header("content-encoding"), answer.text()), (encoding, body));
        assert_eq!(answer.header("vary"), "Accept-Encoding");
    }
}

#[tokio::test]
async fn a_hashed_file_is_cached_for_a_year() {
    let answer = site().await.get(WASM).await;
    assert_eq!(answer.header("cache-control"), "public, max-age=31536000, immutable");
    assert_eq!(answer.header("content-type"), "application/wasm");
    assert_eq!(answer.header("x-content-type-options"), "nosniff");
}

#[tokio::test]
async fn any_other_path_is_the_page_and_is_not_cached() {
    let site = site().await;
    for path in ["", "index.html", "jobs/a.b%2Fc@prod", "jobs/100%", "jobs/%F0%9F%9A%80", "/", "old-1a2b3c4d5e6f.js"] {
        let answer = site.get(&format!("/ui/{path}")).await;
        assert_eq!((answer.status.as_u16(), answer.text()), (200, "the page"), "{path}");
        assert_eq!(answer.header("content-type"), "text/html; charset=utf-8");
        assert_eq!(answer.header("cache-control"), "no-cache");
    }
}

#[tokio::test]
async fn the_page_has_a_strict_policy() {
    assert_eq!(
        site().await.get("/ui/jobs").await.header("content-security-policy"),
        "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self' 'unsafe-inline'; \
         img-src 'self' data:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    );
}

#[tokio::test]
async fn pages_are_only_read() {
    let site = site().await;
    let head = read(site.open("HEAD", WASM, &[], Body::empty()).await).await;
    assert_eq!((head.header("content-length"), head.text()), ("5", ""));
    assert_eq!(site.open("POST", "/ui/jobs", &[], Body::empty()).await.status(), 405);
}

#[tokio::test]
async fn a_directory_is_read_anew_and_revalidated_by_its_contents() {
    let dist = tempfile::tempdir().unwrap();
    let site = serve(NOWHERE, Bundle::Directory(dist.path().into())).await;
    let missing = site.get("/ui/").await;
    assert_eq!(missing.status, 503);
    assert!(missing.text().contains("./run dev"));

    fs::write(dist.path().join("index.html"), "first").unwrap();
    let known = format!("\"other\", W/{}", site.get("/ui/").await.header("etag"));
    let unchanged = site.get_with("/ui/jobs", &[("if-none-match", &known)]).await;
    assert_eq!((unchanged.status.as_u16(), unchanged.text()), (304, ""));

    fs::write(dist.path().join("index.html"), "second").unwrap();
    assert_eq!(site.get_with("/ui/jobs", &[("if-none-match", &known)]).await.text(), "second");
}

#[tokio::test]
async fn no_path_leads_out_of_the_directory() {
    let checkout = tempfile::tempdir().unwrap();
    let dist = checkout.path().join("dist");
    let private = checkout.path().join("private");
    fs::create_dir(&dist).unwrap();
    fs::write(dist.join("index.html"), "the page").unwrap();
    fs::write(&private, "private").unwrap();

    let site = serve(NOWHERE, Bundle::Directory(dist)).await;
    for path in ["../private", "%2e%2e/private", "..%2Fprivate", private.to_str().unwrap()] {
        assert_eq!(site.get(&format!("/ui/{path}")).await.text(), "the page", "{path}");
    }
}
