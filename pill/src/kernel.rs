//! A running kernel, and its arms.

use vere_nock::{Crash, Machine, Mote};
use vere_noun::{Heap, Mismatch, Noun, Root};

use crate::kelvin::arvo_wire;
use crate::{Failure, Goof, Kelvins};

const WISH_AXIS: u64 = 10;
const PEEK_AXIS: u64 = 22;
const POKE_AXIS: u64 = 23;

/// A snapshot holds `[%kernel 2 core registrations memos]`. Version 1 had no memos.
const SNAPSHOT_TAG: &str = "kernel";
const SNAPSHOT_VERSION: u64 = 2;

/// A kernel and the machine that runs it. Only a successful poke changes it.
///
/// An interrupt stays raised until the host clears it, except as [`Kernel::apply`] and
/// [`Kernel::goof`] say.
pub struct Kernel {
    pub(crate) machine: Machine,
    core: Root,
    /// The kernel's `+mook`, once a crash has needed it.
    pub(crate) mook: Option<Root>,
}

/// What became of a live event. `effects` is a list of `[wire card]`.
#[derive(Debug)]
pub enum Outcome {
    /// Log the event.
    Done { effects: Root },
    /// The event failed, and the kernel took a `%crud` about it. Log `event` in its place.
    Replaced {
        event: Root,
        effects: Root,
        goof: Goof,
    },
    /// Nothing has changed; log nothing. `crud` says why the `%crud` failed too, if one was tried.
    Dropped { goof: Goof, crud: Option<Goof> },
}

/// Why a snapshot's noun cannot be run.
#[derive(Clone, Copy, PartialEq, Eq, Debug, thiserror::Error)]
pub enum RestoreError {
    #[error("the snapshot does not hold a kernel")]
    Malformed,
    #[error("the snapshot's kernel is saved in format {0}, which needs a newer runtime")]
    Newer(u64),
}

impl From<Mismatch> for RestoreError {
    fn from(_: Mismatch) -> RestoreError {
        RestoreError::Malformed
    }
}

impl Kernel {
    /// Runs `[2 [0 3] [0 2]]` on a log's first events: five, for a brass or solid pill.
    pub fn boot(mut machine: Machine, lifecycle: &[Root]) -> Result<Kernel, Failure> {
        let heap = machine.heap();
        let events = heap.root(heap.list(lifecycle));
        // The product is a gate whose context is the kernel.
        let formula = heap.root((7, (2, (0, 3), (0, 2)), (0, 7)));
        match machine.nock(&events, &formula) {
            Ok(core) => Ok(Kernel::new(machine, core)),
            Err(crash) => {
                let heap = machine.heap();
                Err(Goof::without_kernel(heap, &crash).failure(heap))
            }
        }
    }

    fn new(machine: Machine, core: Root) -> Kernel {
        Kernel {
            machine,
            core,
            mook: None,
        }
    }

    /// The noun to save in a snapshot: the kernel, its jets' registrations, and what `%memo`
    /// hints have asked to have remembered across events.
    pub fn snapshot(&self) -> Root {
        let registrations = self.machine.registrations();
        let parts = (&self.core, registrations, &self.machine.memos());
        self.heap().root((SNAPSHOT_TAG, SNAPSHOT_VERSION, parts))
    }

    /// Resumes from what [`snapshot`](Self::snapshot) gave, in the machine's heap.
    pub fn restore(mut machine: Machine, saved: &Root) -> Result<Kernel, RestoreError> {
        let heap = machine.heap();
        let [tag, version, rest] = heap.get(saved).tuple()?;
        let [core, registrations, memos] = match (tag.is(SNAPSHOT_TAG), version.u64()?) {
            (true, 1) => [rest.head()?, rest.tail()?, heap.cell(0, 0)],
            (true, SNAPSHOT_VERSION) => rest.tuple()?,
            (true, newer) if newer > SNAPSHOT_VERSION => return Err(RestoreError::Newer(newer)),
            _ => return Err(RestoreError::Malformed),
        };
        let [core, registrations, memos] = [core, registrations, memos].map(|part| heap.root(part));
        machine.restore_memos(&memos)?;
        machine.restore_registrations(&registrations)?;
        Ok(Kernel::new(machine, core))
    }

    pub fn heap(&self) -> &Heap {
        self.machine.heap()
    }

    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    pub fn machine_mut(&mut self) -> &mut Machine {
        &mut self.machine
    }

