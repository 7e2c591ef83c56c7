//! The starter kernel's promises, one module each, on ships that run in this process.

mod dojo;
mod harness;
