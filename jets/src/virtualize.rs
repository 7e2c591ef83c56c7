//! Running Nock so that a crash is a value.

use vere_nock::jet::{Bail, Body, Calls, Jet, Slot};

use crate::row::{HOON, arm, calls, since, until};
use crate::sample::SAMPLE;

/// Gives the trap to the untyped arm `name`. The Hoon then runs it again, only to get a type.
fn run_once(calls: &mut Calls<'_>, name: &str) -> Result<Slot, Bail> {
    let trap = calls.keep(calls.core().at(SAMPLE)?);
    let gate = calls.keep(calls.heap().noun(0));
    calls.hook(name, gate)?;
    calls.slam(gate, trap, trap)?;
    Ok(trap)
}

fn mole(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    run_once(calls, "mure")
}

fn mule(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    run_once(calls, "mute")
}

pub(crate) const JETS: &[Jet] = &[
    arm(HOON, "one/two/tri/qua/mink", Body::Mink),
    calls(until(137), "one/two/tri/qua/mole", mole),
    calls(until(137), "one/two/tri/qua/mule", mule),
    calls(since(136), "one/two/tri/qua/vi/mole", mole),
    calls(since(136), "one/two/tri/qua/vi/mule", mule),
];
