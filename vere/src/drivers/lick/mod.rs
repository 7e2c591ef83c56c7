//! Unix sockets for apps.

use crate::ship::Registry;

pub fn start(_drivers: &mut Registry) {}
