//! The `vere` binary, as its users meet it. Most ships here run a tiny kernel that needs no pill.

mod bad_input;
mod brass;
mod durability;
mod failed_events;
mod ivory;
mod nock_command;
mod reports;
mod stopping;
mod support;
mod terminal;
