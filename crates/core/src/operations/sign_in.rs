//! The ways to get a token. Each is sent with none.

use serde_json::{Value, json};

use crate::nomad::api::path;
use crate::nomad::{AuthMethod, Region, Secret, web_address};
use crate::params::Params;
use crate::requests::{Call, Client, Failure};

/// Whether `secret` has the three parts of a JWT.
pub fn is_jwt(secret: &Secret) -> bool {
    secret.reveal().split('.').count() == 3
}

pub async fn methods(client: &dyn Client, region: &Region) -> Result<Vec<AuthMethod>, Failure> {
    Call::get(&AuthMethod::path(region)).read::<Option<_>>(client).await.map(Option::unwrap_or_default)
}

pub async fn with_jwt(client: &dyn Client, region: &Region, method: &str, jwt: &Secret) -> Result<Secret, Failure> {
    secret_of(client, "acl/login", region, &json!({ "AuthMethodName": method, "LoginToken": jwt.reveal() })).await
}

/// Exchanges what `nomad ui -authenticate` puts into the address. That works once.
pub async fn with_one_time_secret(client: &dyn Client, region: &Region, secret: &str) -> Result<Secret, Failure> {
    secret_of(client, "acl/token/onetime/exchange", region, &json!({ "OneTimeSecretID": secret })).await
}

/// What both halves of an OIDC sign-in must agree on.
pub struct Oidc {
    pub method: String,
    /// Random, and known only to this browser, so that nobody else can complete the sign-in.
    pub nonce: String,
    pub redirect: String,
}

impl Oidc {
    /// The provider's page, to send the person to.
    pub async fn begin(&self, client: &dyn Client, region: &Region) -> Result<String, Failure> {
        let answer: Value = Call::ask(path("acl/oidc/auth-url", region, &[]), &self.body()).read(client).await?;
        let url = answer.get("AuthURL").and_then(Value::as_str).and_then(web_address);
        url.map(str::to_owned).ok_or(Failure::Failed("Nomad gave no web address for the provider.".into()))
    }

    /// `returned` are the parameters with which the provider has sent the person back.
    pub async fn complete(&self, client: &dyn Client, region: &Region, returned: &Params) -> Result<Secret, Failure> {
        let mut body = self.body();
        for (field, param) in [("Code", "code"), ("State", "state"), ("Iss", "iss")] {
            crate::nomad::json::set(&mut body, field, returned.get(param));
        }
        secret_of(client, "acl/oidc/complete-auth", region, &body).await
    }

    fn body(&self) -> Value {
        json!({ "AuthMethodName": self.method, "ClientNonce": self.nonce, "RedirectURI": self.redirect })
    }
}

async fn secret_of(client: &dyn Client, endpoint: &str, region: &Region, body: &Value) -> Result<Secret, Failure> {
    let answer: Value = Call::ask(path(endpoint, region, &[]), body).read(client).await?;
    let secret = answer.get("Token").unwrap_or(&answer).get("SecretID").and_then(Value::as_str);
    secret.and_then(|secret| Secret::parse(secret).ok()).ok_or(Failure::Failed("Nomad's answer holds no token.".into()))
}
