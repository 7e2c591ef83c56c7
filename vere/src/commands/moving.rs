//! What the commands that deal in C Vere's formats share.

use vere_noun::{Heap, Root};
use vere_persistence::c_vere;

use crate::output;
use crate::state::State;

/// The parts of a state that C Vere keeps too.
pub fn parts(state: &State) -> c_vere::State {
    let (kernel, heap) = (&state.kernel, state.kernel.heap());
    c_vere::State {
        event: state.event,
        core: heap.root(kernel.core()),
        registrations: heap.root(kernel.machine().registrations()),
        memos: kernel.machine().memos(),
    }
}

/// Those parts as a snapshot's noun, in version 2, which `Kernel::restore` will always take.
pub fn snapshot(heap: &Heap, parts: c_vere::State) -> Root {
    heap.root(("kernel", 2, &parts.core, &parts.registrations, &parts.memos))
}

/// The last words of a move in either direction.
pub fn warn_of_two_copies(old: &std::path::Path, is_fake: bool) {
    let harm = match is_fake {
        true => "the fake ships that it talks to would lose track of it",
        false => "its peers would stop understanding it, and only a factory reset mends that",
    };
    output::note(format_args!(
        "warning: there are now two copies of this ship. Once the new one has run, never start \
         {old:?} again: {harm}."
    ));
}

#[cfg(test)]
mod tests {
    use vere_persistence::Identity;
    use vere_persistence::c_vere::{Source, States, Target};

    use super::*;
    use crate::engine;

    /// Memos are filed under a hash, which the reader of a loom has to make as the machine does.
    #[test]
    fn a_memo_that_has_been_through_a_loom_is_found() {
        let mut machine = engine::machine(Heap::new(1 << 26).unwrap(), false).unwrap();
        let heap = machine.heap();
        let (key, product) = (heap.root((7, 0, 0)), heap.root(42));
        machine.trust_memo(&key, &product).unwrap();
        let state = c_vere::State {
            event: 1,
            core: key,
            registrations: machine.heap().root(0),
            memos: machine.memos(),
        };
        let (folder, watch) = (tempfile::tempdir().unwrap(), &|_, _, _| true);
        let identity = Identity {
            ship: 0,
            fake: true,
            lifecycle: 1,
        };
        let target = Target::create(folder.path(), identity).unwrap();
        (target.write_checkpoint(machine.heap(), &state, watch)).unwrap();
        target.roll(1, watch).unwrap();

        let source = Source::open(folder.path(), watch).unwrap();
        let read = States::find(&source).unwrap().take_newest(watch);
        let (heap, state) = read.unwrap().unwrap();
        let formula = heap.root(heap.parse("[11 [%memo 1 /a] 0 0]").unwrap());
        let subject = heap.root(7);
        let mut machine = engine::machine(heap, false).unwrap();
        machine.restore_memos(&state.memos).unwrap();
        let product = machine.nock(&subject, &formula).ok().unwrap();
        assert_eq!(machine.heap().get(&product).u64(), Ok(42));
    }
}
