//! A ship as a service: daemon mode, time limits and metrics.

use std::fs;
use std::net::TcpListener;
use std::process::{Command, Stdio};

use super::client::Client;
use crate::support::{Home, Running, jam, wait_until};

/// Stops a daemon, however its test ends.
pub struct Daemon<'a>(pub &'a Home);

impl Drop for Daemon<'_> {
    fn drop(&mut self) {
        self.0.vere("stop zod");
    }
}

#[test]
fn a_daemon_is_ready_when_its_command_returns_and_logs_to_the_pier() {
    let home = Home::new();
    let _daemon = Daemon(&home);
    // This reads to the end of both pipes, so it also shows that the daemon lets go of them.
    let booted = home.vere("boot zod --fake zod --pill tiny.pill --offline --daemon");
    assert!(booted.err.contains("~zod: ready"), "{booted:?}");
    booted.ok();
    Client::connect(&home).check("[1 %ovum %a /b %slog 'unattended']", "[1 %news %done]");
    let log = || fs::read_to_string(home.path("zod/.urb/daemon.log")).unwrap();
    wait_until(|| log().contains("unattended\n"), log);

    home.vere("run zod --offline --daemon").fails(1, "in use");
    home.vere("stop zod").ok();
    let info = home.json("info zod --json");
    assert_eq!(info["snapshot_event"], info["events"]);
    assert!(info["ports"].is_null());
}

/// There, as in a container, the process that leads the session has no id.
#[test]
#[ignore = "needs unshare"]
fn a_daemon_starts_and_stops_in_a_process_namespace() {
    let home = Home::with_ship();
    let mut command = Command::new("unshare");
    command
        .args(["--map-root-user", "--pid", "--kill-child", "sh", "-c"])
        .arg(r#""$0" run zod --offline --daemon && "$0" stop zod"#)
        .arg(env!("CARGO_BIN_EXE_vere"))
        .current_dir(home.path(""))
        .stderr(Stdio::piped());
    let ended = Running::spawn(command).wait();
    assert!(ended.err.contains("running as process"), "{ended:?}");
    ended.ok();
}

#[test]
fn a_daemon_that_cannot_start_fails_with_its_error() {
    let home = Home::with_ship();
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port();
    let options = format!("--offline --daemon --metrics-port {port}");
    home.vere(&format!("run zod {options}"))
        .fails(1, "another --metrics-port");
    home.vere(&format!("boot nec --fake nec --pill tiny.pill {options}"))
        .fails(1, "metrics");
    assert!(!home.path("nec").exists());
    home.vere("run nowhere --offline --daemon")
        .fails(1, "no such folder");
    assert_eq!(home.json("info zod --json")["running"], false);
}

#[test]
fn metrics_count_events_and_are_served_while_one_runs() {
    let home = Home::with_ship();
    let ship = home.start("--metrics-port 0 --event-timeout 3");
    let port = home.json("info zod --json")["ports"]["metrics"]
        .as_u64()
        .unwrap();
    let url = format!("http://127.0.0.1:{port}/metrics");
    let agent = ureq::Agent::from(ureq::Agent::config_builder().proxy(None).build());
    let scrape = || {
        agent
            .get(&url)
            .call()
            .unwrap()
            .body_mut()
            .read_to_string()
            .unwrap()
    };
    let figure = |name: &str| -> u64 {
        let (text, name) = (scrape(), format!("vere_{name} "));
        let value = text.lines().find_map(|line| line.strip_prefix(&name));
        value
            .unwrap_or_else(|| panic!("no {name} in {text}"))
            .parse()
            .unwrap()
    };
    let (events, timed) = (
        figure("events_total"),
        figure("event_latency_seconds_count"),
    );

    let mut client = Client::connect(&home);
    client.send("[1 %ovum %a /b %loop ~]");
    client.send("[2 %ovum %a /b %note ~]");
    wait_until(|| figure("queued_jobs{queue=\"conn\"}") == 1, scrape);
    client.expect("[1 %news %done]");
    client.expect("[2 %news %done]");
    ship.wait_for_err("ran out of time");

    assert!(figure("events_total") >= events + 2);
    assert!(figure("event_latency_seconds_bucket{le=\"+Inf\"}") >= timed + 2);
    assert!(
        figure("event_compute_seconds_bucket{le=\"1\"}") < figure("event_compute_seconds_count")
    );
    assert_eq!(figure("events_failed_total"), 1);
    assert_eq!(figure("conn_connections"), 1);
    assert_eq!(
        figure("event_number"),
        home.json("info zod --json")["events"]
    );
    assert!(figure("log_bytes") > 0 && figure("heap_budget_bytes") >= 16 << 20);
    assert!(agent.get(url.replace("/metrics", "/")).call().is_err());
}

#[test]
fn a_slow_event_is_named_with_its_spin_labels() {
    let home = Home::new();
    // A kernel that loops under a %spin hint when it is given a %loop, and otherwise does nothing.
    let looping = format!("[11 [%spin 1 %compiling] {}]", crate::support::LOOP);
    let poke = format!("[[1 6 [5 [1 %loop] 0 54] {looping} [1 0] 0 7] [1 0] 0 1]");
    let kernel = format!("[[[0 0] [0 0] [[1 1 0] [1 0] 0 1] {poke}] 0]");
    home.write(
        "spin.pill",
        jam(&format!(
            "[%pill %spin ~[[[1 0] [1 0] 0 2] {kernel} 0 0 0] ~ ~]"
        )),
    );
    let ship = home.spawn("boot zod --fake zod --pill spin.pill --offline");
    ship.wait_for_err("ready");
    Client::connect(&home).send("[1 %ovum %a /b %loop ~]");
    ship.wait_for_err("(/a/b loop) compiling has run for");
}
