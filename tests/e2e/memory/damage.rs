//! Damaged state is never run, and a ship gets over it, or over a full disk, unaided.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use rustix::process::{Pid, Resource, Rlimit, Signal, prlimit};
use vere_persistence::{Error, Pier, Sealed};

use super::hoard::grow;
use super::*;

fn snapshot_files(home: &Home, ending: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(home.path("zod/.urb/snap")).unwrap();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.to_str().unwrap().ends_with(ending));
    paths.sort();
    paths
}

fn flip_middle(path: &Path) {
    let file = File::options().read(true).write(true).open(path).unwrap();
    let (mut byte, middle) = ([0], file.metadata().unwrap().len() / 2);
    file.read_exact_at(&mut byte, middle).unwrap();
    file.write_all_at(&[!byte[0]], middle).unwrap();
}

fn name(path: &Path) -> &str {
    path.file_name().unwrap().to_str().unwrap()
}

/// A stopped ship whose state is a list of 200,001 items, with a log that holds no event.
fn pruned_home() -> Home {
    let home = home();
    let (mut ship, mut hoard) = start(&home, "");
    hoard.run(&grow(200_000));
    ship.end_by(Signal::TERM).ok();
    fs::rename(home.path("zod"), home.path("whole")).unwrap();
    let whole = Pier::open(&home.path("whole")).unwrap();
    let mut saved = whole.load(u64::MAX, 1 << 30).unwrap().snapshot.unwrap();
    let sealed = Some(Sealed {
        extent: saved.heap.seal(&saved.root),
        heap: &saved.heap,
        event: saved.event,
        mug: saved.mug,
    });
    let furnish = |_: &Path| Ok::<(), Error>(());
    Pier::create_from(&home.path("zod"), whole.identity(), sealed, [], furnish).unwrap();
    home
}

#[test]
fn a_pruned_ship_outlives_a_flipped_byte_in_any_file_of_its_snapshot() {
    let home = pruned_home();
    for ending in [".image", ".sums", ".root"] {
        for from_last in [1, 2] {
            let files = snapshot_files(&home, ending);
            let file = &files[files.len() - from_last];
            flip_middle(file);
            let (mut ship, mut hoard) = start(&home, "");
            ship.wait_for_err("is damaged and was set aside");
            ship.wait_for_err(name(file));
            assert_eq!(hoard.count(1), Some(200_001));
            ship.end_by(Signal::TERM).ok();
        }
    }
}

#[test]
fn a_pruned_ship_with_no_sound_copy_is_refused_and_left_as_it_is() {
    let home = pruned_home();
    let images = snapshot_files(&home, ".image");
    images.iter().for_each(|image| flip_middle(image));
    let before = home.contents("zod");
    let refused = home.vere("run zod --offline --exit");
    refused.fails(1, "restore a backup");
    images
        .iter()
        .for_each(|image| refused.fails(1, name(image)));
    assert!(home.contents("zod") == before);
}

#[test]
fn a_pruned_log_is_replayed_from_a_snapshot_and_not_from_the_start() {
    let home = pruned_home();
    let refused = home.vere("replay zod --from-start");
    refused.fails(1, "were pruned");
    refused.fails(1, "without --from-start");
    let whole = home.vere("replay whole --from-start").ok();
    assert_eq!(home.vere("replay zod").ok(), whole);
    home.vere("replay zod --to 7").fails(1, "pruned");
}

/// Gives a running ship a list of 200,001 items, which is saved and then not in memory.
fn page_out_a_list(home: &Home) -> Hoard {
    let mut hoard = Hoard::connect(&home.path("zod"));
    hoard.run(&grow(200_000));
    wait_for_snapshot(home);
    // A snapshot leaves memory a little after it is on disk, but before the next one begins.
    // Both images must also have stopped growing, or their middles would differ.
    hoard.run("[0 1]");
    wait_for_snapshot(home);
    hoard
}

