//! The CLI's TLS variables. A relay gives a fake agent TLS here; a browser test has a real one that demands certificates.

use std::fs;

use tempfile::TempDir;

use crate::support::{FakeAgent, Outrider, Relay, command};

/// `own.pem` is the given certificate. `other.pem` and `other.key` are a pair, and `lone.key` fits neither.
fn files(own: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    let other = rcgen::generate_simple_self_signed(["other".to_owned()]).unwrap();
    let lone = rcgen::KeyPair::generate().unwrap().serialize_pem();
    let (certificate, key) = (other.cert.pem(), other.signing_key.serialize_pem());
    for (name, text) in [("own.pem", own), ("other.pem", &certificate), ("other.key", &key), ("lone.key", &lone)] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    fs::create_dir(folder.path().join("empty")).unwrap();
    folder
}

fn start(address: &str, folder: &TempDir, variables: &[(&str, &str)]) -> Outrider {
    Outrider::spawn(command(&["--address", address]).current_dir(folder).envs(variables.iter().copied()))
}

#[tokio::test]
async fn the_agent_is_trusted_only_as_the_variables_say() {
    let agent = FakeAgent::start().await;
    let (relay, certificate) = Relay::tls(&agent.url).await;
    let folder = files(&certificate);
    for variables in [
        &[("NOMAD_CACERT", "own.pem")][..],
        &[("NOMAD_CAPATH", ".")],
        &[("NOMAD_CACERT", "other.pem"), ("NOMAD_SKIP_VERIFY", "true")],
    ] {
        let mut outrider = start(&relay.url, &folder, variables);
        let site = outrider.site().await;
        let (_, head) = tokio::join!(site.get("/v1/jobs"), agent.answer_once());
        assert!(head.starts_with("GET /v1/jobs "), "{variables:?}");
    }
    for variables in [
        &[("NOMAD_CACERT", "other.pem"), ("NOMAD_CAPATH", "."), ("NOMAD_SKIP_VERIFY", "0")][..],
        &[("NOMAD_CACERT", "own.pem"), ("NOMAD_TLS_SERVER_NAME", "server.global.nomad")],
    ] {
        let mut outrider = start(&relay.url, &folder, variables);
        let answer = outrider.site().await.get("/v1/jobs").await;
        assert!(answer.status == 502 && answer.text().contains("certificate"), "{variables:?}: {}", answer.text());
    }
}

#[tokio::test]
async fn a_bad_variable_stops_it_and_is_named() {
    let folder = files("");
    let identity = |certificate, key| {
        vec![("NOMAD_CACERT", "other.pem"), ("NOMAD_CLIENT_CERT", certificate), ("NOMAD_CLIENT_KEY", key)]
    };
    for (variables, cause) in [
        (vec![("NOMAD_CACERT", "absent.pem")], "NOMAD_CACERT: absent.pem"),
        (vec![("NOMAD_CACERT", "other.key")], "other.key holds no PEM certificate"),
        (vec![("NOMAD_CAPATH", "empty")], "No file in empty"),
        (vec![("NOMAD_SKIP_VERIFY", "maybe")], "true or false"),
        (vec![("NOMAD_TLS_SERVER_NAME", "a b")], "NOMAD_TLS_SERVER_NAME"),
        (identity("other.pem", ""), "NOMAD_CLIENT_KEY is not"),
        (identity("other.pem", "other.pem"), "holds no unencrypted PEM key"),
        (identity("other.pem", "lone.key"), "NOMAD_CLIENT_KEY with NOMAD_CLIENT_CERT"),
    ] {
        let mut outrider = start("https://127.0.0.1:1", &folder, &variables);
        assert!(!outrider.exit().await.success());
        assert!(outrider.log().contains(cause), "{}", outrider.log());
    }
}
