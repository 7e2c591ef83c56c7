//! The ship's drivers. [`crate::ship::Driver`] says how to write one.

pub mod ames;
mod arvo;
mod behn;
pub mod conn;
mod hoon;
pub mod http;
pub mod indexer;
pub mod iris;
pub mod lick;
pub mod pruner;
pub mod term;
pub mod unix;

use crate::ship::Registry;

/// An effect goes to the first driver here that claims it.
pub fn start(drivers: &mut Registry) {
    drivers.add::<term::Term>();
    unix::start(drivers);
    iris::start(drivers);
    http::start(drivers);
    ames::start(drivers);
    conn::start(drivers);
    lick::start(drivers);
    pruner::start(drivers);
    indexer::start(drivers);
    drivers.add::<behn::Behn>();
    drivers.add::<hoon::Hoon>();
    drivers.add::<arvo::Arvo>();
}
