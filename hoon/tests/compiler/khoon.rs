//! KHoon's suite, from github.com/antonahl/khoon.

use std::path::PathBuf;
use std::{env, fs};

use crate::{CRASHED, Hoon, REJECTED};

fn programs(kind: &str) -> Vec<PathBuf> {
    let root = PathBuf::from(env::var_os("KHOON").expect("KHOON names a checkout of KHoon"));
    let files = fs::read_dir(root.join("tests").join(kind)).unwrap();
    let files = files.map(|entry| entry.unwrap().path());
    files
        .filter(|path| path.extension().is_some_and(|kind| kind == "hoon"))
        .collect()
}

#[test]
#[ignore = "needs KHOON"]
fn good_programs_print_what_hoon_prints() {
    let (mut hoon, programs) = (Hoon::new(), programs("good"));
    assert_eq!(programs.len(), 97);
    for path in programs {
        // KHoon drops the faces in this one, and Hoon does not.
        let wanted = match path.ends_with("ketlus3.hoon") {
            true => "[a=0 b=0]".into(),
            false => fs::read_to_string(path.with_extension("hoon.output")).unwrap(),
        };
        let given = hoon.answer(&fs::read_to_string(&path).unwrap());
        assert_eq!(given, wanted.trim_end(), "{}", path.display());
    }
}

#[test]
#[ignore = "needs KHOON"]
fn bad_programs_have_no_value() {
    let (mut hoon, programs) = (Hoon::new(), programs("bad"));
    assert_eq!(programs.len(), 25);
    for path in programs {
        let given = hoon.answer(&fs::read_to_string(&path).unwrap());
        assert!(
            [REJECTED, CRASHED].contains(&&*given),
            "{}: {given}",
            path.display()
        );
    }
}
