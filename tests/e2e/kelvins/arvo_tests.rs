//! Arvo's own tests give the same result here and on C Vere, arm for arm.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::Command;
use std::{env, thread};

use rustix::process::Signal;
use vere_noun::{Heap, Noun};

use super::{desk, files};
use crate::ames::isolation::isolated;
use crate::ames::peer::{add_c_ship, c_vere};
use crate::support::{Home, Running, wait_until};

const ARMS: usize = 608;
/// These 22 arms run a compiler in WebAssembly, which has no jets here, and take many minutes.
const SLOW: (&str, usize) = ("lib/wasm/test-monad-ops", 22);

/// Sends a request to a control socket, and waits however long its answer takes.
fn ask(home: &Home, request: Noun<'_>) {
    // C Vere hangs up after a thread's result.
    let mut socket = UnixStream::connect(home.path("zod/.urb/conn.sock")).unwrap();
    let jam = request.jam().unwrap();
    let frame = [&[0][..], &(jam.len() as u32).to_le_bytes(), &jam].concat();
    socket.write_all(&frame).unwrap();
    let mut header = [0; 5];
    socket.read_exact(&mut header).unwrap();
    let [_, length @ ..] = header;
    let mut jam = vec![0; u32::from_le_bytes(length) as usize];
    socket.read_exact(&mut jam).unwrap();
    let answer = request.heap().cue(&jam).unwrap();
    let tag = answer.at(6).unwrap();
    assert!(tag.is("news") || tag.is("avow"), "{answer:?}");
}

fn commit_tests<'h>(heap: &'h Heap, places: &str) -> Noun<'h> {
    let mut all = files(&desk("408-tests"));
    all.retain(|(name, _)| !name.starts_with(SLOW.0) || places.contains(SLOW.0));
    let changes = all.into_iter().map(|(name, bytes)| {
        let path = heap.cell("tests", heap.list(name.split(['/', '.'])));
        let mite = heap.list(["text", "plain"]);
        heap.noun((path, 0, mite, bytes.len() as u64, &bytes[..]))
    });
    let card = ("into", 0, false, heap.list(changes));
    heap.noun((1, "ovum", "c", heap.list(["sync"]), card))
}

/// `OK`, `FAILED` or `CRASHED` for each arm under `places`, by its path.
fn results(name: &str, home: &Home, mut run: Command, places: &str) -> BTreeMap<String, String> {
    // It is kept, for the traces of arms that fail.
    let output = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("arvo-tests-{name}.txt"));
    let printed = || String::from_utf8_lossy(&fs::read(&output).unwrap()).into_owned();
    let file = File::create(&output).unwrap();
    run.stdout(file.try_clone().unwrap()).stderr(file);
    let mut ship = Running::spawn(run);
    let is_up = || {
        [": ready", "): live"]
            .iter()
            .any(|up| printed().contains(up))
    };
    wait_until(is_up, printed);

    let heap = Heap::new(1 << 28).unwrap();
    ask(home, commit_tests(&heap, places));
    for place in places.split(' ') {
        let under = place.split('/').filter(|knot| !knot.is_empty());
        let path = heap.list(["~zod", "base", "2", "tests"].into_iter().chain(under));
        let thread = ("base", "test", "noun", "path", path);
        ask(home, heap.noun((2, "fyrd", thread)));
    }
    ship.end_by(Signal::TERM);

    let result = |line: &str| {
        let (before, path) = line.split_once(" /tests/")?;
        let mut verdicts = ["OK", "FAILED", "CRASHED"].into_iter();
        let verdict = verdicts.find(|verdict| before.trim_end().ends_with(verdict))?;
        let path = path.split(char::is_control).next()?;
        Some((path.to_owned(), verdict.to_owned()))
    };
    printed().lines().filter_map(result).collect()
}

/// Gives the number of arms. `places` are paths under `tests`, with spaces between them.
fn compare(places: &str) -> usize {
    let (ours, theirs) = thread::scope(|scope| {
        let theirs = scope.spawn(|| {
            let (home, mut command) = (Home::new(), c_vere());
            add_c_ship(&home, "zod", "cash-408.pill", "booted-408");
            command.args(["-t", "--no-dock"]).arg(home.path("zod"));
            results("peer", &home, command, places)
        });
        let home = Home::new();
        home.add_408_ship("zod");
        // C Vere has the port of ~zod.
        let command = home.command("run zod --offline --ames-port 31999");
        (
            results("ours", &home, command, places),
            theirs.join().unwrap(),
        )
    });
    let arms = ours.keys().chain(theirs.keys());
    let verdicts = arms.map(|arm| (arm, [ours.get(arm), theirs.get(arm)]));
    let differing: BTreeMap<_, _> = verdicts.filter(|(_, [a, b])| a != b).collect();
    let unsound: Vec<_> = ours.iter().filter(|arm| arm.1 != "OK").collect();
    println!("{} arms; not OK here: {unsound:#?}", ours.len());
    assert!(differing.is_empty(), "ours, then C Vere's: {differing:#?}");
    assert!(unsound.len() < ours.len());
    ours.len()
}

/// `VERE_ARVO_TESTS` picks some of them, as in `/sys/hoon /lib/der`. The slow ones run only if named.
#[test]
#[ignore = "needs VERE_PEER, VERE_DESKS and cash-408.pill"]
fn k408_desks_own_tests_agree_with_the_peer_soak() {
    let name = "k408_desks_own_tests_agree_with_the_peer_soak";
    isolated(module_path!(), name, || match env::var("VERE_ARVO_TESTS") {
        Ok(places) => assert!(compare(&places) > 0),
        Err(_) => assert!(compare("/") >= ARMS - SLOW.1),
    });
}
