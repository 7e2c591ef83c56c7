//! The HTTP client, for Iris.

pub fn start(_: &mut crate::ship::Registry) {}
