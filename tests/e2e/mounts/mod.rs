//! Clay's mounts. What needs no kernel is tested beside the driver.

mod brass;
mod dojo;

pub use dojo::Dojo;
