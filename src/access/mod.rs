//! Signing in and out.

mod expiry;
mod oidc;
mod one_time;
mod secret;
mod sign_in;
mod token_switch;
mod tokens_page;

pub use expiry::Expiry;
pub use one_time::AfterOneTimeToken;
pub use secret::HiddenSecret;
pub use token_switch::TokenSwitch;
pub use tokens_page::TokensPage;
