//! Mounts on real folders, with the test in Clay's place.

use std::fs;
use std::os::unix::fs::symlink;
use std::os::unix::net::UnixListener;
use std::path::PathBuf;

use tempfile::TempDir;
use vere_noun::Heap;

use super::cards::{Effect, Promised, Task};
use super::mount::Mount;
use crate::ship::Event;

/// A folder that holds `pier`, where `m` is mounted with `a.txt` and `d/b.txt`.
struct Scene(TempDir);

impl Scene {
    fn new() -> Scene {
        let scene = Scene(tempfile::tempdir().unwrap());
        fs::create_dir_all(scene.path(".urb")).unwrap();
        let files = [("a txt", Some("a")), ("d b txt", Some("b"))];
        assert_eq!(scene.update("m", &files), "");
        scene
    }

    fn path(&self, place: &str) -> PathBuf {
        self.0.path().join("pier").join(place)
    }

    fn write(&self, place: &str, text: &str) {
        fs::create_dir_all(self.path(place).parent().unwrap()).unwrap();
        fs::write(self.path(place), text).unwrap();
    }

    fn read(&self, place: &str) -> String {
        fs::read_to_string(self.path(place)).unwrap()
    }

    fn link(&self, place: &str, target: &str) {
        symlink(target, self.path(place)).unwrap();
    }

    fn names(&self, folder: &str) -> String {
        let entries = fs::read_dir(self.path(folder)).unwrap().flatten();
        let mut names: Vec<_> = entries.flat_map(|e| e.file_name().into_string()).collect();
        names.sort();
        names.join(" ")
    }

    /// Gives an `%ergo`, whose paths have spaces between their knots.
    fn update(&self, mount: &str, files: &[(&str, Option<&str>)]) -> String {
        let heap = Heap::new(1 << 24).unwrap();
        let files = files.iter().map(|&(path, text)| {
            let mime = text.map(|text| (0, text.len() as u64, text));
            (heap.list(path.split_terminator(' ')), mime)
        });
        let card = heap.noun(("ergo", mount, heap.list(files)));
        let Ok(Some(Effect::Update(mount, files))) = Effect::read(card) else {
            panic!("not an update");
        };
        let (_, notes) = Mount::with(&self.path(""), &mount, |mount| mount.update(files));
        notes.join("\n")
    }

    /// The changes, as `path=text` or `-path`, and the notes. `taken` is `None` for a crash.
    fn commit(&self, mount: &str, taken: Option<bool>) -> (String, String) {
        let (changes, notes) = Mount::with(&self.path(""), mount, |mount| {
            let (changes, offer) = mount.changes()?;
            taken.map(|taken| mount.settle(offer, taken)).transpose()?;
            Ok(changes)
        });
        let changes = changes.into_iter().flatten().map(|change| {
            let path = change.path.join("/");
            match change.bytes {
                Some(bytes) => format!("{path}={}", String::from_utf8(bytes).unwrap()),
                None => format!("-{path}"),
            }
        });
        (changes.collect::<Vec<_>>().join(" "), notes.join("\n"))
    }

    #[track_caller]
    fn commits(&self, expected: &str) -> String {
        let (changes, notes) = self.commit("m", Some(true));
        assert_eq!(changes, expected, "{notes}");
        notes
    }

    fn unmount(&self, mount: &str) -> String {
        Mount::with(&self.path(""), mount, Mount::remove)
            .1
            .join("\n")
    }
}

#[track_caller]
fn assert_says(notes: &str, expected: &[&str]) {
    for text in expected {
        assert!(notes.contains(text), "no {text:?} in:\n{notes}");
    }
    assert_eq!(notes.lines().count(), expected.len(), "{notes}");
}

