//! Clay's mounts. Effects are handled one at a time and in order, each on a blocking thread.

mod cards;
mod initial;
mod ledger;
mod lint;
mod mount;
mod names;
mod scan;
#[cfg(test)]
mod tests;
mod write;

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::sync::mpsc::{SendError, SyncSender};
use std::time::{Duration, Instant};

use anyhow::Result;
use futures_util::future::{BoxFuture, FutureExt};
use tokio::sync::mpsc;
use tokio::task::spawn_blocking;
use vere_noun::{Mismatch, Noun};

use crate::ship::{Context, Driver, Handle, Outcome, Port, Registry};
use cards::{Change, Effect, Promised, Task};
pub use initial::{read_desk, replace_base};
pub use lint::MARKS as HOON_MARKS;
use mount::{Mount, Offer};

const LIMIT_FILE_BYTES: u64 = 256 << 20;
/// For one commit, and for one update from Clay.
const LIMIT_CHANGE_BYTES: u64 = 512 << 20;
/// Files and folders in a mount.
const LIMIT_ENTRIES: usize = 100_000;
const LIMIT_DEPTH: usize = 64;
/// Past this, effects wait in the ship's own queue.
const LIMIT_BACKLOG: usize = 1024;
const LIMIT_NOTES: usize = 50;
/// `|autocommit` asks once a second, and the same warnings should not come as often.
const REPEAT: Duration = Duration::from_millis(1500);

pub fn start(drivers: &mut Registry) {
    drivers.add::<Unix>();
}

struct Unix {
    ship: Handle<Unix>,
    context: Arc<Context>,
    effects: mpsc::Receiver<Effect>,
    backlog: VecDeque<(Effect, Option<Booking>)>,
    /// For each mount, when it was last committed, and with what warnings.
    said: HashMap<String, (Instant, Vec<String>)>,
}

/// An `%into` that is queued before its folder is read, so that what a script does after
/// `|commit` comes after it.
struct Booking {
    promise: SyncSender<Vec<Change>>,
    outcome: BoxFuture<'static, Outcome>,
}

impl Driver for Unix {
    const NAME: &'static str = "unix";
    type Event = Task;
    type Effect = Effect;

    /// Any wire will do: Clay answers on that of the last `%into`, or on one of its own making.
    fn effect(_wire: Noun<'_>, card: Noun<'_>) -> Result<Option<Effect>, Mismatch> {
        Effect::read(card)
    }

    async fn run(port: Port<Self>) -> Result<()> {
        port.ship.poke(Task::Boat).await.await;
        drop(port.starting);
        let mut unix = Unix {
            ship: port.ship,
            context: port.context,
            effects: port.effects,
            backlog: VecDeque::new(),
            said: HashMap::new(),
        };
        loop {
            match unix.backlog.pop_front() {
                Some((effect, booking)) => unix.handle(effect, booking).await,
                None => match unix.effects.recv().await {
                    Some(effect) => unix.admit(effect),
                    None => return Ok(()),
                },
            }
        }
    }
}

impl Unix {
    fn admit(&mut self, effect: Effect) {
        let mut booking: Option<Booking> = None;
        if let Effect::Commit(name) = &effect {
            if matches!(self.backlog.back(), Some((Effect::Commit(last), _)) if last == name) {
                return;
            }
            let (promise, promised) = Promised::later();
            let ticket = self.ship.try_poke(self.commit_task(name, promised));
            let outcome = ticket.ok().map(FutureExt::boxed);
            booking = outcome.map(|outcome| Booking { promise, outcome });
        }
        self.backlog.push_back((effect, booking));
    }

    fn commit_task(&self, mount: &str, changes: Promised) -> Task {
        Task::Into {
            instance: self.context.instance.clone(),
            mount: mount.into(),
            changes,
        }
    }