    pub fn core(&self) -> Noun<'_> {
        self.heap().get(&self.core)
    }

    /// The mug that the log stores with each event.
    pub fn mug(&self) -> u32 {
        self.core().mug()
    }

    fn slam_arm(&mut self, axis: u64, sample: &Root) -> Result<Root, Crash> {
        let gate = self.machine.kick(&self.core, axis)?;
        self.machine.slam(&gate, sample)
    }

    /// Applies `[date wire card]`, and gives the list of effects.
    pub fn poke(&mut self, event: &Root) -> Result<Root, Crash> {
        let product = self.slam_arm(POKE_AXIS, event)?;
        let heap = self.machine.heap();
        let Ok((effects, core)) = heap.get(&product).cell() else {
            let frame = ("mean", "the kernel's poke arm gave an atom");
            return Err(Crash {
                mote: Mote::Exit,
                trace: heap.root((frame, 0)),
            });
        };
        self.core = heap.root(core);
        Ok(heap.root(effects))
    }

    /// Applies a logged event, drops its effects, and gives the mug to compare with the log's.
    pub fn replay(&mut self, event: &Root) -> Result<u32, Crash> {
        self.poke(event)?;
        Ok(self.mug())
    }

    /// Applies a live `[date wire card]`, or if that fails, a `%crud` that reports the failure.
    ///
    /// A failure clears the interrupt, so that the `%crud` can run. Rendering the trace and
    /// applying the `%crud` are Nock too, and one more interrupt stops each.
    pub fn apply(&mut self, event: &Root) -> Outcome {
        let goof = match self.poke(event) {
            Ok(effects) => {
                // Not in `poke`: a boot reloads the kernel too, and still needs its pill's cache.
                let all = self.heap().get(&effects).items().flatten();
                if all.flat_map(|ovum| ovum.at(6)).any(|tag| tag.is("vega")) {
                    self.machine.thin_memos();
                }
                return Outcome::Done { effects };
            }
            Err(crash) => self.goof(crash),
        };
        // An %evil event is a forgery, and logging forgeries would let anyone fill the disk.
        let crud = (goof.mote != Mote::Evil).then(|| dated_crud(self.heap().get(event), &goof));
        let Some(Ok(event)) = crud else {
            return Outcome::Dropped { goof, crud: None };
        };
        match self.poke(&event) {
            Ok(effects) => Outcome::Replaced {
                event,
                effects,
                goof,
            },
            Err(crash) => Outcome::Dropped {
                goof,
                crud: Some(self.goof(crash)),
            },
        }
    }

    /// Reads the namespace. `request` is `[gang (each path ...)]`, as Arvo's `+peek` takes it, and
    /// the answer is `[mark noun]`, if there is one.
    pub fn peek(&mut self, request: &Root) -> Result<Option<Root>, Crash> {
        let answer = self.slam_arm(PEEK_AXIS, request)?;
        let heap = self.heap();
        Ok(heap.get(&answer).tail().ok().map(|cask| heap.root(cask)))
    }

    /// The value of some Hoon, against the kernel's standard library.
    pub fn wish(&mut self, hoon: &str) -> Result<Root, Crash> {
        let text = self.heap().root(hoon);
        self.slam_arm(WISH_AXIS, &text)
    }

    /// The kernel's own versions, asked of it by wishing.
    pub fn kelvins(&mut self) -> Kelvins {
        let mut ask = |name: &str| {
            let kelvin = self.wish(name).ok()?;
            self.heap().get(&kelvin).u64().ok()
        };
        Kelvins {
            zuse: ask("zuse"),
            lull: ask("lull"),
            arvo: ask("arvo"),
            hoon: ask("hoon-version"),
        }
    }
}

/// The `[wire card]` that tells the kernel why `ovum` failed. `goof` is `[mote tang]`.
pub fn crud<'h>(goof: Noun<'h>, ovum: Noun<'h>) -> Noun<'h> {
    let heap = ovum.heap();
    heap.noun((arvo_wire(heap), "crud", goof, ovum))
}

/// The `%crud` of a dated event, just after it.
fn dated_crud(event: Noun<'_>, goof: &Goof) -> Result<Root, Mismatch> {
    let heap = event.heap();
    let (date, ovum) = event.cell()?;
    let date = heap.wide(date.atom()?.u128()?.saturating_add(1));
    Ok(heap.root((date, crud(heap.cell(goof.mote.term(), &goof.tang), ovum))))
}
