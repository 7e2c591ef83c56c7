//! Each jet does what C Vere's does, on odd samples too.

use std::io::Write;
use std::process::{Command, Stdio};

use crate::cases::Case;
use crate::kernels::ivory_of;
use crate::value::Value;

/// Products, crashes and traces are compared by their mugs.
pub fn agree_with_the_peer(cases: Vec<Case>) {
    let peer = std::env::var_os("VERE_PEER").expect("VERE_PEER names C Vere 4.5");
    let samples = |case: &Case| [&case.odd[..], &case.plain[..case.plain.len().min(200)]].concat();
    let programs = cases.iter().map(|case| {
        let (samples, gate) = (Value::from(samples(case)), &case.hoon);
        let list = samples.to_noun(&crate::value::heap()).jam().unwrap();
        // In pieces, as Hoon takes quadratic time to read a number.
        let piece = |bytes| format!("{:?}", v![dashu_int::UBig::from_le_bytes(bytes)]);
        let pieces: Vec<String> = list.chunks(256).map(piece).collect();
        let list = format!("(rep 11 {} ~)", pieces.join(" "));
        format!("(turn ((list *) (cue {list})) |=(x=* `@ux`(mug (mule |.((slum {gate} x))))))")
    });
    let hoon = format!("[{} ~]\n", programs.collect::<Vec<_>>().join(" "));
    let mut child = Command::new(peer)
        .arg("eval")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(hoon.as_bytes())
        .unwrap();
    let output = child.wait_with_output().unwrap();
    let mugs = |text: &str| -> Vec<String> {
        let words = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '.');
        words
            .filter(|word| word.starts_with("0x"))
            .map(String::from)
            .collect()
    };
    let theirs = mugs(&String::from_utf8_lossy(&output.stdout));
    let ours = mugs(&ivory_of(417).eval(&hoon, 80).unwrap().text);
    let names = cases.iter().flat_map(|case| {
        let samples = samples(case).into_iter();
        samples.map(|sample| format!("{} {sample:?}", case.name))
    });
    let names: Vec<String> = names.collect();
    assert_eq!(
        (ours.len(), theirs.len()),
        (names.len(), names.len()),
        "{output:?}"
    );
    let differing = (0..names.len()).filter(|&index| ours[index] != theirs[index]);
    let differing: Vec<&str> = differing.map(|index| &*names[index]).collect();
    assert!(differing.is_empty(), "{}", differing.join("\n"));
}
