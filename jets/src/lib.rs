//! Native versions of Hoon's library arms, by topic.

#![forbid(unsafe_code)]

use vere_nock::jet::Jet;

/// Every jet.
pub fn table() -> Vec<Jet> {
    Vec::new()
}
