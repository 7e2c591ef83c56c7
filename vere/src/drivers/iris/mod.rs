//! The HTTP client, for Iris.

pub mod client;
mod connect;

pub use connect::is_loopback;

pub fn start(_: &mut crate::ship::Registry) {}
