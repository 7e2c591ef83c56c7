//! Floating point: the four IEEE 754 widths, and the rounding and printing inside `+fl`.
//!
//! Where C Vere's jet differs from the Hoon, these follow C Vere: see docs/jets-crypto.md.

mod digits;
mod format;
mod ieee;
mod round;
mod sqrt;

use rustc_apfloat::ieee::{Double, Half, Quad, Single};
use vere_nock::jet::Jet;

use crate::row::{HOON, core, gate};

/// The rows of each door, after those of `+fl`.
macro_rules! rows {
    ($($door:literal => $width:ty),*) => {&[
        core(HOON, "one/two/tri/cofl/drg", digits::drg),
        core(HOON, "one/two/tri/cofl/lug", round::lug),
        $(
            core(HOON, concat!($door, "/add"), ieee::add::<$width>),
            core(HOON, concat!($door, "/sub"), ieee::sub::<$width>),
            core(HOON, concat!($door, "/mul"), ieee::mul::<$width>),
            core(HOON, concat!($door, "/div"), ieee::div::<$width>),
            core(HOON, concat!($door, "/fma"), ieee::fma::<$width>),
            core(HOON, concat!($door, "/sqt"), ieee::sqt::<$width>),
            gate(HOON, concat!($door, "/lth"), ieee::lth::<$width>),
            gate(HOON, concat!($door, "/lte"), ieee::lte::<$width>),
            gate(HOON, concat!($door, "/equ"), ieee::equ::<$width>),
            gate(HOON, concat!($door, "/gte"), ieee::gte::<$width>),
            gate(HOON, concat!($door, "/gth"), ieee::gth::<$width>),
        )*
    ]};
}

pub(crate) const JETS: &[Jet] = rows!(
    "one/two/tri/rh" => Half,
    "one/two/tri/rs" => Single,
    "one/two/tri/rd" => Double,
    "one/two/tri/rq" => Quad
);