#[test]
fn only_what_changed_is_committed_and_unmounting_leaves_nothing() {
    let scene = Scene::new();
    scene.commits("");
    scene.write("m/a.txt", "zeros\0\0");
    scene.write("m/e/v1.2.txt", "");
    fs::remove_dir_all(scene.path("m/d")).unwrap();
    assert_eq!(scene.commits("a/txt=zeros\0\0 e/v1.2/txt= -d/b/txt"), "");
    scene.commits("");
    scene.update("m", &[("a txt", Some("z\0")), ("e v1.2 txt", None)]);
    assert_eq!(scene.names("m"), "a.txt");
    assert_eq!(scene.read("m/a.txt"), "z\0");
    assert_eq!(scene.unmount("m"), "");
    assert_eq!([scene.names(""), scene.names(".urb/mounts")], [".urb", ""]);
}

#[test]
fn links_are_read_and_their_targets_are_never_changed() {
    let scene = Scene::new();
    scene.write("../out/c.txt", "c");
    scene.link("m/good.txt", "../../out/c.txt");
    scene.link("m/lib", "../../out");
    scene.link("m/dangling.txt", "nothing");
    scene.link("m/loop.txt", "loop.txt");
    scene.link("m/d/up", "..");
    scene.link("m/d/pier", "../..");
    let warnings = [
        "m/dangling.txt: it is a dangling link",
        "m/loop.txt: it is a link loop",
        "m/d/up: it is a link loop",
        "m/d/pier: it is a link loop",
    ];
    assert_says(&scene.commits("good/txt=c lib/c/txt=c"), &warnings);

    let new = Some("new");
    let files = [("good txt", new), ("lib n txt", new), ("lib c txt", None)];
    let refusals = [
        "update m/good.txt",
        "update m/lib/n.txt",
        "update m/lib/c.txt",
    ];
    assert_says(&scene.update("m", &files), &refusals);
    scene.commits("");
    assert_says(&scene.unmount("m"), &["m.unmounted.1"]);
    assert_eq!(scene.names("../out"), "c.txt");
    assert_eq!(scene.read("../out/c.txt"), "c");
}

#[test]
fn files_that_clay_cannot_take_are_skipped_by_name() {
    let scene = Scene::new();
    for name in "A.txt|a b.txt|x.hoon~|readme|Sub/c.txt|!a.txt|.git/x.txt|ok.txt".split('|') {
        scene.write(&format!("m/{name}"), "x");
    }
    let _socket = UnixListener::bind(scene.path("m/s.txt")).unwrap();
    let huge = fs::File::create(scene.path("m/huge.txt")).unwrap();
    huge.set_len(super::LIMIT_FILE_BYTES + 1).unwrap();
    scene.write(&format!("m/{}x.txt", "f/".repeat(64)), "x");
    let warnings = [
        "m/A.txt: a name in Clay has only",
        "m/a b.txt: a name",
        "m/!a.txt: a name",
        "m/Sub: a name",
        "m/x.hoon~: it is an editor's backup",
        "m/readme: it has no extension",
        "m/s.txt: it is not a plain file",
        "m/huge.txt: it is over 256 MiB",
        "over 64 folders deep",
    ];
    assert_says(&scene.commits("ok/txt=x"), &warnings);
}

#[test]
fn no_path_leaves_the_mount() {
    let scene = Scene::new();
    for mount in [".urb", "..", ".", "", "../x", "m/d", ".http.ports"] {
        assert_says(&scene.update(mount, &[("x txt", Some("x"))]), &["refused"]);
        assert_says(&scene.unmount(mount), &["refused"]);
    }
    let odd = [".. .. x txt", "../../x txt", "x /y", ".. .", ".hid A txt"];
    let notes = scene.update("m", &odd.map(|path| (path, Some("x"))));
    assert_says(&notes, &["a slash", "a slash", "its mark has a dot"]);
    let names = ["..", "", ".urb"].map(|folder| scene.names(folder));
    assert_eq!(names, ["pier", ".urb m", "mounts"]);
    assert_eq!(scene.commits(""), "");
    scene.write("m/!../!../x.txt", "y");
    scene.write("m/.hid/A.txt", "y");
    scene.commits("../../x/txt=y .hid/A/txt=y");
}

