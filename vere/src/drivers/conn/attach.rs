//! A client's terminal, attached to the ship's own console.
//!
//! Its keys join those of the terminal driver, and it is sent what a terminal would be, so this
//! asks nothing more of a kernel than the console does.

use std::sync::Arc;

use tokio::sync::broadcast::error::RecvError;
use tokio::sync::{mpsc, watch};
use tokio::task::JoinSet;

use super::Server;
use super::outlet::{LARGE_SHARE, Outlet};
use super::request::{Id, answer};
use crate::console::Mirror;
use crate::drivers::term::{Belt, Input, Keyboard};

/// Keys, and lines of a paste, that may be typed ahead of the kernel.
const TYPE_AHEAD: usize = 1 << 16;

/// The terminal is detached when this is dropped.
pub struct Attached {
    server: Arc<Server>,
    keys: mpsc::Sender<Input>,
    size: watch::Sender<(u16, u16)>,
}

impl Attached {
    pub fn new(
        server: &Arc<Server>,
        id: Id,
        outlet: Outlet,
        helpers: &mut JoinSet<()>,
    ) -> Attached {
        let (keys, typed) = mpsc::channel(TYPE_AHEAD);
        let (size, sized) = watch::channel(server.context.console.size());
        helpers.spawn(type_keys(server.clone(), typed));
        helpers.spawn(show(server.clone(), id, outlet, sized, keys.clone()));
        let server = server.clone();
        Attached { server, keys, size }
    }

    pub fn resize(&self, columns: u16, rows: u16) {
        self.size.send_replace((columns, rows));
    }

    /// Never waits, so that ctrl-c is always read.
    pub fn press(&self, belt: Belt) {
        if let Some(keyboard) = self.server.context.keyboard.get() {
            keyboard.heed(&belt);
        }
        if self.keys.try_send(Input::Belt(belt)).is_err() {
            Keyboard::tell_of_overflow(&self.server.context.console);
        }
    }
}

async fn type_keys(server: Arc<Server>, mut typed: mpsc::Receiver<Input>) {
    while let Some(input) = typed.recv().await
        && let Some(keyboard) = server.context.keyboard.get()
    {
        keyboard.press(input).await;
    }
}

async fn show(
    server: Arc<Server>,
    id: Id,
    outlet: Outlet,
    mut size: watch::Receiver<(u16, u16)>,
    keys: mpsc::Sender<Input>,
) {
    let console = &server.context.console;
    // A ship that has a terminal of its own keeps that one's width.
    let tell_size = |(columns, rows)| {
        if !console.is_interactive() {
            let _ = keys.try_send(Input::Resize(columns, rows));
        }
        let _ = keys.try_send(Input::Refresh);
    };
    let (mut messages, mut mirror) = (console.watch(), Mirror::new(console.size()));
    loop {
        let drawn = tokio::select! {
            biased;
            changed = size.changed() => {
                let Ok(()) = changed else { break };
                let size = *size.borrow_and_update();
                tell_size(size);
                mirror.resize(size)
            }
            message = messages.recv() => match message {
                Ok(message) => mirror.draw(&message),
                Err(RecvError::Lagged(count)) => {
                    let _ = keys.try_send(Input::Refresh);
                    mirror.note(&format!("vere: output was not read; {count} messages were dropped"))
                }
                Err(RecvError::Closed) => break,
            },
        };
        let share = outlet.reserve(LARGE_SHARE).await;
        let frame = answer(&id, |heap| heap.cell("draw", drawn.as_str()));
        outlet.send(frame, Some(share));
    }
    let last = mirror.finish();
    outlet.send(answer(&id, |heap| heap.cell("draw", last.as_str())), None);
    tell_size(console.size());
}
