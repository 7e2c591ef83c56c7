//! The crypto and float jets: against published vectors, slow oracles, their Nock, and C Vere.

#[macro_use]
mod value;

mod c_vere_is_followed;
mod cases;
mod floats_round_exactly;
mod ivory;
mod limits_hold;
mod peer;
mod published_vectors;
mod slow_oracles;
