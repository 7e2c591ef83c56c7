//! A ship of zuse 408 on either runtime, driven through its terminal.

use std::fs::{self, File};
use std::path::Path;
use std::time::{Duration, Instant};
use std::{env, thread};

use serde_json::Value;

use crate::ames::peer::{add_c_ship, c_vere};
use crate::support::{Home, Terminal};

/// Only a test that is failing waits this long. One step here may be a thousand events.
const PATIENCE: Duration = Duration::from_secs(300);
const FAILURES: [&str; 3] = ["generator failure", "thread failed", "expression failed"];

#[derive(Clone, Copy, PartialEq)]
pub enum Runtime {
    Ours,
    C,
}

pub struct Dojo {
    pub name: &'static str,
    runtime: Runtime,
    home: Home,
    terminal: Terminal,
}

fn booted(name: &str, runtime: Runtime) -> Home {
    let home = Home::new();
    match runtime {
        Runtime::Ours => home.add_408_ship(name),
        Runtime::C => add_c_ship(&home, name, "cash-408.pill", "booted-408"),
    }
    home
}

impl Dojo {
    /// All are booted before any starts, so that none waits long for another.
    pub fn start<const N: usize>(ships: [(&'static str, Runtime); N]) -> [Dojo; N] {
        let homes = ships.map(|(name, runtime)| (name, runtime, booted(name, runtime)));
        homes.map(|(name, runtime, home)| {
            let command = match runtime {
                Runtime::Ours => home.command(&format!("run {name} --offline --metrics-port 0")),
                Runtime::C => {
                    let mut command = c_vere();
                    command.arg("--no-dock").arg(home.path(name));
                    command
                }
            };
            let dojo = Dojo {
                name,
                runtime,
                home,
                terminal: Terminal::open(command),
            };
            dojo.wait_for(&format!("~{name}:dojo>"));
            dojo
        })
    }

    pub fn is_ours(&self) -> bool {
        self.runtime == Runtime::Ours
    }

    #[track_caller]
    pub fn wait_until(&self, what: &str, mut is_done: impl FnMut() -> bool) {
        let deadline = Instant::now() + PATIENCE;
        while !is_done() {
            let screen = self.screen();
            let has_failed = FAILURES.iter().any(|text| screen.contains(text));
            assert!(
                !has_failed && Instant::now() < deadline,
                "no {what:?} on\n{screen}"
            );
            thread::sleep(Duration::from_millis(50));
        }
    }

    fn screen(&self) -> String {
        self.terminal.screen().contents()
    }

    #[track_caller]
    pub fn wait_for(&self, text: &str) {
        self.wait_until(text, || self.screen().contains(text));
    }

    pub fn send(&mut self, line: &str) {
        self.terminal.press(&format!("{line}\r"));
    }

    #[track_caller]
    pub fn enter(&mut self, line: &str, output: &str) {
        self.send(line);
        self.wait_for(output);
    }

    /// Enters a line that prints `>=`. Earlier lines have too, so it counts from its own echo.
    #[track_caller]
    pub fn command(&mut self, line: &str) {
        self.send(line);
        let echo = format!("> {}", &line[..line.len().min(40)]);
        self.wait_until(line, || {
            let screen = self.screen();
            (screen.rsplit_once(&echo)).is_some_and(|(_, after)| after.contains("\n>="))
        });
    }

    /// One of our ship's counters, such as `forwarded`.
    pub fn count(&self, name: &str) -> u64 {
        let info = self.home.json(&format!("info {} --json", self.name));
        let url = format!("http://127.0.0.1:{}/metrics", info["ports"]["metrics"]);
        let agent = ureq::Agent::from(ureq::Agent::config_builder().proxy(None).build());
        let text = agent.get(url).call().unwrap().body_mut().read_to_string();
        let (text, name) = (text.unwrap(), format!("vere_ames_{name}_total "));
        let value = text.lines().find_map(|line| line.strip_prefix(&name));
        value.unwrap().parse().unwrap()
    }

    /// The sizes of the events of one tag in our ship's log.
    pub fn events(&self, tag: &str) -> Vec<u64> {
        let list = self.home.vere(&format!("log list {} --json", self.name));
        let list = list.ok();
        let events = list.lines().map(|line| line.parse::<Value>().unwrap());
        let events = events.filter(|event| event["tag"] == tag);
        events.map(|it| it["bytes"].as_u64().unwrap()).collect()
    }

    /// Stops the ship, and replays its log on its own runtime, which checks each mug. That is from
    /// the end of its boot, or from event 1 if `VERE_REPLAY_BOOT` is set.
    pub fn stop_and_replay(mut self) {
        self.terminal.press("\x04");
        assert_eq!(self.terminal.process.wait().status, Some(0));
        let (name, fresh) = (self.name, booted(self.name, self.runtime));
        let log = format!("{name}/.urb/log");
        fs::remove_dir_all(fresh.path(&log)).unwrap();
        fs::rename(self.home.path(&log), fresh.path(&log)).unwrap();
        let is_whole = env::var_os("VERE_REPLAY_BOOT").is_some();
        if self.is_ours() {
            let list = fresh.vere(&format!("log list {name} --json")).ok();
            let flag = if is_whole { " --from-start" } else { "" };
            let replayed = fresh.vere(&format!("replay {name}{flag}"));
            let last = list.lines().count();
            assert!(!replayed.err.contains(&format!("of event {last};")));
            let out = replayed.ok();
            assert!(out.contains(&format!("event {last} mug")), "{out}");
            print!("~{name} replays to {out}");
        } else {
            play(&fresh.path(name), is_whole);
        }
    }
}

fn play(pier: &Path, is_whole: bool) {
    let (mut play, path) = (c_vere(), pier.with_extension("txt"));
    let file = File::create(&path).unwrap();
    play.arg("play").args(is_whole.then_some("-f")).arg(pier);
    let status = play.stdout(file.try_clone().unwrap()).stderr(file).status();
    let text = fs::read_to_string(path).unwrap();
    let is_done = status.unwrap().success() && text.contains("playback complete");
    assert!(is_done && !text.contains("mismatch"), "{text}");
}
