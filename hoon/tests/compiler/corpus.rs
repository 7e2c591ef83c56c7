//! Programs whose answers are recorded.

use std::fs;
use std::path::{Path, PathBuf};

use vere_nock::jet::Checking;

use crate::{Hoon, machine, on_large_stack};

pub struct Case {
    pub name: String,
    pub program: String,
    pub answer: String,
    /// Where Hoon 140 gives another.
    pub old_answer: Option<String>,
}

fn in_crate(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A case is a line `=== name`, the program, a line `---` and the answer; and then, if the kelvins
/// differ, a line `--- 140` and the older answer.
pub fn cases() -> Vec<Case> {
    let files = fs::read_dir(in_crate("tests/programs")).unwrap();
    let mut files: Vec<PathBuf> = files.map(|entry| entry.unwrap().path()).collect();
    files.sort();
    let mut cases = Vec::new();
    for file in files {
        let text = format!("\n{}", fs::read_to_string(&file).unwrap());
        for case in text.trim_end().split("\n=== ").skip(1) {
            let (name, case) = case.split_once('\n').unwrap();
            let (program, answers) = case.rsplit_once("\n---\n").unwrap();
            let mut answers = answers.split("\n--- 140\n").map(String::from);
            cases.push(Case {
                name: format!("{} {name}", file.file_name().unwrap().display()),
                program: program.into(),
                answer: answers.next().unwrap(),
                old_answer: answers.next(),
            });
        }
    }
    assert!(cases.len() >= 300);
    cases
}

/// Fails with every case whose answer is not the one wanted.
pub fn compare(mut run: impl FnMut(&Case) -> (String, String)) {
    let mut wrong = Vec::new();
    for case in cases() {
        let (given, wanted) = run(&case);
        if given != wanted {
            wrong.push(format!("{}\ngave   {given}\nwanted {wanted}", case.name));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n\n"));
}

#[test]
fn every_program_gives_its_answer() {
    on_large_stack(|| {
        let mut hoon = Hoon::new();
        compare(|case| (hoon.answer(&case.program), case.answer.clone()));
    });
}

#[test]
fn the_programs_use_every_rune() {
    let runes = "|$ |_ |: |% |. |^ |- |~ |* |= |@ |? $| $_ $: $% $< $> $- $^ $& $~ $@ $= $? $; $+ \
        %_ %: %. %- %^ %+ %~ %* %= :- :_ :+ :^ :* :~ .^ .+ .* .= .? ^| ^: ^. ^- ^+ ^& ^~ ^* ^= ^? ^_ \
        ~> ~| ~$ ~_ ~% ~< ~+ ~/ ~& ~= ~? ~! ;: ;< ;~ ;; ;/ => =| =: =, =. =- =^ =< =+ =; =/ =~ =* =? \
        ?| ?- ?: ?. ?^ ?< ?> ?+ ?& ?~ ?@ ?= ?! ?# !, !> !< !; != !? !@ !: !. ++ +$ +* +|";
    let programs: String = cases()
        .into_iter()
        .map(|case| case.program + "\n")
        .collect();
    let is_used = |rune: &&str| {
        ["  ", "\n", "("]
            .iter()
            .any(|next| programs.contains(&format!("{rune}{next}")))
    };
    let unused: Vec<&str> = runes
        .split_whitespace()
        .filter(|rune| !is_used(rune))
        .collect();
    assert_eq!(unused, [""; 0]);
}

#[test]
fn the_jets_agree_with_the_compiled_library() {
    on_large_stack(|| {
        let mut machine = machine();
        machine.check_jets(Checking {
            steps: 100_000,
            calls: 16,
        });
        let mut hoon = Hoon::with(machine);
        // That program gives a gate of its own the name of a jet, which is a true mismatch.
        for case in cases()
            .iter()
            .filter(|case| !case.name.ends_with("a-name-is-not-a-jet"))
        {
            assert_eq!(hoon.answer(&case.program), case.answer, "{}", case.name);
            let jets = hoon.machine.jet_report().jets;
            let wrong = jets.iter().find(|jet| jet.mismatched > 0);
            assert_eq!(wrong, None, "{}", case.name);
        }
        let report = hoon.machine.jet_report();
        assert!(report.jets.iter().filter(|jet| jet.agreed > 0).count() > 50);
    });
}

#[test]
fn the_benchmarks_give_their_answers() {
    on_large_stack(|| {
        for name in ["ack", "count", "fib", "map", "sieve", "sort"] {
            let read = |kind| {
                fs::read_to_string(in_crate(&format!("../tests/fixtures/bench/{name}.{kind}")))
                    .unwrap()
            };
            assert_eq!(
                Hoon::new().answer(&read("hoon")),
                read("expected").trim_end()
            );
        }
    });
}
