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
        crypto::suite_b::JETS,
        float::JETS,
    ]
    .concat()
}

/// The ends of the labels of jets whose products can differ from the Hoon's on input that ordinary
/// programs meet, because C Vere's do. The pages on jets list each case.
const C_VERE_PRODUCTS: &[&str] = &[
    "/fitz",
    "/flan",
    "/flor",
    "/flip",
    "/bend/fun",
    "/in/apt",
    "/leer",
    "/ut/mull",
    "/slaw",
    "/shas",
    "/og/raw",
    "/blake2b",
    "/argon2",
    "/ed/sign",
    "/ed/veri",
    "/ed/shar",
    "/secp256k1/make",
    "/secp256k1/sign",
];

/// Whether the jet with this label, such as `k140/one/two/tri/shas`, is known to differ from its
/// Nock on some ordinary input, so that a log written by C Vere replays.
pub fn follows_c_vere(label: &str) -> bool {
    !label.starts_with("k135/") && C_VERE_PRODUCTS.iter().any(|end| label.ends_with(end))
}
