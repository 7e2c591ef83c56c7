//! A command that is left running.

use std::io::{Read, Write};
use std::process::{Child, Command};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use rustix::process::{Pid, Signal, kill_process};

use super::{Ended, wait_until};

/// What has been read from a pipe so far.
#[derive(Default)]
struct Collected {
    bytes: Arc<Mutex<Vec<u8>>>,
    reader: Option<JoinHandle<()>>,
}

/// Hands what `source` gives to `sink`, on another thread.
pub fn drain(
    mut source: impl Read + Send + 'static,
    mut sink: impl FnMut(&[u8]) + Send + 'static,
) -> JoinHandle<()> {
    thread::spawn(move || {
        let mut buffer = [0; 4096];
        while let Ok(count @ 1..) = source.read(&mut buffer) {
            sink(&buffer[..count]);
        }
    })
}

impl Collected {
    fn new(pipe: Option<impl Read + Send + 'static>) -> Collected {
        let bytes = Arc::<Mutex<Vec<u8>>>::default();
        let shared = bytes.clone();
        let reader = pipe.map(|pipe| drain(pipe, move |read| shared.lock().unwrap().extend(read)));
        Collected { bytes, reader }
    }

    fn text(&self) -> String {
        String::from_utf8_lossy(&self.bytes.lock().unwrap()).into_owned()
    }

    fn all(&mut self) -> String {
        self.reader.take().map(JoinHandle::join);
        self.text()
    }
}

/// It is killed when dropped.
pub struct Running {
    child: Child,
    out: Collected,
    err: Collected,
}

impl Running {
    pub fn spawn(mut command: Command) -> Running {
        let mut child = command.spawn().unwrap();
        Running {
            out: Collected::new(child.stdout.take()),
            err: Collected::new(child.stderr.take()),
            child,
        }
    }

    pub fn pid(&self) -> u32 {
        self.child.id()
    }

    /// Its stderr so far.
    pub fn err(&self) -> String {
        self.err.text()
    }

    pub fn has_ended(&mut self) -> bool {
        self.child.try_wait().unwrap().is_some()
    }

    pub fn send(&mut self, text: &str) {
        let stdin = self.child.stdin.as_mut().unwrap();
        stdin.write_all(text.as_bytes()).unwrap();
    }

    /// Types a line into the tiny kernel, and waits for it to come back.
    #[track_caller]
    pub fn echo(&mut self, line: &str) {
        self.send(&format!("{line}\n"));
        self.wait_for_out(&format!("{line}\n"));
    }

    pub fn close_stdin(&mut self) {
        self.child.stdin.take();
    }

    fn state(&self, awaited: &str) -> String {
        let (out, err) = (self.out.text(), self.err.text());
        format!("no {awaited:?}\nstdout:\n{out}\nstderr:\n{err}")
    }

    #[track_caller]
    pub fn wait_for_out(&self, text: &str) {
        wait_until(|| self.out.text().contains(text), || self.state(text));
    }

    #[track_caller]
    pub fn wait_for_err(&self, text: &str) {
        wait_until(|| self.err.text().contains(text), || self.state(text));
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    #[track_caller]
    pub fn end_by(&mut self, signal: Signal) -> Ended {
        self.signal(signal);
        self.wait()
    }

    #[track_caller]
    pub fn wait(&mut self) -> Ended {
        let ended = || self.child.try_wait().unwrap().is_some();
        wait_until(ended, || format!("it did not exit\n{}", self.err.text()));
        Ended {
            status: self.child.wait().unwrap().code(),
            out: self.out.all(),
            err: self.err.all(),
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
