//! The loop that carries out what a [`Node`] decides.

use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use futures_util::stream::{FuturesOrdered, FuturesUnordered, StreamExt};
use tokio::sync::mpsc;
use tokio::time::{self, Instant};
use vere_ames::{Action, Count, Heard, Lane, Node, PACKET_BYTES, Verdict};
use vere_noun::Ship;

use super::cards::Gift;
use super::network::Network;

/// Enough to keep the kernel busy during a sync. The rest wait where they can still be shed.
pub const PACKETS_IN_FLIGHT: usize = 64;
pub const QUESTIONS_IN_FLIGHT: usize = 16;
const LOOKUP_TIME: Duration = Duration::from_secs(30);
/// A socket that fails at once, every time, must not keep the thread from other drivers.
const RECEIVE_PAUSE: Duration = Duration::from_millis(10);

pub trait Kernel: Sync {
    /// Queues the packet at once, so that packets keep their order. `None` if the ship stops.
    fn hear(&self, heard: Heard) -> impl Future<Output = Option<Verdict>> + Send;

    fn lanes(&self, ship: Ship) -> impl Future<Output = Option<Vec<Lane>>> + Send;
}

pub struct Server<N, K> {
    pub network: N,
    pub kernel: K,
    pub counters: Vec<(Count, Arc<AtomicU64>)>,
}

impl<N: Network, K: Kernel> Server<N, K> {
    /// Runs until `gifts` closes.
    pub async fn serve(
        &self,
        mut node: Node,
        mut gifts: mpsc::Receiver<Gift>,
        note: impl Fn(String),
    ) {
        let now = || Instant::now().into_std();
        // One byte more than a packet, to tell a datagram that was cut short.
        let mut buffer = [0; PACKET_BYTES + 1];
        let mut verdicts = FuturesOrdered::new();
        let mut answers = FuturesUnordered::new();
        let mut lookups = FuturesUnordered::new();
        loop {
            tokio::select! {
                gift = gifts.recv() => match gift {
                    Some(Gift::Send(lane, bytes)) => node.send(lane, bytes, now()),
                    Some(Gift::Turf(domains)) => node.set_domains(domains),
                    None => return,
                },
                received = self.network.receive(&mut buffer) => match received {
                    Ok((length, SocketAddr::V4(from))) => {
                        node.receive(from, &buffer[..length], now());
                    }
                    Ok(_) => {}
                    Err(_) => time::sleep(RECEIVE_PAUSE).await,
                },
                Some((sender, verdict)) = verdicts.next() => if let Some(verdict) = verdict {
                    node.judged(sender, verdict, now());
                },
                Some((ship, lanes)) = answers.next() => node.answered(ship, lanes, now()),
                Some((galaxy, found)) = lookups.next() => node.resolved(galaxy, found, now()),
            }

            while let Some(action) = node.next_action() {
                match action {
                    Action::Transmit { to, bytes } => {
                        let result = self.network.send(to, &bytes).await;
                        node.transmitted(to, result, now());
                    }
                    Action::Resolve { galaxy, hosts } => {
                        lookups.push(async move { (galaxy, self.look_up(hosts).await) });
                    }
                    Action::Report(text) => note(text),
                }
            }
            while verdicts.len() < PACKETS_IN_FLIGHT
                && let Some(heard) = node.next_packet()
            {
                let (sender, verdict) = (heard.sender, self.kernel.hear(heard));
                verdicts.push_back(async move { (sender, verdict.await) });
            }
            while answers.len() < QUESTIONS_IN_FLIGHT
                && let Some(ship) = node.next_question()
            {
                answers.push(async move { (ship, self.kernel.lanes(ship).await) });
            }
            for (count, counter) in &self.counters {
                counter.store(node.count(*count), Ordering::Relaxed);
            }
        }
    }

    async fn look_up(&self, hosts: Vec<String>) -> io::Result<Ipv4Addr> {
        let mut failures: Vec<String> = Vec::new();
        for host in hosts {
            match time::timeout(LOOKUP_TIME, self.network.resolve(&host)).await {
                Ok(Ok(address)) => return Ok(address),
                Ok(Err(error)) => failures.push(format!("{host}: {error}")),
                Err(_) => failures.push(format!("{host}: no answer")),
            }
        }
        Err(io::Error::other(failures.join("; ")))
    }
}
