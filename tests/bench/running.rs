//! A ship that is left running.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use rustix::process::{Pid, Signal, kill_process};

const PATIENCE: Duration = Duration::from_secs(60);

/// It is stopped when dropped.
pub struct Running {
    child: Child,
    output: PathBuf,
}

impl Running {
    /// Sends all that it prints to `output`, and waits for `awaited` to be there.
    pub fn start(command: &mut Command, output: &Path, awaited: &str) -> Result<Running> {
        let file = File::create(output)?;
        command.stdin(Stdio::null()).stdout(file.try_clone()?);
        let (child, output) = (command.stderr(file).spawn()?, output.into());
        let mut ship = Running { child, output };
        ship.wait_for(awaited).map(|()| ship)
    }

    pub fn wait_for(&mut self, awaited: &str) -> Result<()> {
        let deadline = Instant::now() + PATIENCE;
        loop {
            let text = String::from_utf8_lossy(&fs::read(&self.output)?).into_owned();
            if text.contains(awaited) {
                return Ok(());
            }
            ensure!(
                self.child.try_wait()?.is_none() && Instant::now() < deadline,
                "a ship did not say {awaited:?}:\n{text}"
            );
            thread::sleep(Duration::from_millis(1));
        }
    }

    pub fn pid(&self) -> u32 {
        self.child.id()
    }

    pub fn stop(mut self) -> Result<()> {
        kill_process(Pid::from_child(&self.child), Signal::TERM)?;
        ensure!(self.child.wait()?.success(), "a ship did not stop cleanly");
        Ok(())
    }

    pub fn kill(&mut self) -> Result<()> {
        Ok(self.child.kill()?)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            let _ = kill_process(Pid::from_child(&self.child), Signal::TERM);
            let _ = self.child.wait();
        }
    }
}
