//! The ship's drivers. [`crate::ship::Driver`] says how to write one.

mod arvo;
mod behn;
mod term;

use crate::ship::Registry;

/// An effect goes to the first driver here that claims it.
pub fn start(drivers: &mut Registry) {
    drivers.add::<term::Term>();
    drivers.add::<behn::Behn>();
    drivers.add::<arvo::Arvo>();
}
