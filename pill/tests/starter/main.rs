//! The starter kernel's promises, one module each, on ships that run in this process.

mod ames;
mod apps;
mod dojo;
mod files;
mod harness;
mod kernel;
mod masks;
mod services;
mod upgrades;
mod web;
mod web_apps;
mod web_client;
