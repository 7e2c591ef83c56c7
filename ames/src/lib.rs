//! Packets, lanes and routing for Ames, with no sockets or clock.
//!
//! Keys and acks are the kernel's work. What is left for the host, of old Ames, Fine, Mesa and
//! STUN, is a [`Node`]: it is handed datagrams, the kernel's effects and the time, and says what to
//! do next.
//!
//! ```
//! use std::time::Instant;
//! use vere_ames::{Action, Lane, Node, Reach};
//! use vere_noun::Ship;
//!
//! let mut zod = Node::new(Ship(0), Reach::Loopback, 31337);
//! zod.send(Lane::Galaxy(1), b"for ~nec".to_vec(), Instant::now());
//! let Some(Action::Transmit { to, .. }) = zod.next_action() else { panic!() };
//! assert_eq!(to.to_string(), "127.0.0.1:31338");
//! ```

#![forbid(unsafe_code)]

mod count;
mod fine;
mod forward;
mod galaxies;
mod inbox;
mod kernel;
mod lane;
pub mod mesa;
mod nearby;
mod node;
mod packet;
mod stun;
mod table;
mod trouble;

pub use count::Count;
pub use fine::Hunk;
pub use kernel::{Answer, Heard, Notice, Question, Stun, Token, Verdict};
pub use lane::{Lane, Reach};
pub use node::{Action, Node};
pub use packet::{Junk, PACKET_BYTES, Packet};
