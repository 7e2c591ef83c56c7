//! The control socket and what is built on it, ships that run unattended, and C Vere's forms.

mod brass;
mod c_vere_forms;
pub mod client;
mod commands;
mod k408;
mod socket;
mod unattended;
