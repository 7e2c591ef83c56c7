//! A log on three etcd members beside one on the local disk, takeovers, and many ships at once.
//! The members have their default settings, and share this machine's cores and disk with the ships.

#[path = "../e2e/replication/etcd.rs"]
mod etcd;
#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../e2e/upkeep/load.rs"]
mod load;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use vere_noun::Ship;

use crate::running::Running;
use crate::runtime::{Bench, pill};
use crate::ships::{self, IDLING};
use crate::web;
use etcd::Etcd;
use load::{Kernel, Load};

const ROUNDS: usize = 3;
const POKES: u64 = 2000;
const TAKEOVERS: u64 = 5;
const SHIPS: u128 = 100;
const PORTS: [&str; 4] = ["--http-port", "0", "--ames-port", "0"];

struct Site<'a> {
    bench: &'a Bench,
    folder: PathBuf,
    etcd: Etcd,
}

impl Site<'_> {
    fn vere(&self, verb: &str, pier: &str) -> Command {
        let mut command = self.bench.commands().ours;
        command.current_dir(&self.folder).args([verb, pier]);
        command
    }

    /// Each `group` of piers has a log of its own.
    fn replicated(&self, verb: &str, pier: &str, group: &str) -> Command {
        let mut command = self.vere(verb, pier);
        command.args(["--etcd", &self.etcd.urls(), "--etcd-prefix", group]);
        command.args(["--archive", "archive"]);
        command
    }

    fn finish(&self, command: &mut Command) -> Result<()> {
        self.bench.run(command, Path::new("/dev/null")).map(drop)
    }

    fn start(&self, command: &mut Command, pier: &str, awaited: &str) -> Result<Running> {
        command.args(["--offline", "--no-tty"]).args(PORTS);
        Running::start(command, &self.folder.join(format!("{pier}.out")), awaited)
    }

    fn load(&self, pier: &str, kernel: Kernel) -> Load {
        Load::connect(&self.folder.join(pier), kernel)
    }
}

pub fn run(bench: &mut Bench) -> Result<()> {
    // The path of a control socket has to be short.
    let (link, folder) = (
        tempfile::tempdir()?,
        bench.scratch.path().join("replication"),
    );
    let mut etcd = Etcd::new(&folder.join("etcd"), 3, "");
    etcd.start();
    std::os::unix::fs::symlink(&folder, link.path().join("site"))?;
    let folder = link.path().join("site");
    let site = Site {
        bench,
        folder,
        etcd,
    };

    let mut rows = Vec::new();
    for (pier, pill) in [
        ("arvo", pill("brass-417.pill")?),
        ("starter", "starter".into()),
    ] {
        let mut boot = site.vere("boot", pier);
        boot.args(["--fake", "zod", "--offline", "--exit", "--pill"]);
        site.finish(boot.arg(pill).args(PORTS))?;
    }
    rows.extend(throughput(&site)?);
    rows.push(takeovers(&site, "starter", Kernel::Starter)?);
    rows.push(takeovers(&site, "arvo", Kernel::Arvo)?);
    rows.extend(many_ships(&site)?);
    drop(site);
    for (work, figure) in rows {
        bench.table.add_figure(&work, &figure);
    }
    Ok(())
}

type Row = (String, String);

/// Copies of one Arvo ship, with a local log and a replicated one in turn.
fn throughput(site: &Site<'_>) -> Result<Vec<Row>> {
    let mut rates = [Vec::new(), Vec::new()];
    for round in 0..2 * ROUNDS {
        let pier = format!("copy-{round}");
        site.finish(site.vere("backup", "arvo").arg(&pier))?;
        let mut command = match round % 2 {
            0 => site.vere("run", &pier),
            _ => site.replicated("run", &pier, &pier),
        };
        let _ship = site.start(&mut command, &pier, ": ready")?;
        let mut load = site.load(&pier, Kernel::Arvo);
        load.run_to(POKES);
        let began = Instant::now();
        load.run_to(2 * POKES);
        ensure!(load.acknowledged == 2 * POKES, "the ship has gone");
        let pipelined = POKES as f64 / began.elapsed().as_secs_f64();
        let pier = site.folder.join(pier);
        let [many, one] = [web::CONNECTIONS, 1].map(|channels| web::poke_rate(&pier, channels));
        rates[round % 2].push([pipelined, many?, one?]);
    }
    let works = [
        "Arvo pokes, pipelined over the control socket".to_owned(),
        format!("Arvo pokes over {} Eyre channels", web::CONNECTIONS),
        "Arvo pokes over one Eyre channel".to_owned(),
    ];
    let row = |(index, work): (usize, String)| {
        let [local, replicated] = rates.each_ref().map(|rounds| {
            let mut rates: Vec<f64> = rounds.iter().map(|round| round[index]).collect();
            rates.sort_by(f64::total_cmp);
            rates[ROUNDS / 2]
        });
        let share = replicated / local;
        let figure = format!("{replicated:.0} a second, {share:.2} of the local log's {local:.0}");
        (format!("Replicated: {work}"), figure)
    };
    Ok(works.into_iter().enumerate().map(row).collect())
}

