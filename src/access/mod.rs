//! Signing in and out.

mod sign_in;
mod tokens_page;

pub use tokens_page::TokensPage;
