//! Making a pier, telling it from other folders, and its lock.

use std::io::{BufRead, BufReader, Read};
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Command, Stdio};

use super::*;
use crate::disk::{Disk, System};
use crate::{Holder, identity};

/// A copy of the calling test in another process, where [`Other::task`] gives it a path.
pub struct Other(Child);

impl Other {
    const VARIABLE: &str = "VERE_TEST_OTHER";

    pub fn task() -> Option<PathBuf> {
        std::env::var_os(Other::VARIABLE).map(PathBuf::from)
    }

    /// Returns once the other has called [`Other::stay`].
    pub fn spawn(path: &Path) -> Other {
        let child = Command::new(std::env::current_exe().unwrap())
            .args(["--exact", std::thread::current().name().unwrap()])
            .arg("--nocapture")
            .env(Other::VARIABLE, path)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn();
        let mut other = Other(child.unwrap());
        let mut lines = BufReader::new(other.0.stdout.as_mut().unwrap()).lines();
        assert!(lines.any(|line| line.unwrap().ends_with("staying")));
        other
    }

    /// Waits to be killed.
    pub fn stay() -> ! {
        println!("staying");
        let _ = std::io::stdin().read(&mut [0]);
        std::process::exit(1)
    }

    pub fn pid(&self) -> u32 {
        self.0.id()
    }
}

impl Drop for Other {
    fn drop(&mut self) {
        self.0.kill().unwrap();
        self.0.wait().unwrap();
    }
}

#[test]
fn a_second_copy_is_refused_and_a_killed_ship_starts_again() {
    if let Some(path) = Other::task() {
        let pier = Pier::open(&path).unwrap();
        let mut ship = start(&pier).unwrap();
        let mut kernel = Kernel::from(None);
        kernel.run_to(&ship, 40);
        kernel.save(&mut ship.snapshots).unwrap();
        log_to(&ship, 50);
        // Neither of these may cost the process its own lock.
        assert!(pier.holder().unwrap().is_some() && start(&pier).is_err());
        Other::stay();
    }
    let (_folder, pier) = real_pier(1);
    assert_eq!(pier.holder().unwrap(), None);
    let mut other = Other::spawn(pier.path());
    let pid = other.pid();
    assert_eq!(pier.holder().unwrap(), Some(Holder { pid: Some(pid) }));
    assert_says(refusal(start(&pier)), &format!("in use by process {pid}"));
    assert_eq!(read_all(&pier), records(50));
    let reader = Kernel::from(pier.load(u64::MAX, BUDGET).unwrap().snapshot);
    assert!(reader.is_after(&records(40)));
    assert!(other.0.try_wait().unwrap().is_none());

    drop(other);
    assert_eq!(pier.holder().unwrap(), None);
    let ship = start(&pier).unwrap();
    assert_eq!((ship.log.last_event(), ship.notices), (50, vec![]));
}

#[test]
fn a_kill_during_creation_leaves_no_pier_and_the_next_try_clears_up() {
    if let Some(path) = Other::task() {
        let stuck = std::iter::from_fn(|| Other::stay());
        let _ = Pier::create(&path, ZOD, records(2).into_iter().chain(stuck));
    }
    for exists in [false, true] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("zod");
        if exists {
            fs::create_dir(&path).unwrap();
        }
        let other = Other::spawn(&path);
        assert_says(refusal(Pier::create(&path, ZOD, [])), "is in use");
        drop(other);
        assert_eq!(path.exists(), exists);
        assert_says(refusal(Pier::open(&path)), "is not a pier");
        Pier::check_vacant(&path).unwrap();
        let pier = Pier::create(&path, ZOD, records(3)).unwrap();
        assert_eq!(read_all(&pier), records(3));
        assert_eq!(System.list(folder.path()).unwrap(), ["zod"]);
        assert_eq!(System.list(&path).unwrap(), [".urb"]);
    }
}

#[test]
fn a_pier_keeps_its_identity_and_is_private() {
    let folder = tempfile::tempdir().unwrap();
    let comet = Identity {
        ship: u128::MAX - 5,
        fake: false,
        lifecycle: 5,
    };
    fs::create_dir(folder.path().join("empty")).unwrap();
    for name in ["empty", "a/b/new/"] {
        let path = folder.path().join(name);
        Pier::create(&path, comet, records(5)).unwrap();
        assert_eq!(Pier::open(&path).unwrap().identity(), comet);
        let mode = |path: &Path| path.metadata().unwrap().permissions().mode() & 0o777;
        for name in ["", ".urb", ".urb/log", ".urb/snap"] {
            assert_eq!(mode(&path.join(name)), 0o700);
        }
        assert!(contents(&path).keys().all(|file| mode(file) == 0o600));
    }
}

#[test]
fn creation_refuses_what_is_taken_and_changes_nothing() {
    let (folder, pier) = real_pier(1);
    let file = folder.path().join("notes");
    fs::write(&file, "mine").unwrap();
    let before = contents(folder.path());
    for (path, reason) in [
        (pier.path(), "already holds a pier"),
        (folder.path(), "not an empty folder"),
        (&file, "not an empty folder"),
    ] {
        assert_says(refusal(Pier::check_vacant(path)), reason);
        assert_says(refusal(Pier::create(path, ZOD, [])), reason);
    }
    let link = folder.path().join("link");
    std::os::unix::fs::symlink("nowhere", &link).unwrap();
    assert!(Pier::check_vacant(&link).is_err() && Pier::create(&link, ZOD, []).is_err());
    fs::remove_file(link).expect("the link is still there");

    let skipping = [record(1), record(3)];
    assert!(Pier::create(&folder.path().join("a/b"), ZOD, skipping).is_err());
    assert!(!folder.path().join("a").exists());
    assert!(contents(folder.path()) == before);
}

#[test]
fn what_is_not_a_sound_pier_is_named() {
    let (folder, pier) = real_pier(1);
    let file = pier.path().join(".urb/identity");
    let open = |path: &Path| refusal(Pier::open(path));
    assert_says(open(&folder.path().join("nec")), "no such folder");
    assert_says(open(folder.path()), "no .urb/identity");
    assert_says(open(&file), "not a folder");

    raise_version(&file);
    assert_says(open(pier.path()), "newer format");
    fs::write(&file, identity::FORMAT.encode(&[0, 0, 0, 0, 5, 11])).unwrap();
    assert_says(open(pier.path()), "pier flags 0x8");
    edit(&file, |bytes| bytes[8] ^= 4);
    assert_says(open(pier.path()), "is damaged");
    fs::remove_file(&file).unwrap();
    assert_says(open(pier.path()), "it is missing");
}
