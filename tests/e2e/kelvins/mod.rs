//! Kernels from zuse 411 to 408, and the pills that we build.

mod arvo_tests;
mod building;
mod caches;
mod hints;
mod props;
mod ships;
mod upgrades;

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::Home;

/// A folder of `$VERE_DESKS`, such as `408`.
fn desk(name: &str) -> PathBuf {
    let folder = PathBuf::from(std::env::var_os("VERE_DESKS").expect("set VERE_DESKS"));
    let desk = folder.join(name).canonicalize();
    desk.unwrap_or_else(|_| panic!("{name} is not in {folder:?}"))
}

/// Every file under a folder, with its path from there.
fn files(folder: &Path) -> Vec<(String, Vec<u8>)> {
    let (mut found, mut folders) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(next) = folders.pop() {
        for entry in fs::read_dir(next).unwrap() {
            let path = entry.unwrap().path();
            if path.is_dir() {
                folders.push(path);
            } else {
                let name = path.strip_prefix(folder).unwrap().to_str().unwrap();
                found.push((name.to_owned(), fs::read(&path).unwrap()));
            }
        }
    }
    found
}

fn write_file(home: &Home, name: &str, bytes: impl AsRef<[u8]>) {
    fs::create_dir_all(home.path(name).parent().unwrap()).unwrap();
    home.write(name, bytes);
}

/// What the running `zod` prints for a line.
#[track_caller]
fn dojo(home: &Home, line: &str) -> String {
    home.feed("dojo zod", format!("{line}\n")).ok()
}
