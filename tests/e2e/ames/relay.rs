//! A bad network between two fake galaxies.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use super::socket;

/// A held packet goes after the next one, or after this long.
const HOLD: Duration = Duration::from_millis(50);

#[derive(Default, Debug)]
pub struct Tally {
    pub packets: AtomicUsize,
    pub dropped: AtomicUsize,
    pub duplicated: AtomicUsize,
    pub reordered: AtomicUsize,
    stopped: AtomicBool,
}

pub struct Relay(pub Arc<Tally>);

impl Relay {
    /// Passes what comes to each `public` port on to its `hidden` one. A fifth of the packets are
    /// dropped, duplicated or held back, with even odds.
    pub fn start(routes: [(u16, u16); 2]) -> Relay {
        let tally = Arc::<Tally>::default();
        for (public, hidden) in routes {
            let (socket, tally) = (socket(public).unwrap(), tally.clone());
            socket.set_read_timeout(Some(HOLD)).unwrap();
            thread::spawn(move || {
                let pass = |bytes: &[u8]| drop(socket.send_to(bytes, ("127.0.0.1", hidden)));
                let (mut buffer, mut held) = ([0; 2048], None::<Vec<u8>>);
                while !tally.stopped.load(Relaxed) {
                    let Ok(length) = socket.recv(&mut buffer) else {
                        held.take().inspect(|bytes| pass(bytes));
                        continue;
                    };
                    let number = tally.packets.fetch_add(1, Relaxed);
                    let bytes = &buffer[..length];
                    match vere_noun::murmur3(417, &number.to_le_bytes()) % 15 {
                        0 => drop(tally.dropped.fetch_add(1, Relaxed)),
                        1 => {
                            tally.duplicated.fetch_add(1, Relaxed);
                            pass(bytes);
                            pass(bytes);
                        }
                        2 if held.is_none() => held = Some(bytes.to_vec()),
                        _ => {
                            pass(bytes);
                            if let Some(late) = held.take() {
                                tally.reordered.fetch_add(1, Relaxed);
                                pass(&late);
                            }
                        }
                    }
                }
            });
        }
        Relay(tally)
    }
}

impl Drop for Relay {
    fn drop(&mut self) {
        self.0.stopped.store(true, Relaxed);
    }
}
