//! Signing in and out.

mod expiry;
mod leaving;
mod oidc;
mod one_time;
mod secret;
mod sign_in;
mod tokens_page;

pub use expiry::Expiry;
pub use leaving::Leaving;
pub use one_time::AfterOneTimeToken;
pub use secret::HiddenSecret;
pub use tokens_page::TokensPage;
