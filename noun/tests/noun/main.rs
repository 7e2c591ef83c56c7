//! The noun crate's promises, one module each.

mod agrees_with_oracle;
mod bad_jams;
mod collection;
mod depth;
mod names_and_dates;
mod npm;
mod oracle;
mod paging;
mod text;

use proptest::test_runner::{Config, RngSeed};
use vere_noun::Heap;

fn heap() -> Heap {
    Heap::new(4 << 30).unwrap()
}

fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(0x7607_c1cf),
        failure_persistence: None,
        ..Config::default()
    }
}
