//! Compiles the standard library, so that a program waits only for its own compilation.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

use vere_hoon_compiler::{Compiler, Source, Type};
use vere_noun::Heap;

const FOLDER: &str = "library";
/// The last layer: the arms that desugared code calls.
const VASES: &str = "src/vase.hoon";

/// One core, as the files that it is joined from.
struct Layer {
    text: String,
    /// Each file, and the line of `text` that it starts on.
    files: Vec<(PathBuf, usize)>,
}

/// `NN-layer.hoon` is a core, and each `NN-layer-topic.hoon` holds more of its arms.
fn layers() -> Result<Vec<Layer>, Box<dyn Error>> {
    let mut stems = Vec::new();
    for entry in fs::read_dir(FOLDER)? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        stems.extend(name.strip_suffix(".hoon").map(String::from));
    }
    stems.sort();
    let groups = stems.chunk_by(|left, right| left.split('-').next() == right.split('-').next());
    let file = |stem: &String| Path::new(FOLDER).join(format!("{stem}.hoon"));
    let groups = groups.map(|stems| stems.iter().map(file).collect());
    groups.chain([vec![VASES.into()]]).map(join).collect()
}

fn join(paths: Vec<PathBuf>) -> Result<Layer, Box<dyn Error>> {
    let (mut text, mut files) = (String::new(), Vec::new());
    for path in paths {
        let part = fs::read_to_string(&path)?;
        let arms = match files.is_empty() {
            true => part.trim_end().strip_suffix("--"),
            false => Some(&part[..]),
        };
        let arms = arms.ok_or(format!("{} does not end in --", path.display()))?;
        files.push((path, text.lines().count() + 1));
        text += arms;
    }
    text += "--\n";
    Ok(Layer { text, files })
}

fn build() -> Result<(), Box<dyn Error>> {
    let (heap, mut compiler) = (Heap::new(1 << 30)?, Compiler::new());
    let (mut subject, mut formula) = (Type::NOUN, heap.cell(0, 1));
    let base = Layer {
        text: "~".into(),
        files: vec![(FOLDER.into(), 1)],
    };
    for Layer { text, files } in [base].into_iter().chain(layers()?) {
        let source = Source {
            name: &files[0].0.to_string_lossy(),
            path: "/",
            text: &text,
            traced: false,
        };
        let (ty, layer) = compiler.compile(subject, source, &heap).map_err(|error| {
            let line = error.place().map_or(1, |[line, _]| line as usize);
            let (path, first) = &files[files.partition_point(|&(_, first)| first <= line) - 1];
            format!("{}:{}: {error}", path.display(), line + 1 - first)
        })?;
        (subject, formula) = (ty, heap.noun((7, formula, layer)));
    }
    let folder = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(folder.join("library.type"), compiler.image(subject))?;
    fs::write(folder.join("library.jam"), formula.jam()?)?;
    Ok(())
}

fn main() {
    println!("cargo::rerun-if-changed={FOLDER}");
    println!("cargo::rerun-if-changed={VASES}");
    if let Err(error) = build() {
        eprintln!("{error}");
        std::process::exit(1);
    }
}
