//! A network between one ship and etcd, which can fail.

use std::io::{Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Condvar, Mutex};
use std::thread;

use super::etcd::Etcd;

/// What is not carried is held, and arrives late, even if its sender has since hung up.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Carries {
    Everything,
    /// Writes are committed, and the ship does not hear of it.
    OnlyRequests,
    Nothing,
}

type Shared = Arc<(Mutex<Carries>, Condvar)>;

pub struct Relay {
    pub urls: String,
    shared: Shared,
}

impl Relay {
    pub fn new(etcd: &Etcd, members: usize) -> Relay {
        let shared = Arc::new((Mutex::new(Carries::Everything), Condvar::new()));
        let listen = |member| {
            let listener = TcpListener::bind((etcd.address, 0)).unwrap();
            let url = format!("http://{}", listener.local_addr().unwrap());
            let (to, shared) = (
                SocketAddr::from((etcd.address, etcd.port(member))),
                shared.clone(),
            );
            thread::spawn(move || {
                for near in listener.incoming().flatten() {
                    if let Ok(far) = TcpStream::connect(to) {
                        carry(&near, &far, &shared, Carries::OnlyRequests);
                        carry(&far, &near, &shared, Carries::Everything);
                    }
                }
            });
            url
        };
        let urls = (0..members).map(listen).collect::<Vec<_>>().join(",");
        Relay { urls, shared }
    }

    pub fn set(&self, carries: Carries) {
        *self.shared.0.lock().unwrap() = carries;
        self.shared.1.notify_all();
    }
}

/// `least` is the worst state in which this direction works.
fn carry(from: &TcpStream, to: &TcpStream, shared: &Shared, least: Carries) {
    let (mut from, mut to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
    let (shared, mut buffer) = (shared.clone(), vec![0; 1 << 16]);
    let _ = to.set_nodelay(true);
    thread::spawn(move || {
        loop {
            let count = from.read(&mut buffer).unwrap_or(0);
            let is_held = |now: &mut Carries| ![Carries::Everything, least].contains(now);
            drop(shared.1.wait_while(shared.0.lock().unwrap(), is_held));
            if count == 0 || to.write_all(&buffer[..count]).is_err() {
                let _ = to.shutdown(Shutdown::Write);
                return;
            }
        }
    });
}
