//! The pill crate's promises, one module each.

mod bad_pills;
mod brass;
mod inspection;
mod ivory;
mod tanks;
mod tiny_kernel;

use std::env;
use std::path::PathBuf;

use vere_nock::Machine;
use vere_noun::{Date, Heap, Noun, Ship, Style};
use vere_pill::{Birth, read_file};

const BIRTH: Birth = Birth {
    ship: Ship(1),
    entropy: [1; 64],
    now: Date(0x8000_000d_070b_5100 << 64),
    verbose: false,
};

fn heap() -> Heap {
    Heap::new(1 << 30).unwrap()
}

fn machine() -> Machine {
    Machine::new(heap(), vere_jets::table()).unwrap()
}

fn jam(text: &str) -> Vec<u8> {
    heap().parse(text).unwrap().jam().unwrap()
}

fn show(noun: Noun<'_>) -> String {
    noun.print(Style::Readable, 1 << 12).text
}

fn real_pill(name: &str) -> Vec<u8> {
    let cache = || env::home_dir().unwrap().join(".cache/vere/pills");
    let folder = env::var_os("VERE_PILLS").map_or_else(cache, PathBuf::from);
    let path = folder.join(name);
    read_file(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}
