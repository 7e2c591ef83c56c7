//! The control socket.

pub fn start(_: &mut crate::ship::Registry) {}
