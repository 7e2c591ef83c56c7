//! In real Hoon, each jet binds, is called, and agrees with its Nock.

use vere_nock::Machine;
use vere_nock::jet::Checking;
use vere_pill::Kernel;

use crate::cases::Case;
use crate::kernels::ivory_of;
use crate::value::{Value, be, byts};

pub fn agree_in(kernel: &mut Kernel, cases: Vec<Case>) {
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
                super::agree_in(&mut super::ivory_of(417), crate::cases::$topic());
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
    let mut kernel = ivory_of(417);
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
    let (mut kernel, mut checked) = (ivory_of(417), 0);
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
