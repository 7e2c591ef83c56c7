//! The driver's loop with a made-up socket, resolver, kernel and clock, and the driver's nouns.

use std::future::pending;
use std::io;
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use tokio::sync::mpsc;
use tokio::time::{Instant, sleep};
use vere_ames::{Answer, Heard, Hunk, Lane, Node, Notice, Packet, Question, Reach, Stun, Verdict};
use vere_noun::{Heap, Ship};

use super::cards::{Gift, Task};
use super::network::Network;
use super::serve::{Kernel, PACKETS_IN_FLIGHT, Server};
use super::{nat, peeks};
use crate::ship::Event;

const PLANET: Ship = Ship(0x1_0100);
const ZOD: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(192, 0, 2, 1), 13337);
const FRIEND: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(192, 0, 2, 2), 4000);

/// Everything fails until `mended`. Then it sends what it is given, and receives `incoming`
/// packets. Of three domains, one never answers and one has no galaxies.
struct Flaky {
    mended: Instant,
    incoming: AtomicUsize,
    sent: Mutex<Vec<SocketAddrV4>>,
}

impl Flaky {
    fn check(&self) -> io::Result<()> {
        match Instant::now() < self.mended {
            true => Err(io::Error::other("down")),
            false => Ok(()),
        }
    }
}

impl Network for Flaky {
    async fn receive(&self, buffer: &mut [u8]) -> io::Result<(usize, SocketAddr)> {
        self.check()?;
        if self.incoming.load(Relaxed) == 0 {
            pending::<()>().await;
        }
        self.incoming.fetch_sub(1, Relaxed);
        let packet = Packet {
            reserved: 0,
            is_fine: false,
            version: 0,
            origin: None,
            ticks: 0,
            sender: Ship(0),
            receiver: PLANET,
            content: b"hi",
        };
        let bytes = packet.encode();
        buffer[..bytes.len()].copy_from_slice(&bytes);
        Ok((bytes.len(), ZOD.into()))
    }

    async fn send(&self, to: SocketAddrV4, _: &[u8]) -> io::Result<()> {
        self.check().map(|()| self.sent.lock().unwrap().push(to))
    }

    async fn resolve(&self, host: &str) -> io::Result<Ipv4Addr> {
        self.check()?;
        match host {
            "zod.silent.test" => pending().await,
            "zod.good.test" => Ok(*ZOD.ip()),
            _ => Err(io::Error::other("no such name")),
        }
    }
}

/// A kernel that never finishes an event. It counts the packets that it is given.
struct Stuck(AtomicUsize);

impl Kernel for Stuck {
    fn hear(&self, _: Heard) -> impl Future<Output = Option<Verdict>> + Send {
        self.0.fetch_add(1, Relaxed);
        pending()
    }

    async fn tell(&self, _: Notice) {}

    async fn ask(&self, _: Question) -> Answer {
        pending().await
    }
}

/// For two minutes, sends to ~zod and to a friend once a second. Gives the messages too.
async fn run(outage_seconds: u64, incoming: usize) -> (Server<Flaky, Stuck>, Vec<String>) {
    let server = Server {
        network: Flaky {
            mended: Instant::now() + Duration::from_secs(outage_seconds),
            incoming: incoming.into(),
            sent: Mutex::default(),
        },
        kernel: Stuck(0.into()),
        counters: Vec::new(),
    };
    let ((give, gifts), notes) = (mpsc::channel(8), Mutex::new(Vec::new()));
    let kernel = async move {
        let domains = ["silent.test", "empty.test", "good.test"].map(String::from);
        give.send(Gift::Turf(domains.into())).await.unwrap();
        for _ in 0..120 {
            for lane in [Lane::Galaxy(0), Lane::Address(FRIEND)] {
                give.send(Gift::Send(lane, vec![1])).await.unwrap();
            }
            sleep(Duration::from_secs(1)).await;
        }
    };
    let node = Node::new(PLANET, Reach::Internet, 5000);
    let note = |text| notes.lock().unwrap().push(text);
    tokio::join!(server.serve(node, gifts, mpsc::channel(1).1, note), kernel);
    (server, notes.into_inner().unwrap())
}

fn sent_to(server: &Server<Flaky, Stuck>, to: SocketAddrV4) -> usize {
    let sent = server.network.sent.lock().unwrap();
    sent.iter().filter(|&&sent| sent == to).count()
}

#[tokio::test(start_paused = true)]
async fn a_minute_of_failed_sends_and_lookups_takes_four_messages() {
    let (server, notes) = run(60, 1).await;
    let expected = [
        "cannot look up ~zod: zod.silent.test: down; zod.empty.test: down; zod.good.test: down",
        "cannot send to 192.0.2.2:4000: down",
        "found ~zod at 192.0.2.1",
        "sending to 192.0.2.2:4000 works again",
    ];
    assert_eq!(notes.len(), expected.len(), "{notes:#?}");
    assert!(expected.iter().all(|&text| notes.contains(&text.into())));
    assert_eq!(sent_to(&server, FRIEND), 60);
    assert!(sent_to(&server, ZOD) > 50);
    assert_eq!(server.kernel.0.load(Relaxed), 1);
}

