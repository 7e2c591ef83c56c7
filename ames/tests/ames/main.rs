//! The host's part of Ames, on a simulated link.

mod floods_are_bounded;
mod galaxies_are_found;
mod link;
mod packets_are_checked;
mod packets_are_forwarded;