#[test]
fn a_single_file_can_be_mounted() {
    for (path, place) in [("txt", "one.txt"), ("", "one")] {
        let scene = Scene::new();
        scene.update("one", &[(path, Some("x"))]);
        scene.write("one.tar", "not Clay's");
        scene.write(place, "y");
        assert_eq!(scene.commit("one", Some(true)).0, format!("{path}=y"));
        assert_eq!(scene.unmount("one"), "");
        assert_eq!(scene.names(""), ".urb m one.tar");
    }
}

#[test]
fn a_commit_that_clay_did_not_take_is_sent_again_whole() {
    for taken in [None, Some(false)] {
        let scene = Scene::new();
        scene.write("m/good.txt", "good");
        scene.write("m/new.txt", "broken");
        fs::remove_file(scene.path("m/a.txt")).unwrap();
        scene.commit("m", taken);
        scene.write("m/new.txt", "mended");
        scene.commits("good/txt=good new/txt=mended -a/txt");
    }
}

#[test]
fn what_is_missing_or_unreadable_deletes_nothing() {
    let scene = Scene::new();
    fs::remove_dir_all(scene.path("m/d")).unwrap();
    scene.link("m/d", "nothing");
    assert_says(&scene.commits(""), &["dangling"]);
    fs::remove_dir_all(scene.path("m")).unwrap();
    assert_says(&scene.commits(""), &["m is missing"]);
    scene.write("m", "a file in its place");
    assert_says(&scene.commits(""), &["no longer a folder"]);
    fs::remove_file(scene.path("m")).unwrap();
    scene.update("m", &[("c txt", Some("c"))]);
    scene.commits("");
}

#[test]
fn uncommitted_work_outlasts_updates_and_unmounting() {
    let scene = Scene::new();
    let places = ["m/a.txt", "m/d/b.txt", "m/c.txt"];
    for place in places {
        scene.write(place, "mine");
    }
    let theirs = Some("theirs");
    let files = [("a txt", theirs), ("d b txt", None), ("c txt", theirs)];
    assert_says(&scene.update("m", &files), &places);
    scene.commits("a/txt=mine c/txt=mine d/b/txt=mine");

    for aside in ["m.unmounted.1", "m.unmounted.2"] {
        scene.write("m/a.txt", aside);
        assert_says(&scene.unmount("m"), &[aside]);
        assert_eq!(scene.names(aside), "a.txt");
        assert_eq!(scene.read(&format!("{aside}/a.txt")), aside);
    }
}

#[test]
fn a_ledger_that_is_damaged_or_newer_harms_nothing() {
    let scene = Scene::new();
    let ledger = scene.read(".urb/mounts/m.json");
    for damaged in [&ledger[..20], &ledger.replace("m/a.txt", "m/../a.txt")] {
        scene.write(".urb/mounts/m.json", damaged);
        assert_says(&scene.commits("a/txt=a d/b/txt=b"), &["damaged"]);
    }
    scene.write(".urb/mounts/m.json", r#"{"version": 2}"#);
    assert_says(&scene.unmount("m"), &["version 2"]);
    assert_eq!(scene.names("m"), "a.txt d");
}

#[test]
fn hoon_is_sent_as_it_is_with_a_warning() {
    let scene = Scene::new();
    scene.write("m/x.hoon", "\u{feff}\t1\r\n");
    let notes = scene.commits("x/hoon=\u{feff}\t1\r\n");
    assert_says(&notes, &["byte-order mark", "CRLF", "tab"]);
    assert!(notes.lines().all(|line| line.contains("m/x.hoon")));
}

#[test]
fn the_kernel_does_not_wait_long_for_a_folder() {
    let (promise, changes) = Promised::later();
    let task = Task::Into {
        instance: "i".into(),
        mount: "m".into(),
        changes,
    };
    let heap = Heap::new(1 << 20).unwrap();
    let empty = heap.parse("[/c/sync/i %into %m 1 ~]").unwrap();
    assert_eq!(task.ovum(&heap), empty);
    assert!(promise.send(Vec::new()).is_err());
}
