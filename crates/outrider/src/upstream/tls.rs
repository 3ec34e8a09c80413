//! Whom to trust, and who to be, over HTTPS. The variables are those of Nomad's own CLI.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};
use hyper_rustls::ConfigBuilderExt;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{WebPkiSupportedAlgorithms, verify_tls12_signature, verify_tls13_signature};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::{ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme};

use crate::pem::{certificates, private_key, provider};

/// The default trusts the system's roots, and shows no certificate.
#[derive(Default)]
pub struct Tls {
    ca_file: Option<PathBuf>,
    ca_folder: Option<PathBuf>,
    /// The certificate and its key.
    identity: Option<(PathBuf, PathBuf)>,
    pub(super) server_name: Option<ServerName<'static>>,
    skips_verifying: bool,
}

impl Tls {
    /// An empty variable is unset. The files are read when an [`Upstream`](super::Upstream) is made.
    pub fn from_environment() -> Result<Self> {
        let path = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let text = |name| path(name).map(|value| value.to_string_lossy().into_owned());
        let identity = match (path("NOMAD_CLIENT_CERT"), path("NOMAD_CLIENT_KEY")) {
            (Some(_), None) => bail!("NOMAD_CLIENT_CERT is set, and NOMAD_CLIENT_KEY is not"),
            (None, Some(_)) => bail!("NOMAD_CLIENT_KEY is set, and NOMAD_CLIENT_CERT is not"),
            (certificate, key) => certificate.zip(key),
        };
        let skips_verifying = match text("NOMAD_SKIP_VERIFY").map(|value| value.to_ascii_lowercase()).as_deref() {
            None | Some("0" | "f" | "false") => false,
            Some("1" | "t" | "true") => true,
            Some(other) => bail!("NOMAD_SKIP_VERIFY is {other:?}, and must be true or false"),
        };
        let server_name = text("NOMAD_TLS_SERVER_NAME").map(ServerName::try_from).transpose();
        let server_name = server_name.context("Cannot use NOMAD_TLS_SERVER_NAME")?;
        Ok(Self {
            ca_file: path("NOMAD_CACERT"),
            ca_folder: path("NOMAD_CAPATH"),
            identity,
            server_name,
            skips_verifying,
        })
    }

    /// Reads nothing unless it `is_needed`: the system's roots take time, and a bare container has none.
    pub(super) fn config(&self, is_needed: bool) -> Result<ClientConfig> {
        let provider = provider();
        let algorithms = provider.signature_verification_algorithms;
        let builder = ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions()?;
        if !is_needed {
            return Ok(builder.with_root_certificates(RootCertStore::empty()).with_no_client_auth());
        }
        let builder = match (&self.ca_file, &self.ca_folder) {
            _ if self.skips_verifying => {
                tracing::warn!("NOMAD_SKIP_VERIFY is set, so anybody on the way can pose as the agent and read tokens");
                builder.dangerous().with_custom_certificate_verifier(Arc::new(AnyCertificate(algorithms)))
            }
            (Some(file), _) => {
                builder.with_root_certificates(certificates(file).and_then(roots).context("Cannot use NOMAD_CACERT")?)
            }
            (_, Some(folder)) => builder
                .with_root_certificates(certificates_in(folder).and_then(roots).context("Cannot use NOMAD_CAPATH")?),
            (None, None) => builder.with_native_roots().context("Cannot load the system's root certificates")?,
        };
        let Some((chain, key)) = &self.identity else { return Ok(builder.with_no_client_auth()) };
        let chain = certificates(chain).context("Cannot use NOMAD_CLIENT_CERT")?;
        let key = private_key(key).context("Cannot use NOMAD_CLIENT_KEY")?;
        builder.with_client_auth_cert(chain, key).context("Cannot use NOMAD_CLIENT_KEY with NOMAD_CLIENT_CERT")
    }
}

/// Other files, such as keys, often lie beside them.
fn certificates_in(folder: &Path) -> Result<Vec<CertificateDer<'static>>> {
    let entries = fs::read_dir(folder).with_context(|| folder.display().to_string())?;
    let files = entries.flatten().map(|entry| entry.path()).filter(|path| path.is_file());
    let all: Vec<_> = files.flat_map(|file| certificates(&file).unwrap_or_default()).collect();
    ensure!(!all.is_empty(), "No file in {} holds a PEM certificate", folder.display());
    Ok(all)
}

fn roots(certificates: Vec<CertificateDer<'static>>) -> Result<RootCertStore> {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(certificates);
    ensure!(!roots.is_empty(), "None of its certificates can be read");
    Ok(roots)
}

#[derive(Debug)]
struct AnyCertificate(WebPkiSupportedAlgorithms);

impl ServerCertVerifier for AnyCertificate {
    fn verify_server_cert(
        &self,
        _own: &CertificateDer,
        _intermediates: &[CertificateDer],
        _name: &ServerName,
        _ocsp: &[u8],
        _now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls12_signature(message, certificate, signed, &self.0)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls13_signature(message, certificate, signed, &self.0)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.0.supported_schemes()
    }
}
