//! The UDP socket, for Ames. What to do with a packet is decided in `vere_ames`.

mod cards;
mod mdns;
mod nat;
mod network;
mod peeks;
mod serve;
#[cfg(test)]
mod tests;

use std::future::pending;
use std::num::NonZeroU16;
use std::sync::atomic::Ordering;
use std::time::Instant;

use anyhow::{Result, bail};
use tokio::sync::mpsc;
use vere_ames::{Answer, Count, Heard, Node, Notice, Question, Reach, Verdict};
use vere_nock::Mote;
use vere_noun::{Mismatch, Noun, Ship};

use crate::ship::{Driver, Handle, Outcome, Port, Registry};
use cards::{Gift, Task};
use mdns::Mdns;
use network::Udp;
use serve::{Kernel, Server};

/// Ships that mDNS has found, and that the node has yet to hear of.
const NEIGHBOURS: usize = 256;

#[derive(clap::Args, Clone)]
#[group(id = "ames")]
pub struct Options {
    /// The UDP port for Ames [default: a galaxy's own port, or any free one]
    #[arg(long, value_name = "PORT")]
    pub ames_port: Option<u16>,
}

impl Options {
    /// Fails if the port that was asked for is taken.
    pub fn check(&self) -> Result<()> {
        let Some(port) = self.ames_port else {
            return Ok(());
        };
        let bound = std::net::UdpSocket::bind((std::net::Ipv4Addr::LOCALHOST, port));
        bound
            .map(drop)
            .map_err(|error| network::refusal(port, &error))
    }
}

pub fn start(drivers: &mut Registry) {
    drivers.add::<Ames>();
}

struct Ames;

impl Driver for Ames {
    const NAME: &'static str = "ames";
    const QUEUE_JOBS: usize =
        serve::PACKETS_IN_FLIGHT + serve::QUESTIONS_IN_FLIGHT + serve::NOTICES_IN_FLIGHT;
    type Event = Task;
    type Effect = Gift;

    fn effect(wire: Noun<'_>, card: Noun<'_>) -> Result<Option<Gift>, Mismatch> {
        Gift::read(wire, card)
    }

    async fn run(port: Port<Self>) -> Result<()> {
        let (ship, context) = (port.ship, port.context);
        if context.options.fork.is_isolated {
            return Ok(());
        }
        let note = |text: String| context.console.note(format!("ames: {text}"));
        let counter = |&(count, name, help)| (count, context.counters.add(name, help));
        let counters = Count::ALL.iter().map(counter).collect();
        let reach = match context.fake || context.options.offline {
            true => Reach::Loopback,
            false => Reach::Internet,
        };
        let network = Udp::open(context.ship, reach, context.options.ames.ames_port, note)?;
        context.ports.ames.store(network.port, Ordering::Relaxed);

        let instance = context.instance.clone();
        match ship.poke(Task::Born { instance }).await.await {
            Outcome::Committed => {}
            Outcome::Stopped => return Ok(()),
            Outcome::Failed(failure) | Outcome::Replaced(failure) => {
                context.ports.ames.store(0, Ordering::Relaxed);
                bail!("its %born failed (%{})", failure.mote);
            }
        }
        let mut node = Node::new(context.ship, reach, network.port);
        if let Some(version) = ship.peek(peeks::ask_version, peeks::version).await {
            node.set_version(version);
        }
        let our = context.ship;
        let kernel = Vane { ship, our };
        node.answered(kernel.ask(Question::Mesa).await, Instant::now());
        note(match reach {
            Reach::Loopback => format!("live on {} (localhost only)", network.port),
            Reach::Internet => format!("live on {}", network.port),
        });
        drop(port.starting);

        // Neither is of use to a ship that only this machine can reach.
        let public_port = NonZeroU16::new(network.port).filter(|_| reach == Reach::Internet);
        let (found, neighbours) = mpsc::channel(NEIGHBOURS);
        let mdns = public_port.map(|port| Mdns::start(our, port.get(), found));
        if let Some(Err(error)) = &mdns {
            note(format!(
                "cannot look for ships on the local network: {error}"
            ));
        }
        let mapping = async {
            match public_port {
                Some(port) => nat::keep_mapped(port, note).await,
                None => pending().await,
            }
        };
        let server = Server {
            network,
            kernel,
            counters,
        };
        tokio::select! {
            () = server.serve(node, port.effects, neighbours, note) => {}
            () = mapping => {}
        }
        Ok(())
    }
}

struct Vane {
    ship: Handle<Ames>,
    our: Ship,
}

impl Kernel for Vane {
    fn hear(&self, heard: Heard) -> impl Future<Output = Option<Verdict>> + Send {
        // The driver's queue has room for all that is in flight.
        let ticket = self.ship.try_poke(Task::Hear(heard)).ok();
        async {
            match ticket?.await {
                Outcome::Committed => Some(Verdict::Taken),
                Outcome::Failed(failure) if failure.mote == Mote::Evil.term() => {
                    Some(Verdict::Forged)
                }
                Outcome::Failed(_) | Outcome::Replaced(_) => Some(Verdict::Crashed),
                Outcome::Stopped => None,
            }
        }
    }

    fn tell(&self, notice: Notice) -> impl Future<Output = ()> + Send {
        let ticket = self.ship.try_poke(Task::Notice(notice)).ok();
        async {
            if let Some(ticket) = ticket {
                ticket.await;
            }
        }
    }

    async fn ask(&self, question: Question) -> Answer {
        match question.clone() {
            Question::Lanes(ship) => Answer::Lanes(ship, self.peek(question, peeks::lanes).await),
            Question::Hunk(hunk) => Answer::Hunk(hunk, self.peek(question, peeks::fragments).await),
            Question::Message(name) => {
                Answer::Message(name, self.peek(question, peeks::message).await)
            }
            Question::Claim(claim) => {
                let is_true = self.peek(question, peeks::is_true).await;
                Answer::Claim(claim, is_true == Some(true))
            }
            Question::Mesa => {
                Answer::Mesa(self.peek(question, peeks::speaks_mesa).await == Some(true))
            }
        }
    }
}

impl Vane {
    async fn peek<T: Send + 'static>(
        &self,
        question: Question,
        read: fn(Noun<'_>) -> Option<T>,
    ) -> Option<T> {
        let our = self.our;
        (self
            .ship
            .peek(move |heap| peeks::ask(heap, our, &question), read))
        .await
    }
}
