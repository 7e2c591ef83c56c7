//! Hashes, ciphers and signatures.

use vere_nock::jet::Jet;

pub(crate) const JETS: &[Jet] = &[];