/// From a kill of a writer that is under load, until its standby has acknowledged a poke.
fn takeovers(site: &Site<'_>, kind: &str, kernel: Kernel) -> Result<Row> {
    let (mut pier, mut seconds) = (kind.to_owned(), Vec::new());
    let mut writer = site.start(&mut site.replicated("run", &pier, kind), &pier, ": ready")?;
    for round in 0..TAKEOVERS {
        let next = format!("{kind}-{round}");
        site.finish(
            site.replicated("restore", &next, kind)
                .args(["--ship", "zod"]),
        )?;
        let mut command = site.replicated("run", &next, kind);
        let mut standby = site.start(command.arg("--standby"), &next, "standing by")?;

        let (mut load, began) = (site.load(&pier, kernel), Instant::now());
        load.resume();
        // Each kill falls at another point between two renewals of the lease.
        while began.elapsed() < Duration::from_millis(1000 + 250 * round) {
            load.run_to(load.acknowledged + 100);
        }
        writer.kill()?;
        let killed = Instant::now();
        standby.wait_for(": ready")?;
        let mut after = site.load(&next, kernel);
        let found = after.resume();
        after.run_to(found + 1);
        seconds.push(killed.elapsed().as_secs_f64());
        ensure!(
            found == load.acknowledged && after.acknowledged > found,
            "a poke is lost"
        );
        (writer, pier) = (standby, next);
    }
    seconds.sort_by(f64::total_cmp);
    let figure = format!("{:.1} to {:.1} s", seconds[0], seconds[seconds.len() - 1]);
    Ok((format!("Replicated: takeover, {kind}"), figure))
}

fn many_ships(site: &Site<'_>) -> Result<Vec<Row>> {
    let piers: Vec<String> = (0..SHIPS).map(|index| format!("ship-{index}")).collect();
    let boot = |(index, pier): (u128, &String)| {
        let mut boot = site.replicated("boot", pier, "many");
        boot.args(["--fake", &Ship(0x100 + index).to_string()]);
        site.start(&mut boot, pier, ": ready")
    };
    let ships = (0..).zip(&piers).map(boot).collect::<Result<Vec<_>>>()?;

    let (began, folder) = (Instant::now(), &site.folder);
    let acknowledged: u64 = thread::scope(|scope| {
        let poke = |pier| {
            let mut load = Load::connect(&folder.join(pier), Kernel::Starter);
            load.run_to(POKES);
            load.acknowledged
        };
        let clients: Vec<_> = (piers.iter().map(|pier| scope.spawn(move || poke(pier)))).collect();
        clients.into_iter().flat_map(|client| client.join()).sum()
    });
    ensure!(acknowledged == POKES * SHIPS as u64, "a ship has gone");
    let rate = acknowledged as f64 / began.elapsed().as_secs_f64();

    thread::sleep(IDLING);
    let used = ships
        .iter()
        .map(|ship| ships::resident_mebibytes(ship.pid()));
    let used = used.collect::<Result<Vec<f64>>>()?;
    let (mean, most) = (
        used.iter().sum::<f64>() / SHIPS as f64,
        used.into_iter().fold(0.0, f64::max),
    );
    let database = site.etcd.database_bytes() >> 20;
    let work = |what: &str| format!("Replicated: {SHIPS} starter ships, {what}");
    Ok(vec![
        (work("pokes of all at once"), format!("{rate:.0} a second")),
        (
            work("memory of each, idle"),
            format!("{mean:.1} MiB, at most {most:.1}"),
        ),
        (work("etcd's database"), format!("{database} MiB")),
    ])
}