#[test]
fn damage_to_one_copy_under_a_running_ship_is_mended_without_a_pause() {
    let home = home();
    let mut ship = home.start("--snap-time 0.05");
    let mut hoard = page_out_a_list(&home);
    let image = &snapshot_files(&home, ".image")[0];
    flip_middle(image);
    assert_eq!(hoard.count(1), Some(200_001));
    ship.wait_for_err(name(image));
    let pier = Pier::open(&home.path("zod")).unwrap();
    let is_mended = || pier.covered_event().unwrap() == pier.last_event().unwrap();
    wait_until(is_mended, || "it was not mended".into());
    assert_eq!(snapshot_files(&home, ".image.damaged").len(), 1);
    assert!(!ship.end_by(Signal::TERM).err.contains("starting again"));
}

#[test]
fn damage_to_both_makes_it_start_again_and_the_event_that_met_it_never_happened() {
    let boot = "boot zod --fake zod --pill hoard.pill";
    for command in ["run zod", boot, "run zod --daemon"] {
        let home = home();
        if command == boot {
            fs::remove_dir_all(home.path("zod")).unwrap();
        }
        let first = home.spawn(&format!("{command} --offline --snap-time 0.05"));
        first.wait_for_err("~zod: ready");
        let pier = Pier::open(&home.path("zod")).unwrap();
        let _daemon = Stopper(&home);
        let mut hoard = page_out_a_list(&home);
        let holder = pier.holder().unwrap();
        snapshot_files(&home, ".image")
            .iter()
            .for_each(|image| flip_middle(image));
        // It would put a 7 in front, once it had compared the list with a new one.
        assert!(!hoard.try_run(&format!(
            "[8 [5 [0 1] 7 [1 0 0] {}] [1 7] 0 3]",
            grow(200_000)
        )));

        let is_back = || {
            home.vere("info zod --json")
                .out
                .contains("\"running\":true")
                && home
                    .tags()
                    .iter()
                    .rfind(|tag| ["run", "born"].contains(&tag.as_str()))
                    .unwrap()
                    == "born"
                && std::os::unix::net::UnixStream::connect(home.path("zod/.urb/conn.sock")).is_ok()
        };
        wait_until(is_back, || format!("{command} did not come back"));
        assert_eq!(Hoard::connect(&home.path("zod")).count(1), Some(200_001));
        assert_eq!(pier.holder().unwrap(), holder);
        assert!(!snapshot_files(&home, ".root.damaged").is_empty());
        if !command.contains("daemon") {
            first.wait_for_err("damaged in every copy");
        }
    }
}

/// Stops a ship that is no child of the test.
struct Stopper<'h>(&'h Home);

impl Drop for Stopper<'_> {
    fn drop(&mut self) {
        self.0.vere("stop zod");
    }
}

#[test]
fn with_no_room_for_a_snapshot_the_ship_goes_on_within_its_budget_and_saves_when_there_is() {
    let home = home();
    let (mut ship, mut hoard) = start(&home, "--memory 32MiB --snap-time 0.05");
    hoard.seed(100_000);
    let limit_files = |current| {
        let (pid, maximum) = (Pid::from_raw(ship.pid() as i32), None);
        prlimit(pid, Resource::Fsize, Rlimit { current, maximum }).unwrap();
    };
    limit_files(Some(4 * MIB));
    let events = (0..30).take_while(|_| hoard.try_run(&grow(40))).count() as u64;
    assert!((5..30).contains(&events), "{events} events");
    ship.wait_for_err("no snapshot was saved");
    assert!(home.tags().contains(&"trim".into()));

    limit_files(None);
    ship.wait_for_err("snapshots are saved again");
    hoard.run(&grow(40));
    wait_for_snapshot(&home);
    ship.end_by(Signal::KILL);
    let (mut ship, mut hoard) = start(&home, "");
    assert_eq!(hoard.count(1), Some(41 + 40 * events));
    assert!(!ship.end_by(Signal::TERM).err.contains("replaying"));
}
