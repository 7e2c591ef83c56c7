//! An ivory pill is one formula. It makes each layer of the library from the one before, then
//! `lib/vere.hoon`, which has the arms of a kernel.

use vere_noun::Root;

use super::compiler::{Compiled, Compiler};
use super::{BuildError, jam};
use crate::{Kernel, PillError};

/// How a layer's product stands to its subject: Nock 7 replaces that, and Nock 8 is pinned to it.
const REPLACES: u64 = 7;
const PINS: u64 = 8;
/// Libraries that one ivory pill imports. Arvo's has two.
const LIMIT_IMPORTS: usize = 64;

struct Stack<'a> {
    compiler: Compiler<'a>,
    /// The type of what the layers so far make.
    subject: Root,
    layers: Vec<(u64, Root)>,
    imported: Vec<String>,
}

pub(super) fn build(compiler: Compiler<'_>, base: [Compiled; 2]) -> Result<Vec<u8>, BuildError> {
    let mut stack = Stack {
        subject: compiler.heap().root("noun"),
        compiler,
        layers: Vec::new(),
        imported: Vec::new(),
    };
    base.into_iter().for_each(|layer| stack.replace(layer));
    for file in ["sys/lull.hoon", "sys/zuse.hoon"] {
        let layer = stack.compiler.compile(&stack.subject, file)?;
        stack.replace(layer);
    }
    let kernel = stack.library("vere")?;
    stack.replace(kernel);

    let heap = stack.compiler.heap();
    let layers = stack.layers.iter();
    let formula = layers.rfold(heap.cell(0, 1), |rest, (rule, layer)| {
        heap.noun((*rule, layer, rest))
    });
    let (pill, lifecycle) = (heap.root(("ivory", formula, 0)), [heap.root(formula)]);
    let kernel = Kernel::boot(stack.compiler.kernel.machine, &lifecycle);
    jam(kernel.map_err(PillError::Boot)?.machine(), &pill)
}

impl Stack<'_> {
    fn replace(&mut self, layer: Compiled) {
        self.subject = layer.product_type;
        self.layers.push((REPLACES, layer.formula));
    }

    /// Compiles a library, after adding what it imports to the subject.
    fn library(&mut self, name: &str) -> Result<Compiled, BuildError> {
        let file = format!("lib/{name}.hoon");
        let refused = |line: usize| BuildError::Import {
            file: file.clone(),
            line,
        };
        let source = self.compiler.recipe.sources.file(&file)?;
        let (imports, text) = split_imports(source).map_err(refused)?;
        for (name, line) in imports {
            if self.imported.contains(&name) {
                continue;
            }
            if self.imported.len() == LIMIT_IMPORTS {
                return Err(refused(line));
            }
            self.imported.push(name.clone());
            let library = self.library(&name)?;
            let named = ("face", name.as_str(), &library.product_type);
            self.subject = self.compiler.heap().root(("cell", named, &self.subject));
            self.layers.push((PINS, library.formula));
        }
        self.compiler.compile_text(&self.subject, &file, &text)
    }
}

type Imports = Vec<(String, usize)>;

/// The libraries that a file imports, with their lines, and the file with those lines made
/// comments. The error is the line of an import of another kind.
fn split_imports(source: &[u8]) -> Result<(Imports, Vec<u8>), usize> {
    let (mut imports, mut text) = (Vec::new(), source.to_vec());
    let lines = text.split_mut(|&byte| byte == b'\n').zip(1..);
    for (line, number) in lines {
        let whole = String::from_utf8_lossy(line).into_owned();
        let code = whole.split("::").next().unwrap_or_default().trim();
        if let Some(names) = code.strip_prefix("/+") {
            for name in names.split(',').map(str::trim) {
                let is_term = |byte: u8| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-');
                if name.is_empty() || !name.bytes().all(is_term) {
                    return Err(number);
                }
                imports.push((name.into(), number));
            }
        } else if code.is_empty() {
            continue;
        } else if !code.starts_with('/') {
            break;
        } else if !code.starts_with("/?") {
            return Err(number);
        }
        line.fill(b':');
    }
    Ok((imports, text))
}

#[cfg(test)]
mod tests {
    use super::split_imports;

    #[test]
    fn imports_become_comments_and_lines_keep_their_numbers() {
        let (imports, text) = split_imports(b"::  a\n/?  1\n/+  a, b-c  :: d\n|%\n/+  e").unwrap();
        assert_eq!(imports, [("a".into(), 3), ("b-c".into(), 3)]);
        assert_eq!(text, b"::  a\n:::::\n::::::::::::::::\n|%\n/+  e");
        assert_eq!(split_imports(b"\n/-  a\n"), Err(2));
        assert_eq!(split_imports(b"/+  *a\n"), Err(1));
    }
}
