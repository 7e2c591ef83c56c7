//! Packets, lanes and routing for Ames, with no sockets or clock.
//!
//! Encryption, acks and resending are the kernel's work. What is left for the host is a [`Node`]:
//! it is handed datagrams, the kernel's effects and the time, and says what to do next.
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
mod forward;
mod galaxies;
mod inbox;
mod lane;
mod node;
mod packet;
mod trouble;

pub use count::Count;
pub use inbox::Heard;
pub use lane::{Lane, Reach};
pub use node::{Action, Node, Verdict};
pub use packet::{Junk, PACKET_BYTES, Packet};
