//! Flags, variables and signals. The agent is a fake, to see exactly what is sent where.

use rustix::process::Signal;

use crate::support::{FakeAgent, NOWHERE, Outrider, command};

#[tokio::test]
async fn the_variable_names_the_agent_and_nothing_else_is_taken_from_the_environment() {
    let agent = FakeAgent::start().await;
    let http_proxy = FakeAgent::start().await;
    let mut outrider = Outrider::spawn(command(&[]).envs([
        ("NOMAD_ADDR", format!("{}/nomad/", agent.url).as_str()),
        ("NOMAD_TOKEN", "secret"),
        ("HTTP_PROXY", &http_proxy.url),
        ("http_proxy", &http_proxy.url),
    ]));
    let site = outrider.site().await;

    let (_, head) = tokio::join!(site.get("/v1/job/a%2Fb?c=%20+"), agent.answer_once());
    let host = agent.url.trim_start_matches("http://");
    assert_eq!(head, format!("GET /nomad/v1/job/a%2Fb?c=%20+ HTTP/1.1\r\nhost: {host}\r\n\r\n"));
}

#[tokio::test]
async fn the_flag_beats_the_variable_and_an_empty_variable_is_unset() {
    for (arguments, variable, chosen) in
        [(&["--address", NOWHERE][..], "not a URL", NOWHERE), (&[], "", "http://127.0.0.1:4646")]
    {
        let mut outrider = Outrider::spawn(command(arguments).env("NOMAD_ADDR", variable));
        outrider.site().await;
        assert!(outrider.log().contains(chosen), "{}", outrider.log());
    }
}

#[tokio::test]
async fn a_bad_start_names_its_cause() {
    let occupant = FakeAgent::start().await;
    let taken = occupant.url.trim_start_matches("http://");
    for (arguments, cause) in [
        (&["--adress", NOWHERE][..], "--adress"),
        (&["--address", "nomad:4646"], "Cannot use --address: \"nomad:4646\" does not start with http://"),
        (&["--address", "http://me:hunter2@nowhere.invalid"], "password"),
        (&["--allow-host", "http://a.example"], "no scheme"),
        (&["--base-path", "ops"], "begin with a slash"),
        (&["--address", NOWHERE, "--address", "second"], "\"second\" does not start with"),
        (&["--agent-connections", "3"], "--agent-connections"),
        (&["--tls-cert", "a.pem"], "--tls-key"),
        (&["--tls-cert", "absent.pem", "--tls-key", "absent.key"], "Cannot use --tls-cert: absent.pem"),
        (&["--listen", "4747"], "Cannot listen on 4747"),
        (&["--listen", taken], "in use"),
        (&["demo", "--listen", taken], "in use"),
    ] {
        let mut outrider = Outrider::spawn(&mut command(arguments));
        assert!(!outrider.exit().await.success());
        let log = outrider.log();
        assert!(log.contains(cause) && !log.contains("hunter2"), "{log}");
        assert_eq!(outrider.stdout(), "");
    }
}

#[tokio::test]
async fn a_base_path_moves_the_api_and_is_not_forwarded() {
    let agent = FakeAgent::start().await;
    let mut outrider = Outrider::spawn(&mut command(&["--address", &agent.url, "--base-path", "/ops/nomad/"]));
    let site = outrider.site().await;
    assert!(outrider.stdout().contains("/ops/nomad/ui/"));

    let (_, head) = tokio::join!(site.get("/ops/nomad/v1/job/a%2Fb?c=%20"), agent.answer_once());
    assert!(head.starts_with("GET /v1/job/a%2Fb?c=%20 "), "{head}");
    for path in ["/", "/ops/nomad", "/ops/nomad/", "/ops/nomad/ui"] {
        assert_eq!(site.get(&format!("{path}?ott=1")).await.header("location"), "/ops/nomad/ui/?ott=1");
    }
    for path in ["/v1/jobs", "/ui/", "/ops/nomadic/ui/"] {
        assert_eq!(site.get(path).await.status, 404);
    }
}

#[tokio::test]
async fn it_will_not_forward_to_itself() {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let own = format!("http://localhost:{}", listener.local_addr().unwrap().port());
    let upstream = outrider::Upstream::new(own.parse().unwrap()).unwrap();
    let refusal = outrider::Server::new(listener, upstream, outrider::Bundle::Embedded(&[]), Vec::new()).err();
    assert!(refusal.unwrap().to_string().contains("where Outrider itself listens"));
}

#[tokio::test]
async fn a_signal_ends_it_though_a_request_is_held() {
    for signal in [Signal::INT, Signal::TERM] {
        let agent = FakeAgent::start().await;
        let mut outrider = Outrider::spawn(&mut command(&["--address", &agent.url]));
        let _browser = outrider.site().await.start("GET /v1/jobs?index=7", "").await;
        let _held = agent.accept().await;

        outrider.signal(signal);
        assert!(outrider.exit().await.success());
    }
}

#[test]
fn it_tells_its_version_and_its_flags_to_people_and_to_shells() {
    let said = |arguments: &[&str]| {
        let output = std::process::Command::new(env!("CARGO_BIN_EXE_outrider")).args(arguments).output().unwrap();
        assert!(output.status.success(), "{arguments:?}");
        String::from_utf8(output.stdout).unwrap()
    };
    assert_eq!(said(&["--version"]), concat!("outrider ", env!("CARGO_PKG_VERSION"), "\n"));
    for arguments in [&["--help"][..], &["completions", "bash"], &["completions", "zsh"], &["completions", "fish"]] {
        assert!(said(arguments).contains("read-only"), "{arguments:?}");
    }
}
