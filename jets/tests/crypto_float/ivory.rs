//! In real Hoon, each jet binds, is called, and agrees with its Nock.

use std::path::PathBuf;

use vere_nock::Machine;
use vere_nock::jet::Checking;
use vere_noun::Heap;
use vere_pill::{Kernel, Pill, read_file};

use crate::cases::Case;
use crate::value::{Value, be, byts};

pub fn boot() -> Kernel {
    let home = || std::env::home_dir().unwrap().join(".cache/vere/pills");
    let pills = std::env::var_os("VERE_PILLS").map_or_else(home, PathBuf::from);
    let bytes = read_file(&pills.join("ivory-417.pill")).unwrap();
    let machine = Machine::new(Heap::new(2 << 30).unwrap(), vere_jets::table()).unwrap();
    let pill = Pill::parse(machine.heap(), &bytes).unwrap();
    pill.start(machine).unwrap()
}

fn agree_with_their_nock(cases: Vec<Case>) {
    let mut kernel = boot();
    let mut wish = |case: &Case| kernel.wish(&case.hoon).expect(&case.hoon);
    let gates: Vec<_> = cases.iter().map(&mut wish).collect();
    let machine = kernel.machine_mut();
    machine.check_jets(Checking {
        steps: 200_000_000,
        calls: 2000,
    });
    let mut faults = Vec::new();
    for (case, gate) in cases.iter().zip(gates) {
        let suffix = format!("/{}", case.name);
        let tally = |machine: &Machine| {
            let mut jets = machine.jet_report().jets.into_iter();
            jets.find(|jet| jet.label.ends_with(&suffix))
                .unwrap_or_default()
        };
        let mut agreed = 0;
        for sample in &case.plain {
            let before = tally(machine);
            let root = machine.heap().root(sample.to_noun(machine.heap()));
            let product = machine.slam(&gate, &root);
            let after = tally(machine);
            agreed += usize::from(product.is_ok() && after.agreed > before.agreed);
            if after.mismatched + after.unfinished > before.mismatched + before.unfinished {
                faults.push(format!("{after:?} on {sample:?}"));
            }
        }
        if agreed == 0 {
            faults.push(format!("{} never agreed on a product", case.name));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

macro_rules! topics {
    ($($topic:ident)*) => {
        $(mod $topic {
            #[test]
            #[ignore = "needs ivory-417.pill"]
            fn agree_with_their_nock() {
                super::agree_with_their_nock(crate::cases::$topic());
            }

            #[test]
            #[ignore = "needs VERE_PEER and ivory-417.pill"]
            fn agree_with_the_peer() {
                crate::peer::agree_with_the_peer(crate::cases::$topic());
            }
        })*
    };
}

topics!(hashes key_derivation ciphers ed25519 secp256k1 floats rounding_and_printing);

#[test]
#[ignore = "needs ivory-417.pill"]
fn hmac_from_rfc_4231() {
    let mut kernel = boot();
    let (key, text) = (byts("Jefe"), byts("what do ya want for nothing?"));
    let product = kernel.wish(&format!("(slum hmac-sha256l:hmac:crypto {key:?} {text:?})"));
    let expected = be("5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843");
    assert_eq!(
        Value::of(kernel.heap().get(&product.unwrap())),
        v![expected]
    );
}

#[test]
#[ignore = "needs ivory-417.pill"]
fn recorded_answers_hold() {
    let topics = [
        "sha-", "hmac", "ripemd-", "ed-", "aes-", "suite-", "scrypt-", "float-",
    ];
    let (mut kernel, mut checked) = (boot(), 0);
    for row in include_str!("../../../tests/fixtures/eval-cases.tsv").lines() {
        if let [name, expected, _, hoon] = row.split('\t').collect::<Vec<_>>()[..]
            && topics.iter().any(|topic| name.starts_with(topic))
        {
            assert_eq!(kernel.eval(hoon, 80).unwrap().text, expected, "{name}");
            checked += 1;
        }
    }
    assert!(checked >= topics.len());
}