#[tokio::test(start_paused = true)]
async fn a_busy_kernel_and_a_slow_lookup_hold_up_nothing() {
    let (server, notes) = run(0, 5_000).await;
    assert_eq!(server.network.incoming.load(Relaxed), 0);
    assert_eq!(server.kernel.0.load(Relaxed), PACKETS_IN_FLIGHT);
    assert_eq!([ZOD, FRIEND].map(|to| sent_to(&server, to)), [120, 120]);
    assert!(matches!(&notes[..], [text] if text.contains("dropping")));
}

#[test]
fn effects_are_read_and_unknown_ones_are_left() {
    let heap = Heap::new(1 << 20).unwrap();
    let read = |text: &str| {
        let (wire, card) = heap.parse(text).unwrap().cell().unwrap();
        Gift::read(wire, card)
    };
    let send = Gift::Send(Lane::Galaxy(1), b"hi".to_vec());
    assert_eq!(read("[/term/1 %send [0 1] 'hi']"), Ok(Some(send)));
    let turf = Gift::Turf(vec!["urbit.org".into(), "a.b.test".into()]);
    let effect = read("[/newt/a %turf ~[/org/urbit /test/b/a]]");
    assert_eq!(effect, Ok(Some(turf)));
    assert_eq!(read("[/newt/a %send [0 256] 'hi']"), Ok(None));
    assert_eq!(read("[/newt/a %stub 1 2]"), Ok(None));
    let saxo = Gift::Saxo(vec![Ship(256), Ship(0)]);
    assert_eq!(read("[/newt/a %saxo ~[256 0]]"), Ok(Some(saxo)));
    let lanes = vec![Lane::Address(FRIEND), Lane::Galaxy(3)];
    let effect = read("[/newt/a %nail 256 ~[[1 0xfa0.c000.0202] [0 3]]]");
    assert_eq!(effect, Ok(Some(Gift::Nail(Ship(256), lanes.clone()))));
    let effect = read("[/newt/a %push ~[[%if 0xc000.0202 4000] [%is 1 1] 256 3] 'hi']");
    assert_eq!(effect, Ok(Some(Gift::Push(lanes, b"hi".to_vec()))));
    assert_eq!(read("[/khan %send [0 1] 'hi']"), Ok(None));
    assert!(read("[/newt/a %send 1 'hi']").is_err());
}

#[test]
fn answers_are_read_and_strange_ones_are_none() {
    let heap = Heap::new(1 << 20).unwrap();
    let noun = |text: &str| heap.parse(text).unwrap();
    let versions = ["[%noun 7]", "[%noun 8]", "[%count 1]", "[%noun 1 1]"];
    let versions = versions.map(|text| peeks::version(noun(text)));
    assert_eq!(versions, [Some(7), None, None, None]);
    let lanes = peeks::lanes(noun("[%omen /ax %noun ~[[0 256] [0 3]]]"));
    assert_eq!(lanes, Some(vec![Lane::Galaxy(3)]));
    assert_eq!(peeks::lanes(noun("[%noun 5]")), None);
}

#[test]
fn a_packet_is_a_hear_with_a_time_limit() {
    let heap = Heap::new(1 << 20).unwrap();
    let task = Task::Hear(Heard {
        from: FRIEND,
        sender: PLANET,
        bytes: b"hi".to_vec(),
        token: None,
    });
    let expected = heap.parse("[/a/ames %hear [1 0xfa0.c000.0202] 'hi']");
    assert_eq!(task.ovum(&heap), expected.unwrap());
    assert_eq!(task.time_limit(), Some(Duration::from_secs(120)));
}

#[test]
fn notices_are_cards_of_the_vane() {
    let heap = Heap::new(1 << 20).unwrap();
    for (notice, card) in [
        (Notice::Stun(Stun::Fail, 3, FRIEND), "%stun %fail 3"),
        (Notice::Dear(Ship(256), FRIEND), "%dear 256"),
    ] {
        let expected = heap.parse(&format!("[/a/ames {card} 1 0xfa0.c000.0202]"));
        assert_eq!(Task::Notice(notice).ovum(&heap), expected.unwrap());
    }
}

#[test]
fn a_stranger_peeks_as_the_public_and_each_knot_stays_a_knot() {
    let heap = Heap::new(1 << 20).unwrap();
    let (first, path) = (1_003_521, b"c//a b".to_vec());
    let peek = peeks::ask(&heap, PLANET, &Question::Hunk(Hunk { first, path }));
    let expected = "[~ 1 %once %ax 0 ~[%fine %hunk '1.003.521' '4.096' %c 0 'a b']]";
    assert_eq!(peek, heap.parse(expected).unwrap());
}

#[test]
fn the_router_is_that_of_the_best_default_route() {
    let route = |to: &str, gateway: [u8; 4], metric: u32| {
        let gateway = u32::from_ne_bytes(gateway);
        format!("eth0\t{to}\t{gateway:08X}\t0003\t0\t0\t{metric}\t{to}\t0\t0\t0\n")
    };
    let routes = [
        "Iface\tDestination\tGateway \tFlags\tRefCnt\tUse\tMetric\tMask\n".into(),
        route("000000FF", [192, 0, 2, 3], 0),
        route("00000000", [192, 0, 2, 2], 600),
        route("00000000", [192, 0, 2, 1], 100),
    ];
    assert_eq!(nat::default_gateway(&routes.concat()), Some(*ZOD.ip()));
    assert_eq!(nat::default_gateway(&routes[..2].concat()), None);
    assert_eq!(nat::default_gateway(&route("00000000", [0; 4], 0)), None);
}
