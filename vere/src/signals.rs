//! Signals, and making sure that a stop is prompt.

use std::io;
use std::process;
use std::sync::Arc;
use std::task::Poll;
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::Signal as Number;
use tokio::signal::unix::{Signal, SignalKind, signal};

use crate::console::raw_mode;
use crate::output;
use crate::ship::Activity;

/// How long a stop waits for Nock that does not heed its interrupt.
const PATIENCE: Duration = Duration::from_secs(3);
const TICK: Duration = Duration::from_millis(50);

/// Turns signals into stops and interrupts of the activity that it returns.
///
/// A command that will take the terminal must also hear of its loss. Others leave SIGHUP alone,
/// for `nohup`. `abandoned_status` is the exit status if a computation has to be abandoned.
pub fn watch(takes_terminal: bool, abandoned_status: i32) -> io::Result<Arc<Activity>> {
    let mut numbers = vec![Number::TERM, Number::INT, Number::QUIT, Number::XFSZ];
    if takes_terminal {
        numbers.extend([
            Number::HUP,
            Number::TSTP,
            Number::USR1,
            Number::USR2,
            Number::ALARM,
        ]);
    }
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    let runtime = runtime.enable_all().build()?;
    let listen = |number: Number| {
        let _inside = runtime.enter();
        Ok((number, signal(SignalKind::from_raw(number.as_raw()))?))
    };
    let mut signals = numbers
        .into_iter()
        .map(listen)
        .collect::<io::Result<Vec<_>>>()?;

    let activity = Arc::<Activity>::default();
    let watched = activity.clone();
    let supervise = async move {
        tokio::select! {
            () = obey(&mut signals, &watched) => process::exit(leave("stopped at once", 1)),
            () = outwait(&watched) => {
                process::exit(leave("abandoned the running event", abandoned_status))
            }
        }
    };
    let thread = thread::Builder::new().name("signals".into());
    thread.spawn(move || runtime.block_on(supervise))?;
    Ok(activity)
}

/// Returns when the user insists on leaving without a last snapshot.
async fn obey(signals: &mut [(Number, Signal)], activity: &Activity) {
    loop {
        let number = std::future::poll_fn(|context| {
            let mut all = signals.iter_mut();
            let heard = all.find_map(|(number, signal)| {
                signal.poll_recv(context).is_ready().then_some(*number)
            });
            heard.map_or(Poll::Pending, Poll::Ready)
        });
        match number.await {
            // The write that passed the limit fails, and is reported as any other.
            Number::XFSZ => {}
            Number::QUIT => return,
            Number::INT if activity.is_stopping() => return,
            Number::INT => {
                let is_live = activity.task().is_some_and(|task| task.driver.is_some());
                let interrupted = is_live && activity.interrupt(Instant::now(), None);
                if !interrupted && !raw_mode::is_taken() {
                    activity.stop();
                }
            }
            _ => activity.stop(),
        }
    }
}

/// Returns if one computation goes on for too long after a stop. Saving is never cut short.
async fn outwait(activity: &Activity) {
    activity.stopped().await;
    let asked = Instant::now();
    let overdue = |began: Instant| began.max(asked).elapsed() >= PATIENCE;
    while !activity.task().is_some_and(|task| overdue(task.began)) {
        tokio::time::sleep(TICK).await;
        // Rendering a trace withdraws the interrupt.
        activity.stop();
    }
}

fn leave(what: &str, status: i32) -> i32 {
    raw_mode::leave();
    output::note(format_args!("vere: {what}; nothing acknowledged is lost"));
    status
}
