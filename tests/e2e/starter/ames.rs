//! Starter ships talk over real sockets, and survive being killed.

use std::collections::HashMap;
use std::fs;
use std::net::UdpSocket;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use rustix::process::Signal;
use vere_ames::Packet;

use crate::support::{Home, Running, fixture, wait_until};

const OPTIONS: &str = "--offline --no-tty --http-port 0 --snap-time 2";

/// A number below the limit, by xorshift.
fn draw(seed: &mut u64, limit: usize) -> usize {
    *seed ^= *seed << 13;
    *seed ^= *seed >> 7;
    *seed ^= *seed << 17;
    (*seed >> 8) as usize % limit
}

fn start(home: &Home, line: &str) -> Running {
    let ship = home.spawn(&format!("{line} {OPTIONS}"));
    ship.wait_for_err(": ready");
    ship
}

fn dojo(home: &Home, pier: &str, line: &str) -> String {
    let output = home
        .command(&format!("dojo {pier}"))
        .arg(line)
        .output()
        .unwrap();
    assert!(output.status.success(), "{line}: {output:?}");
    String::from_utf8(output.stdout).unwrap().trim().into()
}

fn name(home: &Home, pier: &str) -> String {
    home.json(&format!("info {pier} --json"))["ship"]
        .as_str()
        .unwrap()
        .into()
}

/// One socket between all the ships. Of 20 datagrams it drops one, doubles one and holds one back.
struct Link {
    port: u16,
    is_open: Arc<AtomicBool>,
    thread: JoinHandle<Vec<Vec<u8>>>,
}

impl Link {
    fn open() -> Link {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        socket
            .set_read_timeout(Some(Duration::from_millis(50)))
            .unwrap();
        let (port, is_open) = (
            socket.local_addr().unwrap().port(),
            Arc::new(AtomicBool::new(true)),
        );
        let is_wanted = is_open.clone();
        let thread = thread::spawn(move || {
            let (mut seed, mut buffer) = (7, [0; 2048]);
            let (mut places, mut held, mut wire) = (HashMap::new(), Vec::new(), Vec::new());
            while is_wanted.load(Ordering::Relaxed) {
                let Ok((length, from)) = socket.recv_from(&mut buffer) else {
                    continue;
                };
                let bytes = buffer[..length].to_vec();
                let packet = Packet::decode(&bytes, 7).unwrap();
                places.insert(packet.sender, from);
                let Some(&to) = places.get(&packet.receiver) else {
                    continue;
                };
                let going = match draw(&mut seed, 20) {
                    0 => Vec::new(),
                    1 => vec![(bytes.clone(), to); 2],
                    2 => std::mem::replace(&mut held, vec![(bytes.clone(), to)]),
                    _ => vec![(bytes.clone(), to)],
                };
                for (bytes, to) in going {
                    socket.send_to(&bytes, to).unwrap();
                }
                wire.push(bytes);
            }
            wire
        });
        Link {
            port,
            is_open,
            thread,
        }
    }

    /// All that it carried.
    fn close(self) -> Vec<Vec<u8>> {
        self.is_open.store(false, Ordering::Relaxed);
        self.thread.join().unwrap()
    }
}

