//! Expressions over seeded inputs, and running them with our compiler and library.

use vere_hoon::{Compiler, LIBRARY_FORMULA, LIBRARY_TYPE, Source, Type};
use vere_nock::jet::Jet;
use vere_nock::{Crash, Machine};
use vere_noun::{Heap, Root};

const INPUTS: &str = include_str!("inputs.hoon");
pub const FAMILIAR: &str = include_str!("familiar.txt");
pub const EDGES: &str = include_str!("edges.txt");

pub fn machine(jets: Vec<Jet>) -> Machine {
    Machine::new(Heap::new(1 << 30).unwrap(), jets).unwrap()
}

pub fn lines(file: &str) -> Vec<&str> {
    let lines = file.lines();
    lines.filter(|line| !line.starts_with("::")).collect()
}

/// A program whose product has, for each seed, a unit for each expression: `~` if it crashed.
pub fn program(expressions: &[&str], seeds: u64) -> String {
    let units: String = (expressions.iter())
        .map(|expression| format!("`*`(mole |.(`*`{expression}))\n"))
        .collect();
    format!("%+  turn  (gulf 1 {seeds})\n|=  seed=@\n{INPUTS}^-  *\n:~\n{units}==\n")
}

/// Our library in a machine.
pub struct Ours {
    pub machine: Machine,
    compiler: Compiler,
    ty: Type,
    library: Root,
}

impl Ours {
    pub fn new(mut machine: Machine) -> Ours {
        let heap = machine.heap();
        let (subject, formula) = (heap.root(0), heap.root(heap.cue(LIBRARY_FORMULA).unwrap()));
        let library = machine.nock(&subject, &formula).unwrap();
        let (compiler, ty) = Compiler::open(LIBRARY_TYPE).unwrap();
        Ours {
            machine,
            compiler,
            ty,
            library,
        }
    }

    pub fn run(&mut self, text: &str) -> Result<Root, Crash> {
        let source = Source {
            name: "sample",
            path: "/sample",
            text,
            traced: false,
        };
        let heap = self.machine.heap();
        let compiled = self.compiler.compile(self.ty, source, heap);
        let formula = heap.root(compiled.unwrap_or_else(|error| panic!("{error}")).1);
        self.machine.nock(&self.library, &formula)
    }
}
