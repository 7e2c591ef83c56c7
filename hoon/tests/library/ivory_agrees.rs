//! Each arm gives what the arm of the same name gives in Hoon 140.

use std::collections::BTreeSet;
use std::path::PathBuf;

use vere_pill::{Kernel, Pill};

use crate::samples::{FAMILIAR, Ours, lines, machine, program};

const SEEDS: u64 = 100;

fn ivory() -> Kernel {
    let folder = std::env::var_os("VERE_PILLS").map(PathBuf::from);
    let folder = folder.unwrap_or_else(|| std::env::home_dir().unwrap().join(".cache/vere/pills"));
    let path = folder.join("ivory-417.pill");
    let bytes = std::fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    let machine = machine(vere_jets::table());
    let pill = Pill::parse(machine.heap(), &bytes).unwrap();
    pill.start(machine).unwrap()
}

#[test]
#[ignore = "needs ivory-417.pill"]
fn on_seeded_inputs() {
    let expressions = lines(FAMILIAR);
    let program = program(&expressions, SEEDS);
    let (mut real, mut ours) = (ivory(), Ours::new(machine(vere_jets::table())));
    let (expected, found) = (real.wish(&program).unwrap(), ours.run(&program).unwrap());
    let heap = ours.machine.heap();
    let expected = heap.cue(&real.heap().get(&expected).jam().unwrap());

    let (mut differ, mut always_crash) = (BTreeSet::new(), BTreeSet::from_iter(&expressions));
    let seeds = expected.unwrap().items().zip(heap.get(&found).items());
    for (expected, found) in seeds {
        let products = expected.unwrap().items().zip(found.unwrap().items());
        for (expression, (expected, found)) in expressions.iter().zip(products) {
            if expected != found {
                differ.insert(expression);
            }
            if expected.unwrap().is_cell() {
                always_crash.remove(expression);
            }
        }
    }
    assert!(differ.is_empty(), "{differ:#?}");
    assert!(always_crash.is_empty(), "{always_crash:#?}");
}
