//! From the starter's source files to Nock. The build and a live upgrade both come this way.

use std::collections::BTreeMap;

use vere_hoon::{Compiler, LIBRARY_FORMULA, LIBRARY_TYPE, Source, Type};
use vere_noun::{Heap, Noun};

use super::layer::Layer;

/// Each file's text, by a name such as `timers/2-vane.hoon`.
pub type Files = BTreeMap<String, String>;

const SHARED: &str = "shared";
const KERNEL: &str = "kernel";
pub const APPS: &str = "apps";
pub const ADAPTER: &str = "adapter.hoon";

/// Compiles the shared layers over the library, each vane over those, and the kernel over all.
///
/// Gives a formula that makes a larval kernel from any subject, and the image of the type of the
/// last shared layer, which apps and dojo lines are compiled against.
pub fn system<'h>(files: &Files, heap: &'h Heap) -> Result<(Noun<'h>, Vec<u8>), String> {
    let (mut compiler, library) = open(LIBRARY_TYPE)?;
    let compiler = &mut compiler;
    let library_formula = heap.cue(LIBRARY_FORMULA).map_err(|why| why.to_string())?;
    let (shared, shared_formula) = folder(compiler, library, files, SHARED, heap)?;
    let image = compiler.image(shared);

    let adapter = files.get(ADAPTER).ok_or(format!("{ADAPTER} is missing"))?;
    let shape = "[environment=[image=*@ adapter=*@t subject=`*`.] .]";
    let (base, _) = phrase(compiler, shared, shape, heap)?;
    let environment = heap.noun(((1, &image[..]), (1, adapter.as_str()), 0, 1));

    let folders = files
        .keys()
        .filter_map(|name| Some(name.split_once('/')?.0));
    let mut vanes: Vec<&str> = folders.collect();
    vanes.dedup();
    vanes.retain(|name| ![SHARED, KERNEL, APPS].contains(name));
    let (mut subject, mut subject_formula) = (base, heap.cell(0, 1));
    for name in vanes {
        let (vane, formula) = folder(compiler, base, files, name, heap)?;
        let vane = compiler.named(name, vane);
        subject = compiler.cell(vane, subject);
        subject_formula = heap.cell(formula, subject_formula);
    }
    let (_, kernel) = folder(compiler, subject, files, KERNEL, heap)?;
    let formula = chain(
        heap,
        [
            library_formula,
            shared_formula,
            heap.noun((environment, 0, 1)),
            subject_formula,
            kernel,
        ],
    );
    Ok((formula, image))
}

/// A formula that makes the sandbox's `$program` from the last shared layer.
pub fn app<'h>(
    image: &[u8],
    adapter: &str,
    name: &str,
    text: &str,
    heap: &'h Heap,
) -> Result<Noun<'h>, String> {
    let (mut compiler, shared) = open(image)?;
    let (subject, defaults) = phrase(&mut compiler, shared, "app-defaults", heap)?;
    let source = Source {
        name: &format!("{APPS}/{name}.hoon"),
        path: &format!("/{APPS}/{name}/hoon"),
        text,
        traced: true,
    };
    let compiled = compiler.compile(subject, source, heap);
    let (subject, core) = compiled.map_err(|error| error.to_string())?;
    let adapter = Source {
        name: ADAPTER,
        path: "/adapter/hoon",
        text: adapter,
        traced: false,
    };
    let (_, program) = compiler.compile(subject, adapter, heap).map_err(|error| {
        format!(
            "{error}\nAn app is a core with $state, $action and +poke, as in apps/counter.hoon."
        )
    })?;
    Ok(chain(heap, [defaults, core, program]))
}

pub fn open(image: &[u8]) -> Result<(Compiler, Type), String> {
    Compiler::open(image).map_err(|error| error.to_string())
}

/// Compiles Hoon that is in no file.
pub fn phrase<'h>(
    compiler: &mut Compiler,
    subject: Type,
    text: &str,
    heap: &'h Heap,
) -> Result<(Type, Noun<'h>), String> {
    let source = Source {
        name: "dojo",
        path: "/",
        text,
        traced: false,
    };
    let compiled = compiler.compile(subject, source, heap);
    compiled.map_err(|error| error.to_string())
}

/// Each formula is run on the product of the last.
pub fn chain<'h>(heap: &'h Heap, formulas: impl IntoIterator<Item = Noun<'h>>) -> Noun<'h> {
    let joined = (formulas.into_iter()).reduce(|first, second| heap.noun((7, first, second)));
    joined.unwrap_or_else(|| heap.cell(0, 1))
}

fn folder<'h>(
    compiler: &mut Compiler,
    mut subject: Type,
    files: &Files,
    name: &str,
    heap: &'h Heap,
) -> Result<(Type, Noun<'h>), String> {
    let mut formulas = Vec::new();
    for layer in Layer::of_folder(files, name)? {
        let (ty, formula) = layer.compile(compiler, subject, heap)?;
        subject = ty;
        formulas.push(formula);
    }
    Ok((subject, chain(heap, formulas)))
}