#[test]
fn three_comets_exchange_a_thousand_messages_over_a_bad_link_while_being_killed() {
    let (home, link, piers) = (Home::new(), Link::open(), ["a", "b", "c"]);
    let mut ships = piers.map(|pier| start(&home, &format!("boot {pier}")));
    let names = piers.map(|pier| name(&home, pier));
    for (index, pier) in piers.into_iter().enumerate() {
        ships[index].wait_for_err(&format!("{}: ready", names[index]));
        dojo(&home, pier, "|mount %base");
        let apps = home.path(&format!("{pier}/base/apps"));
        wait_until(|| apps.join("counter.hoon").exists(), || "no mount".into());
        fs::copy(fixture("post.hoon"), apps.join("post.hoon")).unwrap();
        dojo(&home, pier, "|commit %base");
        wait_until(
            || dojo(&home, pier, "+apps").contains("%post"),
            || "no app".into(),
        );
        dojo(&home, pier, "|allow %post %anyone");
    }
    let pairs = [(0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1)];
    for (from, to) in pairs {
        dojo(
            &home,
            piers[from],
            &format!("|peer {} '127.0.0.1:{}'", names[to], link.port),
        );
    }
    // Each ship sends 168 letters to each other, one of them of 1 MiB.
    let mut seed = 11;
    for first in (0..168).step_by(42) {
        for (from, to) in pairs {
            let line = format!(":post [%send {} {first} {}]", names[to], first + 41);
            assert!(dojo(&home, piers[from], &line).contains("ok"));
        }
        for _ in 0..3 {
            thread::sleep(Duration::from_millis(draw(&mut seed, 300) as u64));
            let victim = draw(&mut seed, 3);
            ships[victim].end_by(Signal::KILL);
            ships[victim] = start(&home, &format!("run {}", piers[victim]));
        }
    }
    let is_whole = |pier: usize, kind: &str, other: usize| {
        let line = format!("=((gulf 0 167) .^(* /apps/post/{kind}/{}))", names[other]);
        thread::sleep(Duration::from_millis(300));
        dojo(&home, piers[pier], &line) == "%.y"
    };
    for (from, to) in pairs {
        wait_until(
            || is_whole(from, "acked", to),
            || dojo(&home, piers[from], "+peers"),
        );
    }
    assert!(pairs.iter().all(|&(from, to)| is_whole(to, "heard", from)));

    let wire = link.close();
    assert!(wire.len() > 12_000);
    // A jam does not keep to bytes, so the text is looked for at each bit. It would recur every
    // 16 bytes, so the start of each packet is enough.
    let text = u64::from_le_bytes(*b"top secr");
    for bytes in wire
        .iter()
        .flat_map(|datagram| datagram.array_windows().take(150))
    {
        let word = u64::from_le_bytes(*bytes);
        assert!((0..8).all(|shift| ((word >> shift) ^ text) << 8 != 0));
    }
}

#[test]
fn a_launched_star_is_reached_through_its_fake_galaxy() {
    // No other test uses these galaxies, or so their ports.
    let home = Home::new();
    let _parent = start(&home, "boot parent --fake fes");
    let mut other = start(&home, "boot other --fake nev");
    home.write("star.key", dojo(&home, "parent", "|launch ~marfes"));
    let star = start(&home, "boot star --key-file star.key");
    star.wait_for_err("~marfes: ready");
    wait_until(
        || dojo(&home, "parent", "+peers").contains("~marfes"),
        String::new,
    );
    other.send("|hi ~marfes 'who is there'\n");
    other.wait_for_out("hi ~marfes successful");
    star.wait_for_out("< ~nev: who is there");
    other.send("|poke ~marfes %counter 1\n");
    other.wait_for_out("no app %counter takes this from you");
}

#[test]
fn a_key_file_is_taken_however_it_was_saved_and_is_never_shown() {
    let home = Home::new();
    let _founder = start(&home, "boot founder");
    let key = dojo(&home, "founder", "|launch ~fes");
    let wide = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let forms: [Vec<u8>; 3] = [
        format!("{key}\n").into(),
        format!("\u{feff}  {key} \r\n\r\n").into(),
        wide(&format!("\u{feff}{key}\r\n")),
    ];
    for (index, form) in forms.iter().enumerate() {
        home.write("key", form);
        home.vere(&format!(
            "boot {index} --key-file key --exit --ames-port 0 {OPTIONS}"
        ))
        .ok();
        let info = home.json(&format!("info {index} --json"));
        assert_eq!(
            (&info["ship"], &info["fake"]),
            (&"~fes".into(), &false.into())
        );
    }
    for pier in ["founder", "0"] {
        let list = home.vere(&format!("log list {pier} --json")).ok();
        let boot = list
            .lines()
            .position(|line| line.contains("\"boot\""))
            .unwrap();
        let shown = home.vere(&format!("log show {pier} {}", boot + 1)).ok();
        assert!(
            shown.contains("%dawn") && shown.contains("<hidden>"),
            "{shown}"
        );
    }

    home.write("cut", &key[..key.len() - 7]);
    for (options, cause) in [
        ("--key-file cut", "cut off"),
        (&format!("--key-file {key}"), "name of a file"),
        (
            "--key-file key --pill tiny.pill",
            "is a key for the starter",
        ),
        ("--pill tiny.pill", "--fake SHIP"),
    ] {
        let ended = home.vere(&format!("boot never {options} {OPTIONS}"));
        ended.fails(1, cause);
        assert!(!ended.err.contains(&key[10..20]) && !home.path("never").exists());
    }
    home.vere("boot never --fake zod --comet")
        .fails(2, "cannot be used with");
}
