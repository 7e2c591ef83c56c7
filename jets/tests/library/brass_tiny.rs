//! The jets bind under `lib/tiny`, whose source is taken from the brass pill.

use vere_noun::Noun;

use crate::ivory::{SHARED, check, sources};
use crate::kernels::{ivory_of, pill};
use crate::support::heap;

/// The one file that declares the root `a50`.
fn tiny_source(pill: Noun) -> Vec<u8> {
    let mut waiting = vec![pill];
    let mut seen = std::collections::HashSet::new();
    while let Some(noun) = waiting.pop() {
        match (noun.cell(), noun.atom()) {
            (Ok((head, tail)), _) if seen.insert(noun.word()) => waiting.extend([head, tail]),
            (_, Ok(text)) if text.bytes().windows(9).any(|part| part == b"~%  %a.50") => {
                return text.bytes().to_vec();
            }
            _ => {}
        }
    }
    panic!("the pill has no lib/tiny");
}

#[test]
#[ignore = "needs brass-417.pill and ivory-417.pill"]
fn tiny_agrees() {
    let source = tiny_source(heap().cue(&pill("brass-417.pill")).unwrap());
    let mut kernel = ivory_of(417);
    let compile = kernel.wish("|=([a=vase b=@t] (slap a (ream b)))").unwrap();
    let empty = kernel.heap().root(("noun", 0));
    let mut slap = |vase: &_, hoon: &[u8]| {
        let sample = kernel.heap().root((vase, hoon));
        let vase = kernel.machine_mut().slam(&compile, &sample).unwrap();
        let value = kernel.heap().root(kernel.heap().get(&vase).tail().unwrap());
        (vase, value)
    };
    let (tiny, _) = slap(&empty, &source);
    let gates: Vec<_> = sources(SHARED)
        .map(|(case, hoon)| (case, slap(&tiny, hoon.as_bytes()).1))
        .collect();
    check(kernel.machine_mut(), "a50", &gates);
}
