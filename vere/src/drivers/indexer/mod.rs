//! Keeping the index of events up to date.
//!
//! The work is done by a short-lived `vere log index`. sled keeps threads and memory for as long
//! as its process lives, and nothing that it does there can stop the ship.

use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use tokio::time::sleep;
use vere_noun::{Heap, Mismatch, Noun};
use vere_persistence::Pier;
use vere_persistence::index::Index;

use crate::ship::{Context, Driver, Event, Port, Registry};

const PAUSE: Duration = Duration::from_secs(2);
/// After a failure the pause doubles, up to this.
const LONGEST_PAUSE: Duration = Duration::from_secs(600);
/// An update is followed by a pause this many times as long, if that is at most a minute.
const PAUSE_PER_WORK: u32 = 10;
const LONGEST_REST: Duration = Duration::from_secs(60);
const POLL: Duration = Duration::from_millis(10);
/// An update gives way to the ship by this much.
const NICENESS: u8 = 10;
/// A ship that is stopping has a second at most, so it starts on no more of the log than this.
const LAST_UPDATE_BYTES: u64 = 32 << 20;

pub fn start(drivers: &mut Registry) {
    drivers.add::<Indexer>();
}

struct Indexer;

enum Never {}

impl Event for Never {
    fn ovum<'h>(&self, _: &'h Heap) -> Noun<'h> {
        match *self {}
    }
}

impl Driver for Indexer {
    const NAME: &'static str = "index";
    type Event = Never;
    type Effect = Never;

    fn effect(_wire: Noun<'_>, _card: Noun<'_>) -> Result<Option<Never>, Mismatch> {
        Ok(None)
    }

    async fn run(port: Port<Self>) -> Result<()> {
        drop(port.starting);
        let pier = Pier::open(&port.context.pier)?;
        tokio::select! {
            () = port.ship.stopping() => {}
            () = async {
                port.ship.live().await;
                follow(&pier, &port.context).await
            } => {}
        }
        // This runs beside the last snapshot. Whatever it misses, a question reads from the log.
        if let Ok(Some(..LAST_UPDATE_BYTES)) = backlog(&pier, true).await {
            let _ = update(&pier, 0).await;
        }
        Ok(())
    }
}

async fn follow(pier: &Pier, context: &Context) {
    let (mut pause, mut checked_at, mut has_failed) = (PAUSE, None, false);
    loop {
        sleep(pause).await;
        let event = context.metrics.last_event.load(Relaxed);
        if checked_at == Some(event) {
            pause = PAUSE;
            continue;
        }
        let began = Instant::now();
        let updated = match backlog(pier, checked_at.is_none()).await {
            Ok(None) => Ok(()),
            // A segment may have been pruned as we looked. An update says what else it is.
            Ok(Some(_)) | Err(_) => update(pier, NICENESS).await,
        };
        match updated {
            Ok(()) => {
                pause = (began.elapsed() * PAUSE_PER_WORK).clamp(PAUSE, LONGEST_REST);
                (checked_at, has_failed) = (Some(event), false);
            }
            Err(error) => {
                pause = (2 * pause).min(LONGEST_PAUSE);
                if !std::mem::replace(&mut has_failed, true) {
                    context.console.note(format!(
                        "index: not updated ({error:#}); nothing is lost, but `vere log` may be slow"
                    ));
                }
            }
        }
    }
}

async fn backlog(pier: &Pier, verify: bool) -> Result<Option<u64>> {
    let pier = pier.clone();
    Ok(tokio::task::spawn_blocking(move || Index::backlog(&pier, verify)).await??)
}

/// It is killed when dropped, and ends by itself if the ship is.
struct Worker(Child);

impl Drop for Worker {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

async fn update(pier: &Pier, niceness: u8) -> Result<()> {
    let mut command = Command::new(this_program()?);
    command
        .arg0("vere")
        .args(["log", "index", "--for-ship", &niceness.to_string(), "--"])
        .arg(pier.path())
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .process_group(0);
    let mut worker = Worker(command.spawn()?);
    loop {
        sleep(POLL).await;
        if let Some(status) = worker.0.try_wait()? {
            ensure!(status.success(), "`vere log index` says why");
            return Ok(());
        }
    }
}

/// Where there is one, a name that holds even after an upgrade has replaced the file.
fn this_program() -> std::io::Result<PathBuf> {
    match Path::new("/proc/self/exe") {
        running if running.exists() => Ok(running.into()),
        _ => std::env::current_exe(),
    }
}
