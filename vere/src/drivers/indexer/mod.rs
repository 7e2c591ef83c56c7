//! Keeping the index of events up to date.

use crate::ship::Registry;

pub fn start(_drivers: &mut Registry) {}
