//! Native versions of Hoon's library arms, by topic.
//!
//! Each topic ends in its rows of the [`table`].

#![forbid(unsafe_code)]

mod big;
mod bits;
mod compiler;
mod crypto;
mod float;
mod json;
mod list;
mod long;
mod math;
mod order;
mod parse;
mod row;
mod sample;
mod serial;
mod sort;
mod stream;
mod text;
mod tree;
mod virtualize;

use vere_nock::jet::Jet;

use row::{HOON, Roots, since, until};

/// Every jet.
pub fn table() -> Vec<Jet> {
    [
        math::JETS,
        bits::JETS,
        bits::layout::JETS,
        bits::plot::JETS,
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
        json::JETS,
        stream::JETS,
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
/// programs meet, because C Vere's do, and the roots under which they can. The pages on jets list
/// each case.
const C_VERE_PRODUCTS: &[(Roots, &str)] = &[
    (until(139), "/fitz"),
    (until(139), "/flan"),
    (until(139), "/flor"),
    (until(139), "/flip"),
    (HOON, "/bend/fun"),
    (until(140), "/in/apt"),
    (HOON, "/leer"),
    (HOON, "/ut/mull"),
    (HOON, "/slaw"),
    (since(136), "/muk"),
    (HOON, "/json/de"),
    (HOON, "/plot/fax"),
    (HOON, "/plot/met"),
    (HOON, "/non/mice"),
    (until(139), "/shas"),
    (until(139), "/og/raw"),
    (HOON, "/blake2b"),
    (HOON, "/argon2"),
    (until(138), "/ed/sign"),
    (until(138), "/ed/veri"),
    (until(138), "/ed/shar"),
    (HOON, "/secp256k1/make"),
    (HOON, "/secp256k1/sign"),
];

/// Whether the jet with this label, such as `k140/one/two/tri/shas`, is known to differ from its
/// Nock on some ordinary input, so that a log written by C Vere replays.
pub fn follows_c_vere(label: &str) -> bool {
    let root = label.split('/').next().unwrap_or_default();
    // `lib/tiny` has the arms of Hoon 140.
    let root = if row::TINY.contains(&root) {
        HOON[0]
    } else {
        root
    };
    let mut known = C_VERE_PRODUCTS.iter();
    known.any(|(roots, end)| roots.contains(&root) && label.ends_with(end))
}
