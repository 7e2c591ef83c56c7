//! The host's part of Ames, on a simulated link.

mod addresses_are_learnt;
mod fine_is_served;
mod floods_are_bounded;
mod galaxies_are_found;
mod link;
mod mesa_delivers;
mod mesa_is_bounded;
mod packets_are_checked;
mod packets_are_forwarded;
mod pacts_are_checked;
mod weather;
