//! Hashes, ciphers and signatures.
//!
//! Where C Vere's jet differs from the Hoon, these follow C Vere: see docs/jets-crypto.md.

mod aes;
mod argon2;
mod blake;
mod blake3;
mod bytes;
mod chacha;
mod checksum;
mod ed;
mod ed_raw;
mod hash;
mod hmac;
mod scrypt;
mod secp;
mod siv;
pub(crate) mod suite_b;

use ::aes::{Aes128, Aes192, Aes256};
use sha3::{Keccak224, Keccak256, Keccak384, Keccak512};
use vere_nock::jet::Jet;

use crate::row::{HOON, calls, core, gate, hex, since};

pub(crate) use bytes::atoms;

#[rustfmt::skip]
pub(crate) const JETS: &[Jet] = &[
    gate(HOON, "one/two/tri/shax", hash::shax),
    gate(HOON, "one/two/tri/shay", hash::shay),
    gate(HOON, "one/two/tri/shas", hash::shas),
    gate(HOON, "one/two/tri/shal", hash::shal),
    gate(HOON, "one/two/tri/sha/sha1", hash::big_endian::<sha1::Sha1>),
    core(HOON, "one/two/tri/og/raw", hash::raw),
    gate(HOON, hex!("ripemd/ripemd160"), hash::big_endian::<ripemd::Ripemd160>),
    gate(HOON, hex!("kecc/k224"), hash::keccak::<Keccak224>),
    gate(HOON, hex!("kecc/k256"), hash::keccak::<Keccak256>),
    gate(HOON, hex!("kecc/k384"), hash::keccak::<Keccak384>),
    gate(HOON, hex!("kecc/k512"), hash::keccak::<Keccak512>),
    gate(HOON, hex!("blake/blake2b"), blake::blake2b),
    core(since(138), hex!("blake/blake3-impl/blake3/hash"), blake3::hash),
    core(since(138), hex!("blake/blake3-impl/blake3/chunk-output"), blake3::chunk_output),
    gate(since(138), hex!("blake/blake3-impl/compress"), blake3::compress),
    gate(since(138), hex!("chacha/crypt"), chacha::crypt),
    gate(since(138), hex!("chacha/xchacha"), chacha::xchacha),
    gate(since(137), hex!("crc/crc32"), checksum::crc32),
    gate(since(136), hex!("checksum/crc/crc32"), checksum::crc32),
    gate(since(136), hex!("checksum/adler/adler32"), checksum::adler32),
    calls(HOON, hex!("hmac/hmac"), hmac::hmac),
    core(HOON, hex!("argon/argon2"), argon2::argon2),
    gate(HOON, hex!("scr/pbk"), scrypt::pbk),
    gate(HOON, hex!("scr/pbl"), scrypt::pbl),
    gate(HOON, hex!("scr/hsh"), scrypt::hsh),
    gate(HOON, hex!("scr/hsl"), scrypt::hsl),
    core(HOON, hex!("aes/ecba/en"), aes::ecb_en::<Aes128>),
    core(HOON, hex!("aes/ecba/de"), aes::ecb_de::<Aes128>),
    core(HOON, hex!("aes/ecbb/en"), aes::ecb_en::<Aes192>),
    core(HOON, hex!("aes/ecbb/de"), aes::ecb_de::<Aes192>),
    core(HOON, hex!("aes/ecbc/en"), aes::ecb_en::<Aes256>),
    core(HOON, hex!("aes/ecbc/de"), aes::ecb_de::<Aes256>),
    core(HOON, hex!("aes/cbca/en"), aes::cbc_en::<Aes128>),
    core(HOON, hex!("aes/cbca/de"), aes::cbc_de::<Aes128>),
    core(HOON, hex!("aes/cbcb/en"), aes::cbc_en::<Aes192>),
    core(HOON, hex!("aes/cbcb/de"), aes::cbc_de::<Aes192>),
    core(HOON, hex!("aes/cbcc/en"), aes::cbc_en::<Aes256>),
    core(HOON, hex!("aes/cbcc/de"), aes::cbc_de::<Aes256>),
    core(HOON, hex!("aes/siva/en"), siv::en::<Aes128>),
    core(HOON, hex!("aes/siva/de"), siv::de::<Aes128>),
    core(HOON, hex!("aes/sivb/en"), siv::en::<Aes192>),
    core(HOON, hex!("aes/sivb/de"), siv::de::<Aes192>),
    core(HOON, hex!("aes/sivc/en"), siv::en::<Aes256>),
    core(HOON, hex!("aes/sivc/de"), siv::de::<Aes256>),
    gate(HOON, hex!("coed/ed/puck"), ed::puck),
    gate(HOON, hex!("coed/ed/shar"), ed::shar),
    gate(HOON, hex!("coed/ed/sign"), ed::sign),
    gate(HOON, hex!("coed/ed/sign-octs"), ed::sign_octs),
    gate(HOON, hex!("coed/ed/veri"), ed::veri),
    gate(HOON, hex!("coed/ed/veri-octs"), ed::veri_octs),
    gate(HOON, hex!("coed/ed/point-add"), ed::point_add),
    gate(HOON, hex!("coed/ed/scalarmult"), ed::scalarmult),
    gate(HOON, hex!("coed/ed/scalarmult-base"), ed::scalarmult_base),
    gate(HOON, hex!("coed/ed/add-scalarmult-scalarmult-base"), ed::add_scalarmult_base),
    gate(HOON, hex!("coed/ed/add-double-scalarmult"), ed::add_double_scalarmult),
    gate(since(137), hex!("coed/ed/luck"), ed_raw::luck),
    gate(since(137), hex!("coed/ed/slar"), ed_raw::slar),
    gate(since(137), hex!("coed/ed/recs"), ed_raw::recs),
    gate(since(137), hex!("coed/ed/smac"), ed_raw::smac),
    gate(since(137), hex!("coed/ed/point-neg"), ed_raw::point_neg),
    gate(since(137), hex!("coed/ed/scad"), ed_raw::scad),
    gate(since(137), hex!("coed/ed/scas"), ed_raw::scas),
    gate(since(137), hex!("coed/ed/scap"), ed_raw::scap),
    gate(since(137), hex!("coed/ed/sign-raw"), ed_raw::sign_raw),
    gate(since(137), hex!("coed/ed/sign-octs-raw"), ed_raw::sign_octs_raw),
    gate(HOON, hex!("secp/secp256k1/make"), secp::make),
    gate(HOON, hex!("secp/secp256k1/sign"), secp::sign),
    gate(HOON, hex!("secp/secp256k1/reco"), secp::reco),
    gate(HOON, hex!("secp/secp256k1/schnorr/sosi"), secp::sosi),
    gate(HOON, hex!("secp/secp256k1/schnorr/sove"), secp::sove),
];
