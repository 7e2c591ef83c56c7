//! Booting by way of the compile cache.
//!
//! An entry is `[snapshot compilations]`: the kernel as the lifecycle left it, with all that the
//! rest of a boot registered and remembered. The events after the lifecycle still run, since they
//! hold the ship's name and entropy, and find their compiling done. Each such result is used only
//! for an input equal to its own.

use anyhow::Result;
use vere_nock::Machine;
use vere_noun::Root;
use vere_pill::Kernel;

use crate::engine::cache::Key;
use crate::engine::profile;

/// The key of every entry whose pill has this lifecycle.
pub fn lifecycle_key<'a>(jams: impl Iterator<Item = &'a Vec<u8>>) -> Option<Key> {
    Key::new("boot", jams.map(Vec::as_slice))
}

/// The kernel of an entry that has been read into the machine's heap.
pub fn restore(mut machine: Machine, entry: Root) -> Result<Kernel> {
    let heap = machine.heap();
    let [snapshot, compilations] = heap.get(&entry).tuple()?.map(|part| heap.root(part));
    machine.keep_compilations(&compilations);
    Ok(Kernel::restore(machine, &snapshot)?)
}

/// A boot whose results are to be cached.
pub struct Recording {
    key: Key,
    newborn: Root,
}

impl Recording {
    /// Call it just after the lifecycle.
    pub fn start(key: Key, kernel: &mut Kernel) -> Recording {
        let none = kernel.heap().root(0);
        if !profile::is_on() {
            kernel.machine_mut().keep_compilations(&none);
        }
        Recording {
            key,
            newborn: kernel.heap().root(kernel.core()),
        }
    }

    pub fn finish(self, kernel: &Kernel) {
        let entry = (
            &kernel.snapshot_with(&self.newborn),
            &kernel.machine().compilations(),
        );
        self.key.write(kernel.heap().noun(entry));
    }
}

/// Frees what only a boot has use for.
pub fn end(kernel: &mut Kernel) {
    if !profile::is_on() {
        kernel.machine_mut().forget_compilations();
    }
}
