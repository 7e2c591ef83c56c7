//! Native versions of Hoon's library arms, by topic.
//!
//! Each topic ends in its rows of the [`table`].

#![forbid(unsafe_code)]

mod big;
mod bits;
mod compiler;
mod crypto;
mod float;
mod list;
mod long;
mod math;
mod order;
mod parse;
mod row;
mod sample;
mod serial;
mod text;
mod tree;
mod virtualize;

use vere_nock::jet::Jet;

/// Every jet.
pub fn table() -> Vec<Jet> {
    [
        math::JETS,
        bits::JETS,
        order::JETS,
        serial::JETS,
        list::JETS,
        list::calling::JETS,
        tree::JETS,
        tree::calling::JETS,
        parse::JETS,
        text::JETS,
        text::aura::JETS,
        text::diff::JETS,
        text::names::JETS,
        virtualize::JETS,
        compiler::JETS,
        compiler::caches::JETS,
        crypto::JETS,
        float::JETS,
    ]
    .concat()
}
