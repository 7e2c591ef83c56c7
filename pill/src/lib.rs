//! Pills, the boot sequence and the kernel's arms.
//!
//! The caller brings a [`Machine`](vere_nock::Machine), and with it the jets.
//!
//! ```no_run
//! # fn boot(machine: vere_nock::Machine, entropy: [u8; 64]) -> Result<(), Box<dyn std::error::Error>> {
//! use vere_noun::{Date, Ship};
//! use vere_pill::{Birth, Kernel, Pill, read_file};
//!
//! let pill = Pill::parse(machine.heap(), &read_file("brass.pill".as_ref())?)?;
//! let birth = Birth { ship: Ship(0), entropy, now: Date::now(), verbose: false };
//! let boot = pill.boot_events(machine.heap(), &birth)?;
//! let mut kernel = Kernel::boot(machine, &boot.lifecycle)?;
//! for event in &boot.events {
//!     kernel.poke(event).map_err(|crash| kernel.failure(crash))?;
//!     println!("{:#x}", kernel.mug());
//! }
//! # Ok(())
//! # }
//! ```

mod boot;
pub mod build;
mod dawn;
mod eval;
mod file;
mod goof;
mod identity;
mod inspect;
mod kelvin;
mod kernel;
mod pill;
mod prop;
pub mod starter;
mod tank;
#[cfg(feature = "testing")]
pub mod testing;

pub use boot::{Birth, BootEvents};
pub use dawn::{Dawn, Feed, FeedError, Point};
pub use file::{PillError, read_file};
pub use goof::{Failure, Goof};
pub use identity::{Key, KeyError};
pub use inspect::{Desk, Summary, inspect};
pub use kelvin::{Downgrade, KELVINS, Kelvins, check_wend, wyrd};
pub use kernel::{Kernel, Outcome, RestoreError, crud};
pub use pill::Pill;
pub use prop::{Prop, PropError};
pub use tank::wash;
