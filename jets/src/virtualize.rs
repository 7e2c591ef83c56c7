//! Running Nock so that a crash is a value.

use vere_nock::jet::{Answer, Bail, Body, Calls, Jet, Slot};
use vere_noun::Noun;

use crate::list::Pile;
use crate::row::{HOON, arm, calls, hex, since, until};
use crate::sample::SAMPLE;
use crate::tree::put_all;
use crate::tree::treap::Map;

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

/// The product of `+mice`, from the tone and a list of `[hash subject formula product]`.
fn with_memos(run: Noun<'_>) -> Answer<'_> {
    let heap = run.heap();
    let (tone, memos) = run.cell()?;
    let mut items = Pile::new(heap);
    for memo in memos.items() {
        let [_, subject, formula, product] = memo?.tuple()?;
        items.push(heap.cell((subject, formula), product))?;
    }
    Ok(heap.cell(tone, put_all::<Map>(heap.noun(0), &items.nouns)?))
}

pub(crate) const JETS: &[Jet] = &[
    arm(HOON, "one/two/tri/qua/mink", Body::Mink),
    arm(since(136), hex!("non/mice"), Body::Mice(with_memos)),
    calls(until(137), "one/two/tri/qua/mole", mole),
    calls(until(137), "one/two/tri/qua/mule", mule),
    calls(since(136), "one/two/tri/qua/vi/mole", mole),
    calls(since(136), "one/two/tri/qua/vi/mule", mule),
];
