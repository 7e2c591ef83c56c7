//! The same programs, given to the Hoon compiler in an ivory pill.

use std::path::PathBuf;
use std::{env, fs};

use vere_pill::{Kernel, Pill};

use crate::{CRASHED, Hoon, REJECTED, corpus, machine, on_large_stack, random};

fn ivory(name: &str) -> Kernel {
    let cache = || PathBuf::from(env::var_os("HOME").unwrap()).join(".cache/vere/pills");
    let folder = env::var_os("VERE_PILLS").map_or_else(cache, PathBuf::from);
    let (bytes, machine) = (
        fs::read(folder.join(name)).expect("the pill is there"),
        machine(),
    );
    Pill::parse(machine.heap(), &bytes)
        .unwrap()
        .start(machine)
        .unwrap()
}

fn answer(kernel: &mut Kernel, program: &str) -> String {
    if let Ok(value) = kernel.eval(program, 80) {
        return value.text;
    }
    let bytes: String = program
        .bytes()
        .map(|byte| format!("\\{byte:02x}"))
        .collect();
    match kernel.eval(
        &format!("=>((~(mint ut -:!>(.)) %noun (ream '{bytes}')) ~)"),
        80,
    ) {
        Ok(_) => CRASHED.into(),
        Err(_) => REJECTED.into(),
    }
}

/// Without the three letters in each core's name, which are a hash that differs between kelvins.
fn without_hashes(answer: &str) -> String {
    let mut bytes = answer.as_bytes().to_vec();
    for at in 0..bytes.len() {
        if let [
            b'0'..=b'9',
            b'.' | b'|' | b'&' | b'?',
            letters @ ..,
            b' ' | b'\n',
        ] = bytes.get_mut(at..at + 6).unwrap_or_default()
            && letters.iter().all(u8::is_ascii_lowercase)
        {
            letters.fill(b'_');
        }
    }
    String::from_utf8(bytes).unwrap()
}

#[test]
#[ignore = "needs ivory-417.pill"]
fn on_the_corpus() {
    on_large_stack(|| {
        let mut kernel = ivory("ivory-417.pill");
        corpus::compare(|case| {
            let wanted = case.old_answer.as_ref().unwrap_or(&case.answer);
            (answer(&mut kernel, &case.program), wanted.clone())
        });
    });
}

/// `HOON_SEEDS=FIRST..END` tries other programs.
#[test]
#[ignore = "needs ivory-417.pill"]
fn on_random_programs() {
    on_large_stack(|| {
        let (mut kernel, mut hoon) = (ivory("ivory-417.pill"), Hoon::new());
        let (mut wrong, mut values, seeds) = (Vec::new(), 0, random::seeds(0..500));
        for seed in seeds.clone() {
            let program = random::program(seed);
            let [ours, real] = [hoon.answer(&program), answer(&mut kernel, &program)]
                .map(|answer| without_hashes(&answer));
            values += usize::from(ours != REJECTED && ours != CRASHED);
            if ours != real {
                wrong.push(format!("seed {seed}\n{program}\nours {ours}\nreal {real}"));
            }
        }
        eprintln!(
            "{values} of {} had values, and {} differed",
            seeds.clone().count(),
            wrong.len()
        );
        wrong.sort_by_key(String::len);
        assert!(
            wrong.is_empty(),
            "{}",
            wrong[..wrong.len().min(8)].join("\n\n")
        );
        assert!(values > seeds.count() / 4);
    });
}
