//! The `vere` binary, as its users meet it. Most ships here run a tiny kernel that needs no pill.

mod ames;
mod bad_input;
mod brass;
mod control;
mod durability;
mod failed_events;
mod fetching;
mod ivory;
mod mounts;
mod nock_command;
mod reports;
mod starter;
mod stopping;
mod support;
mod terminal;
mod web;