    async fn handle(&mut self, effect: Effect, booking: Option<Booking>) {
        match effect {
            Effect::Mounts(names) => {
                for name in names {
                    self.act(&name, Mount::check_presence).await;
                }
            }
            Effect::Update(name, files) => {
                let written = self.act(&name, |mount| mount.update(files)).await;
                // A file that a power cut emptied would pass for an edit. Syncing a desk is
                // slow, so the next effect does not wait for it.
                spawn_blocking(move || written.iter().flatten().for_each(|path| write::sync(path)));
            }
            Effect::Commit(name) => self.commit(name, booking).await,
            Effect::Unmount(name) => {
                self.said.remove(&name);
                if names::check_mount(&name).is_ok() {
                    self.act(&name, Mount::remove).await;
                }
            }
        }
    }

    /// Runs [`Mount::with`] on a blocking thread, and admits effects meanwhile.
    async fn with_mount<T: Send + 'static>(
        &mut self,
        name: &str,
        work: impl FnOnce(&mut Mount) -> Result<T> + Send + 'static,
    ) -> (Option<T>, Vec<String>) {
        let (pier, name) = (self.context.pier.clone(), name.to_owned());
        let mut task = spawn_blocking(move || Mount::with(&pier, &name, work));
        let done = loop {
            let has_room = self.backlog.len() < LIMIT_BACKLOG;
            tokio::select! {
                done = &mut task => break done,
                Some(effect) = self.effects.recv(), if has_room => self.admit(effect),
            }
        };
        done.unwrap_or_else(|_| (None, vec!["stopped by a bug in vere".into()]))
    }

    async fn act<T: Send + 'static>(
        &mut self,
        name: &str,
        work: impl FnOnce(&mut Mount) -> Result<T> + Send + 'static,
    ) -> Option<T> {
        let (product, notes) = self.with_mount(name, work).await;
        self.tell(&notes);
        product
    }

    fn tell(&self, notes: &[String]) {
        let console = &self.context.console;
        for note in notes.iter().take(LIMIT_NOTES) {
            console.note(format!("unix: {note}"));
        }
        if let Some(more @ 1..) = notes.len().checked_sub(LIMIT_NOTES) {
            console.note(format!("unix: and {more} more warnings"));
        }
    }

    async fn commit(&mut self, name: String, booking: Option<Booking>) {
        // The changes are either with the booked event, or still to be sent.
        let scan = move |mount: &mut Mount| -> Result<_> {
            let (changes, offer) = mount.changes()?;
            let sent = match booking {
                Some(Booking { promise, outcome }) => promise.send(changes).map(|()| outcome),
                None => Err(SendError(changes)),
            };
            Ok((offer, sent))
        };
        let (scanned, notes) = self.with_mount(&name, scan).await;
        let said = self.said.get(&name);
        if !said.is_some_and(|(when, said)| when.elapsed() < REPEAT && *said == notes) {
            self.tell(&notes);
        }
        if let Some((offer, sent)) = scanned.filter(|(offer, _)| !offer.is_empty()) {
            let outcome = match sent {
                Ok(outcome) => outcome.await,
                Err(SendError(changes)) => {
                    let task = self.commit_task(&name, Promised::now(changes));
                    self.ship.poke(task).await.await
                }
            };
            self.conclude(&name, offer, outcome).await;
        }
        self.said.insert(name, (Instant::now(), notes));
    }

    async fn conclude(&mut self, name: &str, offer: Offer, outcome: Outcome) {
        match outcome {
            Outcome::Committed => {
                let taken = self.strike_echo(name, &offer);
                self.act(name, move |mount| mount.settle(offer, taken))
                    .await;
            }
            Outcome::Replaced(failure) | Outcome::Failed(failure) => self.tell(&[format!(
                "the commit of %{name} failed (%{}), so Clay is unchanged; \
                 the next |commit sends all of it again",
                failure.mote
            )]),
            Outcome::Stopped => {}
        }
    }

    /// Clay gives back the files of a commit that it takes, in its own layout. This strikes them
    /// from that update, so that the user's are left as written, and says whether there were any.
    fn strike_echo(&mut self, name: &str, offer: &Offer) -> bool {
        while let Ok(effect) = self.effects.try_recv() {
            self.admit(effect);
        }
        self.backlog.iter_mut().any(|(effect, _)| match effect {
            Effect::Update(mount, files) if mount == name => {
                let count = files.len();
                files.retain(|file| !matches!(&file.place, Ok(place) if offer.contains_key(place)));
                files.len() < count
            }
            _ => false,
        })
    }
}
