//! The `vere` binary, as its users meet it. Most ships here run a tiny kernel that needs no pill.

mod ames;
mod bad_input;
mod brass;
mod container;
mod control;
mod durability;
mod failed_events;
mod fetching;
mod history;
mod identities;
mod ivory;
mod kelvins;
mod lick;
mod memory;
mod mounts;
mod moving;
mod nock_command;
mod replication;
mod reports;
mod speed;
mod starter;
mod stopping;
mod support;
mod terminal;
mod upkeep;
mod web;
