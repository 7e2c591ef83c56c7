//! Measures the log beside a plain append and fdatasync, on the disk that holds the given folder.

use std::error::Error;
use std::io::Write;
use std::sync::mpsc::channel;
use std::time::{Duration, Instant};

use vere_persistence::{Identity, Pier, Progress, Record};

const EVENT_BYTES: usize = 200;
const SINGLES: u64 = 2_000;
const PIPELINED: u64 = 1_000_000;

fn record(event: u64) -> Record {
    let jam = vec![1; EVENT_BYTES];
    Record { event, mug: 1, jam }
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir_in(std::env::args().nth(1).ok_or("give a folder")?)?;
    let identity = Identity {
        ship: 0,
        fake: true,
        lifecycle: 0,
    };
    let pier = Pier::create(&folder.path().join("zod"), identity, [])?;
    let (reports, reported) = channel();
    let log = (pier.start(1 << 30, move |progress| drop(reports.send(progress)))?).log;

    let mut plain = std::fs::File::create(folder.path().join("plain"))?;
    let mut times: [Vec<Duration>; 2] = Default::default();
    for event in 1..=SINGLES {
        let began = Instant::now();
        log.push(record(event))?;
        assert!(matches!(reported.recv()?, Progress::Durable(_)));
        times[0].push(began.elapsed());

        let began = Instant::now();
        plain.write_all(&[1; EVENT_BYTES])?;
        plain.sync_data()?;
        times[1].push(began.elapsed());
    }
    let [ours, plain] = times.map(|mut times| *times.select_nth_unstable(SINGLES as usize / 2).1);
    println!("one at a time: median {ours:.0?}, beside {plain:.0?} for a plain append");

    let began = Instant::now();
    for event in SINGLES + 1..=SINGLES + PIPELINED {
        log.push(record(event))?;
    }
    log.close()?;
    let rate = PIPELINED as f64 / began.elapsed().as_secs_f64();
    println!("pipelined: {rate:.0} durable events a second");
    Ok(())
}
