//! The HTTP server. Most ships here run a scripted kernel that needs no pill.

mod brass;
mod client;
mod k408;
mod kernel;
mod limits;
mod peeked;
mod ports;
mod responses;

use std::fs;
use std::process::Command;

use crate::support::{Home, Running, wait_until};
use client::{Connection, Reply};

/// A running `zod`, and its HTTP port.
struct Site {
    ship: Running,
    home: Home,
    port: u16,
}

/// A stopped `zod` whose kernel answers as [`kernel::pill`] says.
fn scripted_home(routes: &[(&str, String)]) -> Home {
    let home = Home::new();
    home.write("web.pill", kernel::pill(routes));
    let boot = "boot zod --fake zod --pill web.pill --offline --exit --http-port 0";
    home.vere(boot).ok();
    home
}

impl Site {
    fn scripted(routes: &[(&str, String)], options: &str) -> Site {
        Site::start(scripted_home(routes), "true", options)
    }

    /// `setup` is a shell command that runs first, such as a `ulimit`.
    fn start(home: Home, setup: &str, options: &str) -> Site {
        let line = format!("{setup} && exec \"$0\" run zod --offline --http-port 0 {options}");
        let mut command = Command::new("sh");
        command.args(["-c", &line, env!("CARGO_BIN_EXE_vere")]);
        let pipe = std::process::Stdio::piped;
        command.current_dir(home.path(""));
        command.stdin(pipe()).stdout(pipe()).stderr(pipe());
        let ship = Running::spawn(command);
        ship.wait_for_err("~zod: ready");
        let port = listed_port(&home, "insecure public").unwrap();
        Site { ship, home, port }
    }

    fn connect(&self) -> Connection {
        Connection::open(("127.0.0.1", self.port))
    }

    fn get(&self, path: &str) -> Reply {
        self.connect().ask(&format!("GET {path}"), "", "")
    }

    /// How many events in the log have the tag.
    fn count(&self, tag: &str) -> usize {
        let tags = self.home.tags();
        tags.iter().filter(|&logged| logged == tag).count()
    }

    #[track_caller]
    fn wait_for_count(&self, tag: &str, count: usize) {
        let state = || format!("{} of {count} {tag}", self.count(tag));
        wait_until(|| self.count(tag) == count, state);
    }

    fn resident_mebibytes(&self) -> u64 {
        let pid = self.ship.pid().to_string();
        let status = fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
        let line = status.lines().find(|line| line.starts_with("VmRSS:"));
        let kibibytes = line.unwrap().split_whitespace().nth(1).unwrap();
        kibibytes.parse::<u64>().unwrap() / 1024
    }
}

/// The port that `.http.ports` lists with these words.
fn listed_port(home: &Home, words: &str) -> Option<u16> {
    let text = fs::read_to_string(home.path("zod/.http.ports")).ok()?;
    let mut lines = text.lines().filter_map(|line| line.split_once(' '));
    let (port, _) = lines.find(|(_, rest)| *rest == words)?;
    port.parse().ok()
}
