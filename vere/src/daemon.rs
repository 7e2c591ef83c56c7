//! `--daemon`: the command runs itself again, and returns once that ship is ready.
//!
//! Until then the ship keeps the command's stdout, stderr and process group, so its progress and
//! errors are seen and ctrl-c reaches it. Its stdin is a socket on which it says that it is ready.

use std::ffi::OsString;
use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::fs::OpenOptionsExt;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::{self, Command};
use std::sync::Mutex;
use std::time::Duration;
use std::{env, thread};

use anyhow::{Context, Result, bail};
use rustix::io::Errno;
use rustix::stdio::{dup2_stderr, dup2_stdin, dup2_stdout};

use crate::output;

/// Set for the ship, to the process id of the command that waits for it.
const PARENT: &str = "VERE_DAEMON_PARENT";
const LOG: &str = ".urb/daemon.log";
const OLD_LOG: &str = ".urb/daemon.log.old";
const LOG_BYTES: u64 = 64 << 20;
const LOG_CHECK: Duration = Duration::from_secs(5);

/// The way to the command that waits, from [`adopt`] until [`detach`].
static WAITING: Mutex<Option<File>> = Mutex::new(None);

/// `words` is the command line, which the ship is given unchanged.
pub fn start(words: &[OsString]) -> Result<()> {
    let (mut ours, theirs) = UnixStream::pair()?;
    let mut ship = Command::new(env::current_exe()?)
        .args(&words[1..])
        .env(PARENT, process::id().to_string())
        .stdin(OwnedFd::from(theirs))
        .spawn()
        .context("cannot start the daemon")?;
    if ours.read_exact(&mut [0]).is_ok() {
        return Ok(());
    }
    match ship.wait()? {
        status if status.success() => bail!("the ship was stopped before it was ready"),
        status if let Some(code) = status.code() => Err(output::Reported(code as u8).into()),
        status => bail!("the ship ended before it was ready ({status})"),
    }
}

/// Says whether this process is the daemon that [`start`] made, and if so takes over its stdin.
pub fn adopt() -> Result<bool> {
    if env::var_os(PARENT).is_none() {
        return Ok(false);
    }
    let waiting = io::stdin().as_fd().try_clone_to_owned()?;
    dup2_stdin(File::open("/dev/null")?)?;
    *WAITING.lock().expect("never poisoned") = Some(waiting.into());
    Ok(true)
}

/// Undoes [`adopt`] for a process that is about to start itself again.
pub fn hand_over() {
    if let Some(waiting) = WAITING.lock().expect("never poisoned").take() {
        let _ = dup2_stdin(waiting);
    }
}

/// If this process is a daemon, sends its output to the pier's log and lets its command return.
/// `say` must have printed its line by the time it returns.
pub fn detach(pier: &Path, say: impl FnOnce(String)) -> Result<()> {
    let Some(mut waiting) = WAITING.lock().expect("never poisoned").take() else {
        return Ok(());
    };
    let (id, path) = (process::id(), pier.join(LOG));
    let mut log = open_log(pier).with_context(|| format!("cannot open {path:?}"))?;
    say(format!(
        "vere: running as process {id}; its output goes to {}",
        path.display()
    ));
    redirect(&log)?;
    match rustix::process::setsid() {
        // A ship that has started itself again has its session already.
        Ok(_) | Err(Errno::PERM) => {}
        Err(error) => return Err(error.into()),
    }
    let pier = pier.to_owned();
    thread::Builder::new()
        .name("rotate".into())
        .spawn(move || {
            loop {
                thread::sleep(LOG_CHECK);
                if log.metadata().is_ok_and(|log| log.len() > LOG_BYTES)
                    && fs::rename(pier.join(LOG), pier.join(OLD_LOG)).is_ok()
                    && let Ok(new) = open_log(&pier)
                    && redirect(&new).is_ok()
                {
                    log = new;
                }
            }
        })?;
    // If the command was killed meanwhile, the ship is wanted all the same.
    let _ = waiting.write_all(&[0]);
    Ok(())
}

fn open_log(pier: &Path) -> io::Result<File> {
    let mut options = OpenOptions::new();
    options
        .create(true)
        .append(true)
        .mode(0o600)
        .open(pier.join(LOG))
}

fn redirect(log: &File) -> io::Result<()> {
    Ok(dup2_stdout(log).and_then(|()| dup2_stderr(log))?)
}
