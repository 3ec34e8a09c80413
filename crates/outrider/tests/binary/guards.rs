//! The guards in place. The agent is a fake, to see that a refused request never reaches it.

use axum::body::Body;

use crate::support::{FakeAgent, Outrider, command, proxy_to, read};

#[tokio::test]
async fn another_sites_request_never_reaches_the_agent() {
    let agent = FakeAgent::start().await;
    let site = proxy_to(&agent.url).await;
    for (name, value) in [
        ("Origin", "http://other.test"),
        ("Origin", "null"),
        ("Referer", "http://other.test/"),
        ("Sec-Fetch-Site", "same-site"),
    ] {
        for method in ["GET", "POST", "OPTIONS"] {
            let answer = read(site.open(method, "/v1/refused", &[(name, value)], Body::empty()).await).await;
            assert_eq!(answer.status, 403);
            assert!(answer.text().contains(name), "{}", answer.text());
        }
    }
    assert_eq!(site.get_with("/v1/refused", &[("host", "rebound.example")]).await.status, 403);

    let origin = format!("http://{}", site.authority);
    let own = [("origin", origin.as_str()), ("sec-fetch-site", "same-origin")];
    let (answer, first_to_arrive) = tokio::join!(site.get_with("/v1/allowed", &own), agent.answer_once());
    assert_eq!(answer.status, 200);
    assert!(first_to_arrive.starts_with("GET /v1/allowed "), "{first_to_arrive}");
}

#[tokio::test]
async fn another_sites_websocket_never_reaches_the_agent() {
    let agent = FakeAgent::start().await;
    let site = proxy_to(&agent.url).await;
    let handshake = [("connection", "upgrade"), ("upgrade", "websocket")];
    let with = |more| [&handshake[..], more].concat();
    for foreign in [
        &[("origin", "http://other.test")][..],
        &[("origin", "null")],
        &[("origin", "http://127.0.0.1")],
        &[("origin", "http://rebound.example"), ("host", "rebound.example")],
    ] {
        assert_eq!(site.get_with("/v1/refused", &with(foreign)).await.status, 403, "{foreign:?}");
    }

    let origin = format!("http://{}", site.authority);
    let own = [("origin", origin.as_str())];
    for page_or_program in [with(&own), with(&[])] {
        let (_, head) = tokio::join!(site.get_with("/v1/allowed", &page_or_program), agent.answer_once());
        assert!(head.starts_with("GET /v1/allowed ") && head.contains("upgrade: websocket"), "{head}");
    }
}

#[tokio::test]
async fn another_site_may_link_to_the_ui() {
    let site = proxy_to(&FakeAgent::start().await.url).await;
    let link = [("sec-fetch-site", "cross-site"), ("referer", "http://wiki.test/")];
    assert_eq!(site.get_with("/", &link).await.status, 307);
}

#[tokio::test]
async fn a_name_is_refused_until_it_is_allowed() {
    let mut outrider = Outrider::spawn(&mut command(&["--allow-host", "a.example", "--allow-host", "b.example"]));
    let site = outrider.site().await;
    for (host, status) in [("a.example", 307), ("b.example:8080", 307), ("localhost:1", 307), ("not a name", 400)] {
        assert_eq!(site.get_with("/", &[("host", host)]).await.status, status, "{host}");
    }
    let refused = site.get_with("/ui/", &[("host", "c.example:4747")]).await;
    assert_eq!(refused.status, 403);
    assert!(refused.text().ends_with("--allow-host c.example"), "{}", refused.text());
}

#[tokio::test]
async fn a_browsers_request_that_names_no_page_is_refused() {
    let agent = FakeAgent::start().await;
    let site = proxy_to(&agent.url).await;
    let browser = ("user-agent", "Mozilla/5.0");
    let typed = ("sec-fetch-site", "none");
    assert_eq!(site.get_with("/v1/nodes", &[browser]).await.status, 403);
    assert_eq!(site.get_with("/v1/client/gc", &[browser, typed]).await.status, 403);
    for headers in [[browser, typed], [browser, ("x-requested-with", "Outrider")]] {
        let (_, first) = tokio::join!(site.get_with("/v1/jobs", &headers), agent.answer_once());
        assert!(first.starts_with("GET /v1/jobs "), "{first}");
    }
}
