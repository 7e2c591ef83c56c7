//! Pruning, checking, copying and repairing a pier, and ships that are killed or run for long.

mod budget;
mod damage;
mod full_disk;
mod kills;
pub mod load;
mod pruning;

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::Home;

pub const PORTS: &str = "--http-port 0 --ames-port 0";

/// It holds `zod`, a stopped ship of the starter kernel.
pub fn starter() -> Home {
    let home = Home::new();
    let boot = format!("boot zod --fake zod --offline --exit {PORTS}");
    home.vere(&boot).ok();
    home
}

/// A number from `vere info`.
pub fn info(home: &Home, pier: &str, field: &str) -> u64 {
    let info = home.json(&format!("info {pier} --json"));
    info[field].as_u64().unwrap_or_else(|| panic!("{info}"))
}

/// The files in a folder of `zod/.urb` whose names end like this, in order.
fn files(home: &Home, folder: &str, ending: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(home.path("zod/.urb").join(folder)).unwrap();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.to_str().unwrap().ends_with(ending));
    paths.sort();
    paths
}

/// Changes one bit in the middle of a file.
pub fn flip(path: &Path) {
    let mut bytes = fs::read(path).unwrap();
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    fs::write(path, bytes).unwrap();
}

/// A count that the environment may raise.
pub fn count(variable: &str, default: u64) -> u64 {
    std::env::var(variable).map_or(default, |text| text.parse().unwrap())
}
