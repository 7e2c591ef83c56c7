//! Questions put to long logs, and starting a ship that has one. C Vere has no match for this.
//!
//! Each log is that of a new starter ship, followed by made-up events that were never computed. The
//! snapshot at its end holds that new ship's state. Times are of the whole process, by the clock,
//! with the files in the page cache.

use std::env;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use vere_noun::{Date, Heap, Noun};
use vere_persistence::{Pier, Record, Sealed};

use crate::running::Running;
use crate::runtime::Bench;

/// The lengths of the logs, with commas between them.
const COUNTS: &str = "VERE_BENCH_EVENTS";
const LEAST_EVENTS: u64 = 10_000;
const ROUNDS: usize = 5;
/// One event in this many is typed.
const RARE: u64 = 100_000;
const RUN: [&str; 6] = [
    "--offline",
    "--no-tty",
    "--http-port",
    "0",
    "--ames-port",
    "0",
];

pub fn run(bench: &mut Bench) -> Result<()> {
    let counts = env::var(COUNTS).unwrap_or("1000000,10000000".into());
    let (seed, pier) = (
        bench.scratch.path().join("history-seed"),
        bench.scratch.path().join("history"),
    );
    let boot = ["boot", "--fake", "zod", "--exit"];
    finish(vere().args(boot).args(RUN).arg(&seed))?;
    for count in counts.split(',') {
        let count = count.trim().parse().ok().filter(|&it| it >= LEAST_EVENTS);
        let count: u64 = count.with_context(|| format!("{COUNTS} takes 10000 or more"))?;
        lengthen(&seed, &pier, count)?;
        let mut add = |work: &str, seconds| {
            (bench.table).add_ours(&format!("{count} events: {work}"), seconds);
        };
        let indexing = finish(vere().args(["log", "index"]).arg(&pier))?;
        add("making the index from nothing", indexing.0);
        let questions = questions(count);
        let stopped = questions.iter().map(|question| question.time(&pier));
        let stopped = stopped.collect::<Result<Vec<f64>>>()?;
        add("start until ready", median(|| Ok(start(&pier)?.1))?);
        let (ship, _) = start(&pier)?;
        for (question, stopped) in questions.iter().zip(stopped) {
            add(&format!("{}, stopped", question.name), stopped);
            add(
                &format!("{}, running", question.name),
                question.time(&pier)?,
            );
        }
        drop(ship);
        fs::remove_dir_all(&pier)?;
    }
    Ok(())
}

fn vere() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_vere"));
    command.stdin(Stdio::null());
    command
}

/// The seconds that a command takes, and what it prints.
fn finish(command: &mut Command) -> Result<(f64, String)> {
    let began = Instant::now();
    let output = command.output()?;
    let seconds = began.elapsed().as_secs_f64();
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{command:?} failed:\n{complaint}");
    Ok((seconds, String::from_utf8(output.stdout)?))
}

fn median(mut measure: impl FnMut() -> Result<f64>) -> Result<f64> {
    let mut seconds = (0..ROUNDS).map(|_| measure()).collect::<Result<Vec<_>>>()?;
    seconds.sort_by(f64::total_cmp);
    Ok(seconds[ROUNDS / 2])
}

/// Ten events come each second.
fn date(event: u64) -> Date {
    let start: Date = "~2024.1.1".parse().expect("it is a date");
    Date(start.0 + (u128::from(event) << 64) / 10)
}

/// Mostly packets, then web requests with a wire each, then timers, and now and then a key.
fn ovum(heap: &Heap, event: u64) -> Noun<'_> {
    let data = event.to_le_bytes().repeat(6);
    match event % 10 {
        _ if event % RARE == 5000 => heap.noun((heap.list(["d", "term", "1"]), "belt", "ret", 0)),
        0 => heap.noun((heap.list(["b", "behn"]), "wake", 0)),
        1 | 2 => {
            let (connection, request) = ((event / 10).to_string(), (event % 10).to_string());
            let wire = heap.list(["e", "http-server", "0v1.2abcd", &connection, &request]);
            heap.noun((wire, "request", false, "GET", "/apps/notes", 0, 0))
        }
        _ => heap.noun((heap.list(["a", "ames"]), "hear", (true, 0), &data[..])),
    }
}

fn lengthen(seed: &Path, pier: &Path, count: u64) -> Result<()> {
    let seed = Pier::open(seed)?;
    let snapshot = seed.load(u64::MAX, 1 << 30)?.snapshot;
    let mut snapshot = snapshot.context("the new ship has no snapshot")?;
    let sealed = Sealed {
        extent: snapshot.heap.seal(&snapshot.root),
        heap: &snapshot.heap,
        event: count,
        mug: snapshot.mug,
    };
    let mut heap = Heap::new(1 << 30)?;
    let made_up = (seed.last_event()? + 1..=count).map(|event| {
        if event % 1000 == 0 {
            heap.collect();
        }
        let jam = heap.cell(date(event), ovum(&heap, event)).jam()?;
        anyhow::Ok(Record { event, mug: 0, jam })
    });
    let records = seed.read(1)?.map(|record| Ok(record?)).chain(made_up);
    Pier::create_from(pier, seed.identity(), Some(sealed), records, |_| Ok(()))?;
    Ok(())
}

struct Question {
    name: &'static str,
    words: String,
    /// Text that a right answer holds, and how often.
    expected: (String, u64),
}

fn questions(count: u64) -> Vec<Question> {
    let question = |name, words: &str, text: &str, times| Question {
        name,
        words: words.into(),
        expected: (text.into(), times),
    };
    let middle = count / 20 * 10;
    let (since, until) = (date(middle), date(middle + 600));
    let connection = format!("/e/http-server/0v1.2abcd/{}", middle / 10);
    let (made_up, typed) = (
        format!("--from 1001 --to {count}"),
        (count - 5000) / RARE + 1,
    );
    let all = format!(r#"{{"events":{count},"#);
    vec![
        question("all of a rare tag", "list --tag belt", "belt", typed),
        question(
            "one connection's wire",
            &format!("list --wire {connection}"),
            "request",
            2,
        ),
        question(
            "the last 100 of a common tag",
            &format!("list --tag hear --last 100 {made_up}"),
            "hear",
            100,
        ),
        question(
            "a minute of a common wire",
            &format!("list --wire /a/ames --since {since} --until {until}"),
            "hear",
            420,
        ),
        question("stats of all", &format!("stats --to {count}"), &all, 1),
        question(
            "one event",
            &format!("show {}", middle + 3),
            r#""tag":"hear""#,
            1,
        ),
    ]
}

impl Question {
    fn time(&self, pier: &Path) -> Result<f64> {
        let (mut command, mut words) = (vere(), self.words.split(' '));
        command.arg("log").args(words.next()).arg(pier);
        command.args(words).arg("--json");
        median(|| {
            let (seconds, answer) = finish(&mut command)?;
            let times = answer.matches(&self.expected.0).count() as u64;
            ensure!(times == self.expected.1, "{command:?} gave:\n{answer}");
            Ok(seconds)
        })
    }
}

/// Gives the seconds until it was ready, too.
fn start(pier: &Path) -> Result<(Running, f64)> {
    let (mut command, began) = (vere(), Instant::now());
    command.arg("run").arg(pier).args(RUN);
    let ship = Running::start(&mut command, &pier.with_extension("out"), ": ready")?;
    Ok((ship, began.elapsed().as_secs_f64()))
}
