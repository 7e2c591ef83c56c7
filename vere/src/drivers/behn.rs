//! Timers. Behn keeps the queue, and asks to be woken for the first of it.

use std::time::Duration;

use anyhow::{Result, bail};
use vere_noun::{Date, Heap, Mismatch, Noun};

use crate::ship::{Driver, Event, Outcome, Port, wire_starts};

/// The clock is read again this often, since it may be set, or the machine suspended.
const LONGEST_SLEEP: Duration = Duration::from_secs(5);
const TRIES: usize = 3;
/// After a wake has failed, Behn may never ask again, so it is woken in ten minutes regardless.
const BACKSTOP: u128 = 600 << 64;
/// A new ship starts its agents through timers that are due at once. This many are waited for.
const NEWBORN_WAKES: usize = 256;

pub struct Behn;

#[derive(Clone)]
pub enum Task {
    Born { instance: String },
    Wake,
}

impl Event for Task {
    fn ovum<'h>(&self, heap: &'h Heap) -> Noun<'h> {
        match self {
            Task::Born { instance } => heap.noun((heap.list(["b", "behn", instance]), "born", 0)),
            Task::Wake => heap.noun((heap.list(["b", "behn"]), "wake", 0)),
        }
    }
}

/// When to wake Behn next, if ever.
pub struct Doze(Option<Date>);

impl Driver for Behn {
    const NAME: &'static str = "behn";
    type Event = Task;
    type Effect = Doze;

    fn effect(wire: Noun<'_>, card: Noun<'_>) -> Result<Option<Doze>, Mismatch> {
        let (tag, when) = card.cell()?;
        if !tag.is("doze") || !wire_starts(wire, "behn") {
            return Ok(None);
        }
        let when = when.unit()?.map(Noun::atom).transpose()?;
        let date = when.map(|date| Date(date.u128().unwrap_or(u128::MAX)));
        Ok(Some(Doze(date)))
    }

    async fn run(port: Port<Self>) -> Result<()> {
        let (ship, context, mut effects) = (port.ship, port.context, port.effects);
        let send = async |task: Task| {
            let mut outcome = Outcome::Stopped;
            for _ in 0..TRIES {
                outcome = ship.poke(task.clone()).await.await;
                // What the user interrupted, or what filled the memory, would only do so again.
                if !matches!(&outcome, Outcome::Failed(failure) if failure.mote == "exit") {
                    break;
                }
            }
            outcome
        };
        let instance = context.instance.clone();
        if let Outcome::Failed(failure) | Outcome::Replaced(failure) =
            send(Task::Born { instance }).await
        {
            bail!(
                "its %born failed (%{}), so there are no timers",
                failure.mote
            );
        }

        let mut starting = Some(port.starting);
        let mut wakes_to_wait_for = if context.newborn { NEWBORN_WAKES } else { 0 };
        let mut alarm: Option<Date> = None;
        loop {
            while let Ok(Doze(date)) = effects.try_recv() {
                alarm = date;
            }
            let left = alarm.map(|date| date.since(Date::now()));
            let is_due = left == Some(Duration::ZERO);
            if !is_due || wakes_to_wait_for == 0 {
                starting.take();
            }
            if is_due {
                wakes_to_wait_for = wakes_to_wait_for.saturating_sub(1);
                alarm = match send(Task::Wake).await {
                    Outcome::Committed => None,
                    Outcome::Stopped => return Ok(()),
                    Outcome::Replaced(_) | Outcome::Failed(_) => {
                        Some(Date(Date::now().0 + BACKSTOP))
                    }
                };
                continue;
            }
            let sleep = tokio::time::sleep(left.unwrap_or_default().min(LONGEST_SLEEP));
            tokio::select! {
                doze = effects.recv() => match doze {
                    Some(Doze(date)) => alarm = date,
                    None => return Ok(()),
                },
                () = sleep, if alarm.is_some() => {}
            }
        }
    }
}
