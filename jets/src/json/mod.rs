//! JSON text to and from Hoon's `$json`, at any depth.

mod read;
mod write;

use vere_nock::jet::Jet;

use crate::row::{gate, hex, since};

pub(crate) const JETS: &[Jet] = &[
    gate(since(139), hex!("json/de"), read::de),
    gate(since(139), hex!("json/en"), write::en),
];
