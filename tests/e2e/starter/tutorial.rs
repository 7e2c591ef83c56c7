//! docs/tutorial.md is true: its commands are run in a shell, and give the output that it shows.

use std::net::{TcpListener, UdpSocket};
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use crate::support::{Home, wait_until};

const PAGE: &str = include_str!("../../../docs/tutorial.md");

enum Step {
    Run { line: String, shown: String },
    Save { file: String, text: String },
}

/// A `console` block is commands and their output. A `hoon` block is the file last named before it.
fn steps(page: &str) -> Vec<Step> {
    let (mut steps, pieces) = (Vec::new(), Vec::from_iter(page.split("```")));
    for pair in pieces.chunks_exact(2) {
        match pair[1].split_once('\n').unwrap() {
            ("hoon", text) => steps.push(Step::Save {
                file: pair[0].rsplit('`').nth(1).unwrap().into(),
                text: text.into(),
            }),
            ("console", text) => {
                for entry in format!("\n{text}").split("\n$ ").skip(1) {
                    let (line, shown) = entry.split_once('\n').unwrap_or((entry, ""));
                    let (line, shown) = (line.into(), shown.trim_end().into());
                    steps.push(Step::Run { line, shown });
                }
            }
            (language, _) => panic!("a block of {language:?} would not be tested"),
        }
    }
    steps
}

/// `…` stands for any text, and on a line of its own for any lines or none.
fn fits(shown: &str, output: &str) -> bool {
    let (shown, output) = (format!("\n{shown}\n"), format!("\n{}\n", output.trim_end()));
    let shown = shown.replace("\n…\n", "\n…");
    let mut pieces = shown.split('…');
    let Some(mut rest) = output.strip_prefix(pieces.next().unwrap()) else {
        return false;
    };
    let Some(last) = pieces.next_back() else {
        return rest.is_empty();
    };
    for piece in pieces {
        let Some((_, after)) = rest.split_once(piece) else {
            return false;
        };
        rest = after;
    }
    rest.ends_with(last)
}

/// The page, with free ports for its own.
fn with_free_ports() -> String {
    let web = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
    let ames = [(); 2].map(|()| UdpSocket::bind("127.0.0.1:0").unwrap());
    let free = web.iter().map(TcpListener::local_addr);
    let free = free.chain(ames.iter().map(UdpSocket::local_addr));
    let ports: Vec<_> = ["8081", "8082", "4001", "4002"]
        .into_iter()
        .zip(free.flatten())
        .collect();
    let words = PAGE.split_inclusive(|letter: char| !letter.is_ascii_digit());
    let words = words.map(
        |word| match ports.iter().find(|port| word.starts_with(port.0)) {
            Some((own, free)) => word.replace(own, &free.port().to_string()),
            None => word.into(),
        },
    );
    words.collect()
}

/// A folder, and the variables that commands have set in it.
struct Shell(Home);

impl Shell {
    /// What the line printed, on stdout and stderr together, if it succeeded.
    fn run(&self, line: &str) -> Result<String, String> {
        let vere = Path::new(env!("CARGO_BIN_EXE_vere")).parent().unwrap();
        let path = format!("{}:{}", vere.display(), env::var("PATH").unwrap());
        let script = format!("exec 2>&1; set -ae; . ./variables\n{line}\nexport -p >variables");
        let mut command = Command::new("sh");
        command.args(["-c", &script]).env_clear().env("PATH", path);
        command
            .env("HOME", self.0.path(""))
            .current_dir(self.0.path(""));
        let output = command.stdin(Stdio::null()).output().unwrap();
        let text = String::from_utf8(output.stdout).unwrap();
        if output.status.success() {
            Ok(text)
        } else {
            Err(text)
        }
    }
}

impl Drop for Shell {
    /// The ships are daemons, and would outlive a failure.
    fn drop(&mut self) {
        for pier in ["alice", "bob"] {
            self.0.vere(&format!("stop {pier}"));
        }
    }
}

#[test]
fn the_tutorial_goes_from_boot_to_two_ships_to_an_app() {
    let (shell, steps) = (Shell(Home::new()), steps(&with_free_ports()));
    shell.0.write("variables", "");
    assert!(steps.len() > 15);
    for step in steps {
        match step {
            Step::Save { file, text } => {
                // A mount is written a moment after its command ends.
                let file = shell.0.path(&file);
                wait_until(
                    || file.parent().unwrap().exists(),
                    || format!("no place for {file:?}"),
                );
                fs::write(file, text).unwrap();
            }
            Step::Run { line, shown } => {
                let is_right = |output: &Result<String, _>| {
                    output.as_ref().is_ok_and(|text| fits(&shown, text))
                };
                let report = |output| format!("$ {line}\nshown:\n{shown}\nprinted: {output:?}");
                // A reader types more slowly than a packet or a build arrives, so a read is repeated.
                if line.contains(".^") || line.ends_with("+apps") {
                    wait_until(|| is_right(&shell.run(&line)), || report(shell.run(&line)));
                } else {
                    let output = shell.run(&line);
                    assert!(is_right(&output), "{}", report(output));
                }
            }
        }
    }
}

#[test]
fn output_must_fit_what_is_shown() {
    assert!(fits("", "") && fits("4", "4\n") && fits("…", "") && fits("…", "a\nb\n"));
    assert!(fits("…\nb\n…", "b\n") && fits("…\nb\n…", "a\nb\nc\n") && fits("a…c", "abc\n"));
    assert!(
        !fits("", "a\n")
            && !fits("4", "44\n")
            && !fits("…\nb\n…", "a\nbc\n")
            && !fits("a…c", "ab\n")
    );
}
