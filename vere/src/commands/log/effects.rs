//! What an event did. Effects are not logged, so the event is applied again to the state before it.

use std::cell::RefCell;
use std::rc::Rc;

use anyhow::{Context, Result, anyhow, ensure};
use serde_json::{Value, json};
use vere_noun::Noun;
use vere_persistence::{Pier, Record};

use super::packet;
use super::show::Teller;
use crate::engine::{self, Memory};
use crate::secrets::{HIDDEN, is_secret_text};
use crate::ship::Task;
use crate::{event, output, past, signals};

/// No more effects than this are listed.
const EFFECTS: usize = 1 << 16;

pub struct Done {
    pub effects: Vec<Value>,
    /// What the kernel printed, a line each.
    pub slogs: Vec<String>,
}

impl Done {
    /// The effects as text.
    pub fn lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for effect in &self.effects {
            let text = |name: &str| effect[name].as_str().unwrap_or_default();
            lines.push(format!("{} {}", text("wire"), text("card")));
            if !effect["packet"].is_null() {
                lines.push(format!("  packet {}", packet::text(&effect["packet"])));
            }
        }
        lines.extend(lines.is_empty().then(|| "none".into()));
        lines
    }
}

/// What an event with secrets prints may quote them in any form, so `is_secret` hides all of that.
pub fn recompute(
    pier: &Pier,
    record: &Record,
    memory: Memory,
    is_secret: bool,
    teller: &mut Teller,
) -> Result<Done> {
    let (number, lifecycle) = (record.event, pier.identity().lifecycle);
    ensure!(
        number > lifecycle,
        "event {number} has no effects: events 1 to {lifecycle} build the kernel together"
    );
    let failed = || format!("cannot recompute event {number}");
    let activity = signals::watch(false, 1)?;
    let state = past::state_after(pier, Some(number - 1), memory, &activity);
    let mut kernel = state.with_context(failed)?.kernel;

    let printed = Rc::new(RefCell::new(String::new()));
    let (sink, limit_bytes) = (printed.clone(), teller.room_bytes);
    let keep = move |text: String| {
        let mut printed = sink.borrow_mut();
        if printed.len() <= limit_bytes {
            printed.extend([&text, "\n"]);
        }
    };
    engine::print_slogs(kernel.machine_mut(), || 80, keep);

    let heap = kernel.heap();
    let (event, interrupter) = (heap.root(event::cue(heap, record)?), heap.interrupter());
    let poke = || {
        let crash = match kernel.poke(&event) {
            Ok(effects) => return Ok(effects),
            Err(crash) => crash,
        };
        ensure!(!activity.is_stopping(), "interrupted");
        Err(anyhow!(memory.explain(&kernel.failure(crash))))
    };
    let task = Task::new(Some(number), "recomputing".into());
    let effects = activity.during(task, interrupter, poke).0;
    let effects = effects.with_context(failed)?;
    let (stored, computed) = (record.mug, kernel.mug());
    ensure!(
        stored == 0 || stored == computed,
        "mug mismatch at event {number}: the log has {}, and we computed {}",
        output::mug(stored),
        output::mug(computed)
    );

    let mut all = kernel.heap().get(&effects).items().flatten();
    let described = all.by_ref().take(EFFECTS);
    let effects = described
        .map(|effect| describe(effect, is_secret, teller))
        .collect();
    let mut printed = printed.take();
    teller.has_cut |= all.next().is_some() || printed.len() > limit_bytes;
    let is_secret = is_secret || !teller.shows_secrets && is_secret_text(printed.as_bytes());
    if is_secret && !printed.is_empty() {
        (printed, teller.has_hidden) = (HIDDEN.into(), true);
    }
    printed.truncate(printed.floor_char_boundary(limit_bytes));
    let slogs = printed.lines().map(String::from).collect();
    Ok(Done { effects, slogs })
}

fn describe(effect: Noun<'_>, is_secret: bool, teller: &mut Teller) -> Value {
    let (heap, tag) = (effect.heap(), event::tag(effect));
    let card = effect.tail().unwrap_or(effect);
    let text = match &*tag {
        "blit" if is_secret => teller.card(heap.cell("blit", HIDDEN)),
        // It holds the whole state, keys and all.
        "mass" => "[%mass ...]".into(),
        _ if teller.room_bytes == 0 => {
            teller.has_cut = true;
            format!("[%{tag} ...]")
        }
        _ => teller.card(card),
    };
    json!({
        "wire": event::wire(effect),
        "tag": tag,
        "card": text,
        "packet": packet::in_card(card),
    })
}
