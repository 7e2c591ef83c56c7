//! What the engine promises.

mod formulas;

/// Every test runs in every tier. `$cases` is how many random formulas it can afford.
macro_rules! tier {
    ($name:ident, $cases:expr, $set_up:expr) => {
        #[path = "."]
        #[allow(clippy::duplicate_mod)]
        mod $name {
            mod agrees_with_reference;
            mod binds_jets;
            mod heeds_hints;
            mod stays_within_limits;
            mod virtualizes;

            const CASES: u64 = $cases;

            fn machine(budget_bytes: u64, jets: &[crate::Jet]) -> crate::Machine {
                let mut machine = crate::machine(budget_bytes, jets);
                $set_up(&mut machine);
                machine
            }
        }
    };
}

tier!(bytecode, 4000, |_| {});
tier!(compiled_when_hot, 600, vere_jit::enable);
tier!(compiled_at_once, 600, |machine| vere_jit::force(machine, 1));
tier!(compiled_at_the_third_call, 600, |machine| vere_jit::force(
    machine, 3
));

use vere_nock::jet::{Body, Jet};
use vere_nock::{Crash, Machine, Mote};
use vere_noun::{Heap, Root};

const fn jet(path: &'static str, body: Body) -> Jet {
    Jet {
        roots: &["test"],
        path,
        axis: 2,
        body,
    }
}

const MINK: Jet = jet("mink", Body::Mink);

/// The root core that the test jets hang under.
const ROOT: &str = "[11 [%fast 1 %test [1 0] 0] [1 1 42] 1 42]";

fn machine(budget_bytes: u64, jets: &[Jet]) -> Machine {
    Machine::new(Heap::new(budget_bytes).unwrap(), jets.iter().copied()).unwrap()
}

fn parse(machine: &Machine, text: &str) -> Root {
    machine.heap().root(machine.heap().parse(text).unwrap())
}

/// A formula that makes a gate named `name` under the root.
fn gate(name: &str, arm: &str) -> String {
    format!("[7 {ROOT} 8 [1 0] 11 [%fast 1 %{name} [0 7] 0] [1 {arm}] 0 1]")
}

/// A formula that slams the product of one formula on that of another.
fn slam(gate: &str, sample: &str) -> String {
    format!("[9 2 10 [6 {sample}] {gate}]")
}

/// A formula that calls `+mink`, with its subject and the given formula and scry gate.
fn mink(formula: &str, scry: &str) -> String {
    slam(&gate("mink", "0 0"), &format!("[[0 1] 1 {formula}] {scry}"))
}

fn run(machine: &mut Machine, formula: &str) -> Result<Root, Crash> {
    let (subject, formula) = (machine.heap().root(0), parse(machine, formula));
    machine.nock(&subject, &formula)
}

#[track_caller]
fn assert_product(machine: &mut Machine, formula: &str, expected: &str) {
    let (product, expected) = (run(machine, formula).unwrap(), parse(machine, expected));
    assert_eq!(machine.heap().get(&product), machine.heap().get(&expected));
}

#[track_caller]
fn assert_crash(machine: &mut Machine, formula: &str, mote: Mote, trace: &str) {
    let (crash, expected) = (run(machine, formula).unwrap_err(), parse(machine, trace));
    assert_eq!(
        (crash.mote, machine.heap().get(&crash.trace)),
        (mote, machine.heap().get(&expected))
    );
}
