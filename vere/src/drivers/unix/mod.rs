//! Clay's mounts.

pub fn start(_: &mut crate::ship::Registry) {}
