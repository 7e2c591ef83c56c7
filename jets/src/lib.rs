//! Native versions of Hoon's library arms, by topic.
//!
//! Each topic ends in its rows of the [`table`].

#![forbid(unsafe_code)]

#[allow(dead_code)]
mod big;
mod crypto;
mod float;
#[allow(dead_code)]
mod row;

use vere_nock::jet::Jet;

/// Every jet.
pub fn table() -> Vec<Jet> {
    [crypto::JETS, float::JETS].concat()
}
