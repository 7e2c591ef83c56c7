mod arvo;
mod process;
mod pty;

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;
use vere_noun::Heap;
use vere_persistence::{Pier, Record};

pub use process::Running;
pub use pty::Terminal;

/// Only a test that is failing waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// The tags of the events that the drivers send as a ship starts, sorted.
pub const DRIVERS_START: [&str; 8] = [
    "blew", "boat", "born", "born", "born", "born", "born", "hail",
];
/// How many events the tiny ship has once it is booted, and once it has been started again.
pub const BOOTED: usize = 13 + DRIVERS_START.len();
pub const STARTED: usize = BOOTED + 3 + DRIVERS_START.len();

pub const LOOP: &str = "[8 [1 9 2 0 1] 9 2 0 1]";

/// Waits for `done`. If it never comes, fails with what `state` says.
#[track_caller]
pub fn wait_until(mut done: impl FnMut() -> bool, state: impl FnOnce() -> String) {
    let deadline = Instant::now() + PATIENCE;
    while !done() {
        if Instant::now() > deadline {
            panic!("timed out: {}", state());
        }
        thread::sleep(Duration::from_millis(10));
    }
}

pub fn pill(name: &str) -> String {
    let cache = || std::env::home_dir().unwrap().join(".cache/vere/pills");
    let folder = std::env::var_os("VERE_PILLS").map_or_else(cache, PathBuf::from);
    let path = folder.join(name).canonicalize();
    let path = path.unwrap_or_else(|_| panic!("{name} is not in {folder:?}; set VERE_PILLS"));
    path.to_str().unwrap().into()
}

pub fn fixture(name: &str) -> PathBuf {
    let manifest = Path::new(env!("CARGO_MANIFEST_DIR"));
    manifest.join("../tests/fixtures").join(name)
}

/// The rows of a table, without its comments.
pub fn table(name: &str) -> Vec<Vec<String>> {
    let text = fs::read_to_string(fixture(name)).unwrap();
    let rows = text.lines().filter(|line| !line.starts_with('#'));
    rows.map(|row| row.split('\t').map(String::from).collect())
        .collect()
}

pub fn jam(noun: &str) -> Vec<u8> {
    Heap::new(1 << 24)
        .unwrap()
        .parse(noun)
        .unwrap()
        .jam()
        .unwrap()
}

/// How a command ended.
#[derive(Debug)]
pub struct Ended {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Ended {
    /// Its stdout, if it succeeded.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, Some(0), "{self:#?}");
        self.out
    }

    #[track_caller]
    pub fn fails(&self, status: i32, cause: &str) {
        assert_eq!(self.status, Some(status), "{self:#?}");
        assert!(self.err.contains(cause), "no {cause:?} in {self:#?}");
        assert!(!self.err.contains("panicked"), "{self:#?}");
    }
}

/// A folder in which commands run. Their arguments are given as one line, split at spaces.
pub struct Home(TempDir, Vec<(String, String)>);

impl Home {
    /// It holds `tiny.pill`.
    pub fn new() -> Home {
        let home = Home(tempfile::tempdir().unwrap(), Vec::new());
        home.write("tiny.pill", vere_pill::testing::tiny_pill());
        home
    }

    /// It also holds `zod`, a stopped ship of the tiny kernel.
    pub fn with_ship() -> Home {
        let home = Home::new();
        home.vere("boot zod --fake zod --pill tiny.pill --offline --exit")
            .ok();
        home
    }

    /// It also holds a link to a real pill, under the pill's name.
    pub fn with_pill(name: &str) -> Home {
        let home = Home::new();
        std::os::unix::fs::symlink(pill(name), home.path(name)).unwrap();
        home
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    /// For every later command.
    pub fn set_env(&mut self, name: &str, value: &str) {
        self.1.push((name.into(), value.into()));
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_vere"));
        command.args(line.split(' ')).current_dir(self.0.path());
        command.env("VERE_CACHE", self.path(".compiled"));
        command
            .envs(self.1.clone())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub fn vere(&self, line: &str) -> Ended {
        self.feed(line, "")
    }

    pub fn feed(&self, line: &str, input: impl AsRef<[u8]>) -> Ended {
        let mut child = self.command(line).spawn().unwrap();
        // A command that fails early reads nothing.
        let _ = child.stdin.take().unwrap().write_all(input.as_ref());
        let output = child.wait_with_output().unwrap();
        Ended {
            status: output.status.code(),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        }
    }

    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.vere(line).ok()).unwrap()
    }

    pub fn spawn(&self, line: &str) -> Running {
        Running::spawn(self.command(line))
    }

    /// Runs `zod` with no terminal, and waits until it is ready.
    pub fn start(&self, options: &str) -> Running {
        let ship = self.spawn(format!("run zod --offline {options}").trim());
        ship.wait_for_err("~zod: ready");
        ship
    }

    /// The tags of the events in `zod`'s log.
    pub fn tags(&self) -> Vec<String> {
        let list = self.vere("log list zod --json").ok();
        let events = list.lines().map(|line| line.parse::<Value>().unwrap());
        events
            .map(|event| event["tag"].as_str().unwrap().into())
            .collect()
    }

    /// Makes a pier with no snapshot from `zod`'s log, changed by `edit`.
    pub fn copy_log(&self, name: &str, edit: impl FnOnce(&mut Vec<Record>)) {
        let pier = Pier::open(&self.path("zod")).unwrap();
        let mut records = pier.read(1).unwrap().map(Result::unwrap).collect();
        edit(&mut records);
        Pier::create(&self.path(name), pier.identity(), records).unwrap();
    }

    /// The same, with more events at the end, given as `[wire card]`.
    pub fn extend_log(&self, name: &str, ova: &[&str]) {
        self.copy_log(name, |records| {
            for ovum in ova {
                let (event, jam) = (
                    records.len() as u64 + 1,
                    jam(&format!("[~2024.2.29 {ovum}]")),
                );
                records.push(Record { event, mug: 0, jam });
            }
        });
    }

    /// Every file and folder under `name`, to show that nothing has changed.
    pub fn contents(&self, name: &str) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
        let (mut found, mut paths) = (BTreeMap::new(), vec![self.path(name)]);
        while let Some(path) = paths.pop() {
            let entries = fs::read_dir(&path).into_iter().flatten();
            paths.extend(entries.map(|entry| entry.unwrap().path()));
            found.insert(path.clone(), fs::read(path).ok());
        }
        found
    }
}
