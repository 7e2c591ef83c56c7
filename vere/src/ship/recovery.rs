//! Starting again, when a page of the state turns out to be damaged in every copy.
//!
//! That is found in the middle of a computation, which can neither go on nor be unwound. So the
//! process runs its own command again, as if it had been killed. This time it reads all of a
//! snapshot before using it, and so falls back on an older one or on the log.

use std::ffi::OsString;
use std::os::unix::process::CommandExt;
use std::process::{self, Command};
use std::sync::{Arc, Mutex, OnceLock};
use std::{env, fmt};

use vere_persistence::Snapshots;

use super::Activity;
use crate::console::raw_mode;
use crate::{daemon, output};

/// Set to the number of times that the process has started again.
const RECOVERIES: &str = "VERE_RECOVERIES";
const MOST_RECOVERIES: u32 = 5;

static WORDS: Mutex<Vec<OsString>> = Mutex::new(Vec::new());
static ACTIVITY: OnceLock<Arc<Activity>> = OnceLock::new();

fn count() -> u32 {
    let count = env::var(RECOVERIES).ok();
    count.and_then(|count| count.parse().ok()).unwrap_or(0)
}

pub fn is_under_way() -> bool {
    count() > 0
}

/// `words` is the command line to start again with.
pub fn prepare(words: &[OsString]) {
    *WORDS.lock().expect("never poisoned") = words.into();
    Snapshots::on_loss(|cause| start_again(&cause));
    if is_under_way() {
        Snapshots::verify_before_use();
    }
}

/// A ship that has been told to stop does not start again.
pub fn follow(activity: Arc<Activity>) {
    let _ = ACTIVITY.set(activity);
}

pub fn start_again(cause: &dyn fmt::Display) -> ! {
    raw_mode::leave();
    output::note(format_args!(
        "warning: the snapshot in use is damaged in every copy ({cause}); nothing was computed from it"
    ));
    let obstacle = if ACTIVITY
        .get()
        .is_some_and(|activity| activity.is_stopping())
    {
        "the ship stops without a snapshot, and recovers after its next start".into()
    } else if count() >= MOST_RECOVERIES {
        format!("this has happened {MOST_RECOVERIES} times before; move the pier to a sound disk")
    } else {
        output::note("vere: starting again, from an older snapshot or the log");
        daemon::hand_over();
        let words = WORDS.lock().expect("never poisoned").clone();
        // The program's own file may have been replaced since it started.
        let program = env::current_exe().ok().filter(|path| path.exists());
        let error = Command::new(program.unwrap_or("/proc/self/exe".into()))
            .arg0(&words[0])
            .args(&words[1..])
            .env(RECOVERIES, (count() + 1).to_string())
            .exec();
        format!("cannot start again: {error}")
    };
    output::note(format_args!(
        "error: {obstacle}; nothing acknowledged is lost"
    ));
    process::exit(1)
}
