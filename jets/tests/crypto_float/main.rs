//! The crypto and float jets: against published vectors, slow oracles, their Nock, and C Vere.

#[macro_use]
mod value;

mod c_vere_is_followed;
mod cases;
mod codecs;
mod floats_round_exactly;
mod ivory;
#[path = "../library/kernels.rs"]
mod kernels;
mod limits_hold;
mod newer_cases;
mod newer_kelvins;
mod peer;
mod published_vectors;
mod slow_oracles;
