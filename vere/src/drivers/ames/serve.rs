//! The loop that carries out what a [`Node`] decides.

use std::io;
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use futures_util::stream::{FuturesOrdered, FuturesUnordered, StreamExt};
use tokio::sync::mpsc;
use tokio::time::{self, Instant};
use vere_ames::{Action, Answer, Count, Heard, Node, Notice, PACKET_BYTES, Question, Verdict};
use vere_noun::Ship;

use super::cards::Gift;
use super::network::Network;

/// Enough to keep the kernel busy during a sync. The rest wait where they can still be shed.
pub const PACKETS_IN_FLIGHT: usize = 64;
pub const QUESTIONS_IN_FLIGHT: usize = 16;
pub const NOTICES_IN_FLIGHT: usize = 4;
const LOOKUP_TIME: Duration = Duration::from_secs(30);
/// A socket that fails at once, every time, must not keep the thread from other drivers.
const RECEIVE_PAUSE: Duration = Duration::from_millis(10);

pub trait Kernel: Sync {
    /// Queues the packet at once, so that packets keep their order. `None` if the ship stops.
    fn hear(&self, heard: Heard) -> impl Future<Output = Option<Verdict>> + Send;

    /// It too is queued at once.
    fn tell(&self, notice: Notice) -> impl Future<Output = ()> + Send;

    fn ask(&self, question: Question) -> impl Future<Output = Answer> + Send;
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
        mut neighbours: mpsc::Receiver<(Ship, SocketAddrV4)>,
        note: impl Fn(String),
    ) {
        let now = || Instant::now().into_std();
        // One byte more than a packet, to tell a datagram that was cut short.
        let mut buffer = [0; PACKET_BYTES + 1];
        let mut verdicts = FuturesOrdered::new();
        let mut answers = FuturesUnordered::new();
        let mut lookups = FuturesUnordered::new();
        let mut notices = FuturesUnordered::new();
        let mut alarm = std::pin::pin!(time::sleep(Duration::ZERO));
        loop {
            let wake = node.next_wake().map(Instant::from_std);
            if let Some(wake) = wake.filter(|&wake| wake != alarm.deadline()) {
                alarm.as_mut().reset(wake);
            }
            tokio::select! {
                gift = gifts.recv() => match gift {
                    Some(Gift::Send(lane, bytes)) => node.send(lane, bytes, now()),
                    Some(Gift::Push(lanes, bytes)) => node.push(lanes, bytes, now()),
                    Some(Gift::Nail(ship, lanes)) => node.nail(ship, lanes, now()),
                    Some(Gift::Saxo(sponsors)) => {
                        let mut secret = [0; 32];
                        match getrandom::fill(&mut secret) {
                            Ok(()) => node.set_sponsors(&sponsors, secret, now()),
                            Err(error) => note(format!("cannot start STUN: {error}")),
                        }
                    }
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
                Some((sender, token, verdict)) = verdicts.next() => if let Some(verdict) = verdict {
                    node.judged(sender, token, verdict, now());
                },
                Some(answer) = answers.next() => node.answered(answer, now()),
                Some(()) = notices.next() => {}
                Some((ship, address)) = neighbours.recv() => node.discovered(ship, address, now()),
                () = &mut alarm, if wake.is_some() => node.wake(now()),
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
                let (sender, token, verdict) = (heard.sender, heard.token, self.kernel.hear(heard));
                verdicts.push_back(async move { (sender, token, verdict.await) });
            }
            while answers.len() < QUESTIONS_IN_FLIGHT
                && let Some(question) = node.next_question()
            {
                answers.push(self.kernel.ask(question));
            }
            while notices.len() < NOTICES_IN_FLIGHT
                && let Some(notice) = node.next_notice()
            {
                notices.push(self.kernel.tell(notice));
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
