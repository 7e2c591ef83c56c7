//! Versions, which count down, and how the runtime declares its own.

use vere_noun::{Date, Heap, Noun, uv};

use crate::PillError;

/// The version of each layer of a kernel, where it is known. Smaller is newer.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub struct Kelvins {
    pub zuse: Option<u64>,
    pub lull: Option<u64>,
    pub arvo: Option<u64>,
    pub hoon: Option<u64>,
}

/// What this runtime declares, as C Vere 4.5 does. A kernel accepts its own numbers or smaller
/// ones, so older kernels pass.
pub const KELVINS: Kelvins = Kelvins {
    zuse: Some(408),
    lull: Some(320),
    arvo: Some(234),
    hoon: Some(135),
};

const NOCK: u64 = 4;

impl Kelvins {
    /// The layers that are known, by name, from zuse down to hoon.
    pub fn known(self) -> impl Iterator<Item = (&'static str, u64)> {
        let layers = [
            ("zuse", self.zuse),
            ("lull", self.lull),
            ("arvo", self.arvo),
            ("hoon", self.hoon),
        ];
        layers
            .into_iter()
            .filter_map(|(name, kelvin)| Some((name, kelvin?)))
    }

    /// Refuses what the kernel itself would refuse, before minutes of compiling.
    pub(crate) fn check(self) -> Result<(), PillError> {
        for (name, supported) in KELVINS.known() {
            if let Some((_, needed)) = self.known().find(|layer| layer.0 == name)
                && needed < supported
            {
                return Err(PillError::TooNew {
                    name,
                    needed,
                    supported,
                });
            }
        }
        Ok(())
    }
}

/// `//arvo`, the wire of events for Arvo itself.
pub(crate) fn arvo_wire(heap: &Heap) -> Noun<'_> {
    heap.list(["", "arvo"])
}

/// The `[wire card]` that declares the runtime's kelvins: at boot, and first at every start.
pub fn wyrd(heap: &Heap, started: Date) -> Noun<'_> {
    let nonce = uv(&heap.noun(started).mug().to_le_bytes());
    let runtime = heap.list(["vere", "rs", concat!("~.", env!("CARGO_PKG_VERSION"))]);
    let kelvins: Vec<_> = KELVINS.known().chain([("nock", NOCK)]).collect();
    let version = (nonce.as_str(), runtime);
    heap.noun((arvo_wire(heap), "wyrd", version, heap.list(kelvins)))
}

/// The kernel has asked the runtime to behave as one of another version.
#[derive(Clone, Copy, PartialEq, Eq, Debug, thiserror::Error)]
#[error("the kernel asks for a runtime of zuse {zuse}, which this one is not")]
pub struct Downgrade {
    pub zuse: u64,
}

/// Looks through the effects of a `%wyrd` for a `%wend` that names another zuse.
pub fn check_wend(effects: Noun<'_>) -> Result<(), Downgrade> {
    let other = effects
        .items()
        .flat_map(|effect| effect.and_then(Noun::tuple))
        .filter(|[_wire, tag, _]| tag.is("wend"))
        .flat_map(|[_, _, kelvins]| kelvins.items())
        .flat_map(|layer| layer.and_then(Noun::cell))
        .filter(|(name, _)| name.is("zuse"))
        .flat_map(|(_, kelvin)| kelvin.u64())
        .find(|&kelvin| Some(kelvin) != KELVINS.zuse);
    other.map_or(Ok(()), |zuse| Err(Downgrade { zuse }))
}
