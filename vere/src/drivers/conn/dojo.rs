//! Lines for the dojo, typed into one of Dill's sessions that nobody else is using.
//!
//! The kernel keeps a session's memory even after it is shut, so sessions are used again, the
//! lowest first. That also lets one caller see the variables that the one before it set.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::{Notify, mpsc};
use vere_noun::Noun;

use super::Server;
use super::cards::{self, Shot, Task};
use super::outlet::{Outlet, Share};
use super::request::{Id, answer};
use super::transcript::{Transcript, tells_of_failure};
use crate::console::{Blit, Line};
use crate::drivers::term::{Belt, Bolt, Input, control};
use crate::ship::{Failure, Outcome, Witness};

/// Narrower than this, the prompt would scroll out of sight.
const LEAST_COLUMNS: u16 = 40;
const ROWS: u16 = 24;
/// The most that one line's slogs send to its caller.
const SLOG_BYTES: usize = 16 << 20;
/// Two characters, because the dojo checks the syntax of a single one, and rings for that too.
const PROBE: &str = "  ";
/// Asking whether the dojo is still busy is an event, so it is asked less and less often.
const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);

pub struct Ask {
    pub id: Id,
    pub columns: u16,
    pub text: String,
    pub share: Share,
}

#[derive(Default)]
struct Session {
    is_lent: AtomicBool,
    transcript: Mutex<Transcript>,
    changed: Notify,
    /// The width that it was given, if it is known to be at an empty prompt.
    ready_at: Mutex<Option<u16>>,
}

#[derive(Default)]
pub struct Sessions(Mutex<Vec<Arc<Session>>>);

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Sessions {
    pub fn show(&self, number: u64, blits: Vec<Blit>) {
        if let Some(session) = lock(&self.0).get(number as usize) {
            let mut transcript = lock(&session.transcript);
            transcript.add(blits);
            if !session.is_lent.load(Relaxed) {
                transcript.take_output();
            }
            session.changed.notify_one();
        }
    }

    fn lend(&self) -> (u64, Arc<Session>) {
        let mut sessions = lock(&self.0);
        let is_free = |session: &Arc<Session>| !session.is_lent.load(Relaxed);
        let number = sessions.iter().position(is_free).unwrap_or_else(|| {
            sessions.push(Arc::default());
            sessions.len() - 1
        });
        sessions[number].is_lent.store(true, Relaxed);
        (number as u64, sessions[number].clone())
    }
}

/// Follows the events of one line.
struct Caller {
    id: Id,
    outlet: Outlet,
    slog_bytes: AtomicUsize,
    /// Commands such as `|hi` print on the ship's console, whichever session they came from.
    console_lines: Mutex<String>,
    stops_ship: AtomicBool,
}

impl Witness for Caller {
    fn slog(&self, text: &str) {
        let sent = self.slog_bytes.fetch_add(text.len() + 64, Relaxed);
        if sent <= SLOG_BYTES {
            let is_last = sent + text.len() + 64 > SLOG_BYTES;
            let text = if is_last {
                "vere: further slogs go only to the ship's console"
            } else {
                text
            };
            let frame = answer(&self.id, |heap| heap.cell("slog", text));
            self.outlet.send(frame, None);
        }
    }

    fn effects(&self, effects: Noun<'_>) {
        *lock(&self.console_lines) = Line::default().apply_plain(cards::console_blits(effects));
        let cards = effects.items().flatten().flat_map(Noun::tail);
        let reports = cards.filter_map(crate::mass::of_effect);
        lock(&self.console_lines).extend(reports.map(|report| report + "\n"));
        let mut tags = effects.items().flatten().flat_map(|effect| effect.at(6));
        let stops = tags.any(|tag| tag.is("logo") || tag.is("exit"));
        self.stops_ship.store(stops, Relaxed);
    }

    fn is_abandoned(&self) -> bool {
        self.outlet.is_gone()
    }
}

enum Verdict {
    Done(String),
    /// The dojo waits for the rest of an expression, or for the answer to a question.
    More(String),
    Failed(String),
}

/// Why a line has no verdict of the dojo's.
enum Broken {
    Event(Failure),
    NoDojo,
    Stopped,
}

/// A session, while one connection has it.
struct Lease {
    server: Arc<Server>,
    number: u64,
    session: Arc<Session>,
    /// Its width, once it has been made ready for this connection.
    columns: Option<u16>,
    is_mid_line: bool,
}

impl Drop for Lease {
    fn drop(&mut self) {
        *lock(&self.session.ready_at) = self.columns.filter(|_| !self.is_mid_line);
        self.session.is_lent.store(false, Relaxed);
    }
}

pub async fn serve(server: Arc<Server>, mut asks: mpsc::UnboundedReceiver<Ask>, outlet: Outlet) {
    let (number, session) = server.sessions.lend();
    let mut lease = Lease {
        server,
        number,
        session,
        columns: None,
        is_mid_line: false,
    };
    while let Some(ask) = asks.recv().await.filter(|_| !outlet.is_gone()) {
        let caller = Arc::new(Caller {
            id: ask.id,
            outlet: outlet.clone(),
            slog_bytes: AtomicUsize::new(0),
            console_lines: Mutex::default(),
            stops_ship: AtomicBool::new(false),
        });
        let (tag, text) = match lease.run(&ask.text, ask.columns, &caller).await {
            Ok(Verdict::Done(output)) => ("done", output),
            Ok(Verdict::More(output)) => ("more", output),
            Ok(Verdict::Failed(output)) => ("fail", output),
            Err(Broken::Event(Failure { mote, trace })) => {
                let text = format!("{trace}\nthe event failed (%{mote})\n");
                ("fail", text.trim_start().into())
            }
            Err(Broken::NoDojo) => ("fail", "this kernel gave no dojo prompt\n".into()),
            Err(Broken::Stopped) => return,
        };
        if tag == "fail" && lease.is_mid_line {
            let _ = lease.clear().await;
        }
        let frame = answer(&caller.id, |heap| heap.cell(tag, text.as_str()));
        outlet.send(frame, Some(ask.share));
    }
    if lease.is_mid_line {
        let _ = lease.clear().await;
    }
    // The connection closes with the last outlet, and the next caller should find this session free.
    drop(lease);
}

