//! A log in etcd and an archive. The ignored tests start real servers: `etcd`, with `etcdctl`, and
//! for S3, `moto_server`.

mod bad_input;
mod checker;
pub mod etcd;
mod lives;
mod old_logs;
mod outages;
mod relay;
mod rounds;
mod secrets;
mod size;

use std::path::PathBuf;

use rustix::process::Signal;

use crate::support::{Ended, Home, Running, wait_until};
use crate::upkeep::load::{Kernel, Load};
use crate::upkeep::{PORTS, starter};
use etcd::Etcd;

/// With these, etcd starts sooner, and grants leases of two seconds.
const QUICK: &str = "--heartbeat-interval 50 --election-timeout 500";

/// A folder with a stopped starter ship, `zod`, and a cluster that it has yet to join.
pub struct Site {
    pub etcd: Etcd,
    pub home: Home,
    /// The options that name the cluster and the archive.
    pub cluster: String,
}

impl Site {
    pub fn new(members: usize, flags: &str) -> Site {
        Site::at(starter(), members, flags)
    }

    pub fn at(home: Home, members: usize, flags: &str) -> Site {
        let mut etcd = Etcd::new(&home.path("etcd"), members, &format!("{QUICK} {flags}"));
        etcd.start();
        let cluster = format!("--etcd {} --archive archive", etcd.urls());
        Site {
            etcd,
            home,
            cluster,
        }
    }

    /// Runs a command that is given the cluster.
    fn vere(&self, line: &str) -> Ended {
        self.home
            .vere(&format!("{line} --offline {}", self.cluster))
    }

    fn spawn(&self, pier: &str, options: &str) -> Running {
        let line = format!(
            "run {pier} --offline --lease 2 {PORTS} {} {options}",
            self.cluster
        );
        self.home.spawn(line.trim())
    }

    fn start(&self, pier: &str, options: &str) -> Running {
        let ship = self.spawn(pier, options);
        ship.wait_for_err("~zod: ready");
        ship
    }

    fn stand_by(&self, pier: &str) -> Running {
        self.restore(pier);
        let ship = self.spawn(pier, "--standby");
        ship.wait_for_err("~zod: standing by");
        ship
    }

    fn restore(&self, pier: &str) {
        self.vere(&format!("restore {pier} --ship zod")).ok();
    }

    /// Joins `zod`, has it take `count` pokes, and stops it.
    fn join(&self, count: u64) {
        let mut ship = self.start("zod", "");
        self.poke("zod", count, 0);
        ship.end_by(Signal::TERM).ok();
    }

    fn load(&self, pier: &str) -> Load {
        Load::connect(&self.home.path(pier), Kernel::Starter)
    }

    /// Adds pokes to those that a running ship has, and gives their number.
    fn poke(&self, pier: &str, count: u64, padding: usize) -> u64 {
        let mut load = self.load(pier);
        let last = load.resume() + count;
        load.padding = padding;
        load.run_to(last);
        assert_eq!(load.acknowledged, last);
        last
    }

    /// How many pokes a new pier from the cluster has.
    fn restored_pokes(&self, pier: &str) -> u64 {
        self.restore(pier);
        let mut ship = self.start(pier, "");
        let count = self.load(pier).resume();
        ship.end_by(Signal::TERM).ok();
        count
    }

    fn control(&self, line: &str) -> String {
        let output = self.etcd.control(&self.etcd.urls(), line).unwrap();
        String::from_utf8_lossy(&output).into()
    }

    fn keys(&self) -> String {
        self.control("get / --prefix --keys-only")
    }

    /// Waits until event `event` has gone from etcd.
    fn wait_for_archive(&self, event: u64) {
        let is_later = |(_, last): (&str, &str)| last.parse::<u64>().unwrap() > event;
        let has_gone =
            || (self.keys().lines()).all(|key| key.split_once("/log/").is_none_or(is_later));
        wait_until(has_gone, || self.keys());
    }

    /// The archive's objects of one kind, in order.
    fn objects(&self, kind: &str) -> Vec<PathBuf> {
        let paths = self.home.contents("archive").into_keys();
        let is_wanted = |path: &PathBuf| path.parent().is_some_and(|folder| folder.ends_with(kind));
        paths.filter(is_wanted).collect()
    }

    fn role(&self, pier: &str) -> String {
        let info = self.home.json(&format!("info {pier} --json"));
        info["replication"].as_str().unwrap_or("none").into()
    }
}
