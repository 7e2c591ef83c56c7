//! Ames, between ships on a simulated network.

mod crypto;
mod delivery;
mod forgery;
mod keys;
mod limits;
mod network;
mod routing;
