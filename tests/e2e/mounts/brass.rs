//! Mounts of real Clay.

use std::fs;
use std::os::unix::fs::symlink;

use super::Dojo;
use crate::support::Home;

fn home() -> Home {
    let home = Home::new();
    home.add_brass_ship("zod");
    home
}

/// A generator that prints `[%made sum]`.
fn generator(sum: &str) -> String {
    format!(":-  %say\n|=  *\n[%noun [%made {sum}]]\n")
}

fn read(home: &Home, name: &str) -> String {
    fs::read_to_string(home.path(name)).unwrap()
}

/// Asks Clay itself whether `%base` has a file.
#[track_caller]
fn assert_has(dojo: &mut Dojo, path: &str, has: bool) {
    let answer = if has { "%.y" } else { "%.n" };
    let line = format!("[%has .^(? %cu /=base={path})]");
    dojo.enter(&line, &format!("[%has {answer}]"));
}

#[test]
#[ignore = "needs brass-417.pill"]
fn a_generator_is_written_committed_and_run_and_the_mount_outlasts_a_restart() {
    let home = home();
    let mut dojo = Dojo::start(&home);
    dojo.mount("%base", "base/gen/code.hoon");
    home.write("zod/base/gen/sum.hoon", generator("(add 2 2)"));
    home.write("zod/base/gen/gone.hoon", generator("0"));
    // The second line does not wait, as in a script.
    dojo.enter("|commit %base\n+sum", "[%made 4]");
    dojo.enter("|cp %/gen/sum/hoon %/gen/copy/hoon", "/gen/copy/hoon");
    dojo.wait_for_file("base/gen/copy.hoon", true);
    assert!(!dojo.stop().contains("unix:"));

    home.write("zod/base/gen/sum.hoon", generator("(add 3 3)"));
    fs::remove_file(home.path("zod/base/gen/gone.hoon")).unwrap();
    let mut dojo = Dojo::start(&home);
    dojo.enter("|commit %base\n+sum", "[%made 6]");
    assert_has(&mut dojo, "/gen/gone/hoon", false);

    home.write("zod/base/gen/copy.hoon", "mine");
    dojo.enter(
        "|rm %/gen/copy/hoon",
        "kept your uncommitted base/gen/copy.hoon",
    );
    dojo.enter("|unmount %base", "base.unmounted.1");
    assert!(!home.path("zod/base").exists());
    assert_eq!(read(&home, "zod/base.unmounted.1/gen/copy.hoon"), "mine");
    assert_eq!(home.contents("zod/base.unmounted.1").len(), 3);
    dojo.stop();
    home.vere("replay zod").ok();
}

#[test]
#[ignore = "needs brass-417.pill"]
fn links_and_odd_names_are_read_or_named_and_no_path_leaves_the_mount() {
    let home = home();
    let mut dojo = Dojo::start(&home);
    dojo.mount("/=base=/gen", "gen/code.hoon");
    home.write("target.hoon", generator("7"));
    let links = [
        ("good", "../../target.hoon"),
        ("dangling", "x"),
        ("loop", "loop.hoon"),
    ];
    for (name, target) in links {
        symlink(target, home.path(&format!("zod/gen/{name}.hoon"))).unwrap();
    }
    let odd = ["A.txt", "a b.txt", "x.hoon~"];
    for name in odd {
        home.write(&format!("zod/gen/{name}"), "text");
    }
    dojo.enter("|commit %gen\n+good", "[%made 7]");
    for name in odd.into_iter().chain(["dangling.hoon", "loop.hoon"]) {
        dojo.expect(&format!("skipped gen/{name}: "));
    }
    dojo.enter("|unmount %gen", "gen.unmounted.1");
    assert_eq!(read(&home, "target.hoon"), generator("7"));

    let singles = [("/good", "good.hoon", "8"), ("/good/hoon", "hoon", "9")];
    for (path, place, value) in singles {
        let name = place.split('.').next().unwrap();
        dojo.mount(&format!("/=base=/gen{path}"), place);
        home.write(&format!("zod/{place}"), generator(value));
        let lines = format!("|commit %{name}\n+good");
        dojo.enter(&lines, &format!("[%made {value}]"));
        dojo.enter(&format!("|unmount %{name}"), ">=");
        dojo.wait_for_file(place, false);
    }

    for name in [".urb", ".."] {
        let line = format!("|mount /=base=/gen/hood `@tas`'{name}'");
        dojo.enter(&line, &format!("refused the mount {name:?}"));
        dojo.enter(&format!("|unmount `@tas`'{name}'"), ">=");
    }
    dojo.stop();
    assert!(!home.path("zod/.urb/hi.hoon").exists() && !home.path("hi.hoon").exists());
    home.vere("info zod").ok();
}

#[test]
#[ignore = "needs brass-417.pill"]
fn a_failed_commit_a_missing_folder_and_odd_bytes_lose_nothing() {
    let home = home();
    let mut dojo = Dojo::start(&home);
    dojo.mount("%base", "base/sys.kelvin");
    home.write("zod/base/one.txt", "good\n");
    home.write("zod/base/two.bill", ":~  %broken");
    dojo.enter("|commit %base", "the commit of %base failed");
    assert_has(&mut dojo, "/one/txt", false);
    let mended = "::  Clay's own layout has no comments.\n~[%mended]\n";
    home.write("zod/base/two.bill", mended);
    dojo.enter("|commit %base", "/two/bill");
    assert_has(&mut dojo, "/one/txt", true);

    // Clay passes over a commit that is for a later kernel, and does not crash.
    dojo.enter("|new-desk %other", ">=");
    dojo.mount("%other", "other/sys.kelvin");
    let kelvin = read(&home, "zod/other/sys.kelvin");
    home.write("zod/other/sys.kelvin", "[%zuse 400]\n");
    home.write("zod/other/three.hoon", "3\n");
    dojo.enter("|commit %other", "wait-for-kelvin");
    home.write("zod/other/sys.kelvin", kelvin);
    dojo.enter("|commit %other", "/three/hoon");

    let texts = [
        ("crlf", "1\r\n", "CRLF", "0xa.0d31"),
        ("tab", "\t1\n", "a tab", "0xa.3109"),
        ("bom", "\u{feff}1", "a byte-order mark", "0x31bf.bbef"),
    ];
    for (name, text, cause, atom) in texts {
        home.write(&format!("zod/base/gen/{name}.hoon"), text);
        let lines = format!("|commit %base\n`@ux`.^(@ %cx %/gen/{name}/hoon)");
        dojo.enter(&lines, atom);
        dojo.expect(&format!(
            "base/gen/{name}.hoon may not build: it has {cause}"
        ));
    }
    assert_eq!(read(&home, "zod/base/two.bill"), mended);

    fs::remove_dir_all(home.path("zod/base")).unwrap();
    dojo.enter("|commit %base", "is missing");
    assert_has(&mut dojo, "/one/txt", true);
}
