//! Outbound HTTP: Iris, and pills by URL. Every server is the test's own.

mod brass;
mod pills;
pub mod server;