impl Lease {
    fn transcript(&self) -> MutexGuard<'_, Transcript> {
        lock(&self.session.transcript)
    }

    /// Sends an event, and waits until its blits are in the transcript.
    async fn send(&self, shot: Shot, caller: Option<&Arc<Caller>>) -> Result<(), Broken> {
        let witness = caller.map(|caller| caller.clone() as Arc<dyn Witness>);
        let task = Task::Shot(self.number, shot, witness);
        let outcome = self.server.dojo_queue.poke(task).await.await;
        self.server.flush().await;
        match outcome {
            Outcome::Committed => Ok(()),
            Outcome::Replaced(failure) | Outcome::Failed(failure) => Err(Broken::Event(failure)),
            Outcome::Stopped => Err(Broken::Stopped),
        }
    }

    async fn press(&self, belt: Belt, caller: Option<&Arc<Caller>>) -> Result<(), Broken> {
        self.send(Shot::Input(Input::Belt(belt)), caller).await
    }

    /// Takes away what is typed, and cancels a thread, a question or an unfinished expression.
    async fn clear(&mut self) -> Result<(), Broken> {
        for belt in [control('e'), control('u'), Belt::Bolt(Bolt::Backspace)] {
            self.press(belt, None).await?;
        }
        self.is_mid_line = false;
        Ok(())
    }

    async fn prepare(&mut self, columns: u16) -> Result<(), Broken> {
        if self.columns.is_none() {
            self.server.ship.live().await;
            let name = cards::session_name(self.number);
            let exists = self.server.dojo_queue.peek(
                move |heap| {
                    let spur = heap.list(["sessions", &name]);
                    heap.noun(((0, 0), false, "once", "du", "", spur))
                },
                crate::ship::omen_flag,
            );
            let ready_at = lock(&self.session.ready_at).take();
            match exists.await {
                Some(true) if ready_at.is_some() => self.columns = ready_at,
                Some(true) => self.clear().await?,
                Some(false) => {
                    self.send(Shot::Open(self.server.context.ship), None)
                        .await?
                }
                None if self.server.ship.is_stopping() => return Err(Broken::Stopped),
                None => return Err(Broken::NoDojo),
            }
        }
        if self.columns != Some(columns) {
            for input in [Input::Resize(columns, ROWS), Input::Refresh] {
                self.send(Shot::Input(input), None).await?;
            }
            if !self.is_mid_line && !self.transcript().is_at_prompt() {
                return Err(Broken::NoDojo);
            }
            self.columns = Some(columns);
        }
        Ok(())
    }

    async fn run(
        &mut self,
        text: &str,
        columns: u16,
        caller: &Arc<Caller>,
    ) -> Result<Verdict, Broken> {
        self.prepare(columns.max(LEAST_COLUMNS)).await?;
        let text = Belt::typeable(text);
        self.is_mid_line = true;
        self.transcript().begin_line();
        self.press(Belt::Text(text.clone()), Some(caller)).await?;
        if self.transcript().take_bell() {
            return Ok(Verdict::Failed("syntax error at column 1\n".into()));
        }
        self.press(Belt::Bolt(Bolt::Return), Some(caller)).await?;

        let rang = {
            let mut transcript = self.transcript();
            let (rang, echoed) = (transcript.take_bell(), transcript.drop_echo(&text));
            if let Some(error) = transcript.syntax_error(&text).filter(|_| rang && !echoed) {
                return Ok(Verdict::Failed(error));
            }
            rang
        };
        let console_lines = std::mem::take(&mut *lock(&caller.console_lines));
        if !rang && !caller.stops_ship.load(Relaxed) {
            self.outwait(&caller.outlet).await?;
        }

        let mut transcript = lock(&self.session.transcript);
        let (mut output, is_whole) = transcript.take_output();
        let failed = rang || tells_of_failure(&output);
        self.is_mid_line = rang || !transcript.is_at_prompt();
        output += &console_lines;
        Ok(match (failed, is_whole) {
            (_, false) => Verdict::Failed(output + "the output is too long to print whole\n"),
            (true, _) => Verdict::Failed(output),
            _ if self.is_mid_line => Verdict::More(output),
            _ => Verdict::Done(output),
        })
    }

    /// Waits until the dojo takes keys again. Its prompt is the same while a thread runs, so
    /// the only way to know is to type.
    async fn outwait(&self, outlet: &Outlet) -> Result<(), Broken> {
        let mut pause = FIRST_PAUSE;
        loop {
            self.transcript().take_bell();
            self.press(Belt::Text(PROBE.into()), None).await?;
            if !self.transcript().take_bell() {
                return self.press(control('u'), None).await;
            }
            // The answer to the probe is no news.
            let _ = futures_util::FutureExt::now_or_never(self.session.changed.notified());
            tokio::select! {
                () = self.session.changed.notified() => {}
                () = tokio::time::sleep(pause) => pause = LONGEST_PAUSE.min(pause * 3 / 2),
                () = self.server.ship.stopping() => return Err(Broken::Stopped),
                () = outlet.gone() => {
                    let (mote, trace) = ("intr", String::new());
                    return Err(Broken::Event(Failure { mote, trace }));
                }
            }
        }
    }
}
