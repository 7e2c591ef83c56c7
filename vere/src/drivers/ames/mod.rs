//! The UDP socket, for Ames. What to do with a packet is decided in `vere_ames`.

mod cards;
mod network;
mod serve;
#[cfg(test)]
mod tests;

use std::sync::atomic::Ordering;

use anyhow::{Result, bail};
use vere_ames::{Count, Heard, Lane, Node, Reach, Verdict};
use vere_nock::Mote;
use vere_noun::{Mismatch, Noun, Ship};

use crate::ship::{Driver, Handle, Outcome, Port, Registry};
use cards::{Gift, Task};
use network::Udp;
use serve::{Kernel, Server};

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
    const QUEUE_JOBS: usize = serve::PACKETS_IN_FLIGHT + serve::QUESTIONS_IN_FLIGHT;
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
        if let Some(version) = ship.peek(cards::ask_version, cards::version).await {
            node.set_version(version);
        }
        note(match reach {
            Reach::Loopback => format!("live on {} (localhost only)", network.port),
            Reach::Internet => format!("live on {}", network.port),
        });
        drop(port.starting);

        let server = Server {
            network,
            kernel: ship,
            counters,
        };
        server.serve(node, port.effects, note).await;
        Ok(())
    }
}

impl Kernel for Handle<Ames> {
    fn hear(&self, heard: Heard) -> impl Future<Output = Option<Verdict>> + Send {
        // The driver's queue has room for all that is in flight.
        let ticket = self.try_poke(Task::Hear(heard)).ok();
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

    async fn lanes(&self, ship: Ship) -> Option<Vec<Lane>> {
        let answer = self.peek(move |heap| cards::ask_lanes(heap, ship), cards::lanes);
        answer.await
    }
}
