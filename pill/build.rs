//! Makes the starter's pill from the files in `starter/`.

#[path = "src/starter/compose.rs"]
mod compose;
#[path = "src/starter/layer.rs"]
mod layer;

use std::collections::BTreeMap;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

use vere_hoon::{Compiler, Type};
use vere_noun::Heap;

const FOLDER: &str = "starter";
const LIFECYCLE: &str = "lifecycle.hoon";

/// Every file, by its name from the folder. Editors' own files are left out.
fn read_files() -> Result<BTreeMap<String, Vec<u8>>, Box<dyn Error>> {
    let (mut files, mut folders) = (BTreeMap::new(), vec![String::new()]);
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(Path::new(FOLDER).join(&folder))? {
            let entry = entry?;
            let name = entry.file_name().to_string_lossy().into_owned();
            if name.starts_with(['.', '#']) || name.ends_with('~') {
                continue;
            }
            if entry.path().is_dir() {
                folders.push(format!("{folder}{name}/"));
            } else {
                files.insert(format!("{folder}{name}"), fs::read(entry.path())?);
            }
        }
    }
    Ok(files)
}

fn build() -> Result<(), Box<dyn Error>> {
    let (heap, files) = (&Heap::new(1 << 30)?, read_files()?);
    let mut sources = compose::Files::new();
    for (name, bytes) in files.iter().filter(|file| file.0.ends_with(".hoon")) {
        let text = str::from_utf8(bytes).map_err(|_| format!("{name} is not UTF-8"))?;
        sources.insert(name.clone(), text.into());
    }
    let (system, image) = compose::system(&sources, heap)?;
    let (_, first) = compose::phrase(&mut Compiler::new(), Type::NOUN, &sources[LIFECYCLE], heap)?;

    let changes = files.iter().map(|(name, bytes)| {
        let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
        let path: Vec<&str> = stem.split('/').chain([extension]).collect();
        let kind = heap.list(["text", "plain"]);
        (heap.list(path), 0, kind, bytes.len() as u64, &bytes[..])
    });
    let store = ("into", "base", true, heap.list(changes));
    let mut userspace = vec![heap.cell(heap.list(["c", "sync"]), store)];
    for (file, text) in &sources {
        if let Some((compose::APPS, name)) = file.trim_end_matches(".hoon").split_once('/') {
            let formula = compose::app(&image, &sources[compose::ADAPTER], name, text, heap)?;
            let install = ("install", name, true, formula);
            userspace.push(heap.cell(heap.list(["g", "boot"]), install));
        }
    }
    let lifecycle = heap.list([first, system]);
    let pill = heap.noun(("pill", "starter", lifecycle, 0, heap.list(userspace)));
    let out = PathBuf::from(env::var("OUT_DIR")?).join("starter.pill");
    Ok(fs::write(out, pill.jam()?)?)
}

fn main() {
    println!("cargo::rerun-if-changed={FOLDER}");
    if let Err(error) = build() {
        eprintln!("{error}");
        std::process::exit(1);
    }
}
