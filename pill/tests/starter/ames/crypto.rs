//! Cryptosuite B gives the published vectors, and its jets give what its Hoon gives.

use vere_nock::Machine;
use vere_noun::Heap;
use vere_pill::{Birth, Pill, starter};

use super::network::Random;
use crate::harness::{START, Starter};

/// A ship with the suite's jets, and one with all jets but those.
struct Both([Starter; 2]);

impl Both {
    fn new() -> Both {
        let mut jets = vere_jets::table();
        jets.retain(|jet| !jet.path.contains("suite-b"));
        let machine = Machine::new(Heap::new(1 << 30).unwrap(), jets).unwrap();
        let birth = Birth {
            ship: "~zod".parse().unwrap(),
            entropy: [1; 64],
            now: START,
            verbose: false,
        };
        let pill = Pill::parse(machine.heap(), starter::PILL).unwrap();
        let boot = pill.boot_events(machine.heap(), &birth).unwrap();
        let slow = Starter::boot(machine, &boot.lifecycle, &boot.events);
        Both([Starter::fake("~zod"), slow])
    }

    /// What both print, a trace included.
    #[track_caller]
    fn run(&mut self, hoon: &str) -> String {
        let [fast, slow] = self.0.each_mut().map(|ship| ship.dojo(hoon));
        assert_eq!(fast, slow, "{hoon}");
        fast
    }

    #[track_caller]
    fn gives(&mut self, hoon: &str, product: &str) {
        assert_eq!(self.run(&format!("=({product} {hoon})")), "%.y", "{hoon}");
    }
}

fn atom(bytes: &[u8]) -> String {
    let byte = |byte: &u8| format!("{byte} ");
    format!(
        "(rep 3 `(list @)`[{}0 ~])",
        bytes.iter().map(byte).collect::<String>()
    )
}

fn octs(bytes: &[u8]) -> String {
    format!("[{} {}]", bytes.len(), atom(bytes))
}

fn hex(text: &str) -> Vec<u8> {
    let byte = |pair| u8::from_str_radix(str::from_utf8(pair).unwrap(), 16).unwrap();
    text.as_bytes().chunks(2).map(byte).collect()
}

#[test]
fn rfc_5297_rfc_7748_and_rfc_8032() {
    let mut both = Both::new();
    let (number, string) = (|text| atom(&hex(text)), |text| octs(&hex(text)));

    let key = string("fffefdfcfbfaf9f8f7f6f5f4f3f2f1f0f0f1f2f3f4f5f6f7f8f9fafbfcfdfeff");
    let header = string("101112131415161718191a1b1c1d1e1f2021222324252627");
    let (text, tag) = (
        "112233445566778899aabbccddee",
        number("85632d07c6e8f37f950acd320a2ecc93"),
    );
    let data = number("40c02b9690c4dc04daef7f6afe5c");
    let call = format!("(encrypt:aes-siv {key} ~[{header}] {})", string(text));
    both.gives(&call, &format!("[{tag} {data}]"));
    let call = format!("(decrypt:aes-siv {key} ~[{header}] {tag} 14 {data})");
    both.gives(&call, &format!("[~ {}]", number(text)));

    let alice = number("77076d0a7318a57d3c16c17251b26645df4c2f87ebc0992ab177fba51db92c2a");
    let public = number("8520f0098930a754748b7ddcb43ef75a0dbf3a0d26381af4eba4a98eaa9b4e6a");
    let bob = number("de9edb7d7b7dc1b4d35b61c2ece435373f8343c85b78674dadfc7e146f882b4f");
    let shared = number("4a5d9d5ba4ce2de1728e3bf480350f25e07e21c947d19e3376f09b3c1e161742");
    both.gives(&format!("(x25519 {alice} 9)"), &public);
    both.gives(&format!("(x25519 {alice} {bob})"), &shared);

    let seed = number("4ccd089b28ff96da9db6c346ec114e0f5b8a319f35aba624da8cf6ed4fb8a6fb");
    let public = number("3d4017c3e843895a92b70aa74d1b7ebc9c982ccf2ec4968cc0cd55f12af4660c");
    let signature = number(concat!(
        "92a009a9f0d4cab8720e820b5f642540a2b27b5416503f8fb3762223ebdb69da",
        "085ac1e43e15996e458f3613d0f11d8c387b2eaeb4302aeeb00d291612bb0c00",
    ));
    both.gives(&format!("(public:ed25519 {seed})"), &public);
    both.gives(&format!("(sign:ed25519 {seed} 1 0x72)"), &signature);
    both.gives(
        &format!("(verify:ed25519 {public} {signature} 1 0x72)"),
        "&",
    );
    both.gives(
        &format!("(verify:ed25519 {public} {signature} 2 0x72)"),
        "|",
    );
    let unreduced = format!("(add {signature} (lsh 8 order:ed25519))");
    both.gives(
        &format!("(verify:ed25519 {public} {unreduced} 1 0x72)"),
        "|",
    );
}

#[test]
fn jets_agree_with_the_hoon_on_random_input() {
    let (mut both, mut random) = (Both::new(), Random(5));
    // Each string ends in a zero, which an atom does not hold.
    let mut string = |length: usize| {
        let mut bytes = random.bytes(length);
        bytes[length.saturating_sub(1)..].fill(0);
        bytes
    };
    for (round, length) in [0, 1, 15, 16, 17, 32, 33, 100].into_iter().enumerate() {
        let (key, text) = (octs(&string(32 << (round % 2))), string(length));
        let headers: String = (0..round % 4)
            .map(|count| octs(&string(16 * count)) + " ")
            .collect();
        let door = format!("{key} [{headers}~]");
        let sealed = format!("=/  sealed  (encrypt:aes-siv {door} {})", octs(&text));
        let open = |tag: &str| format!("(decrypt:aes-siv {door} {tag} {length} data.sealed)");
        let (good, bad) = (open("tag.sealed"), open("(mix 1 tag.sealed)"));
        let checks = format!("=([~ {}] {good}) =(~ {bad})", atom(&text));
        let printed = both.run(&format!("{sealed}  [&({checks}) sealed]"));
        assert!(printed.contains("%.y"), "{printed}");

        let (seed, point, message) = (atom(&string(32)), atom(&string(33)), octs(&text));
        let signed = format!("=/  proof  (sign:ed25519 {seed} {message})");
        let check = |key: &str| format!("(verify:ed25519 {key} proof {message})");
        let (good, bad) = (check(&format!("(public:ed25519 {seed})")), check(&point));
        let printed = both.run(&format!(
            "{signed}  [&({good} !{bad}) proof (x25519 {seed} {point})]"
        ));
        assert!(printed.contains("%.y"), "{printed}");
    }
}

#[test]
fn jets_agree_with_the_hoon_on_odd_input() {
    let mut both = Both::new();
    // Points of small order, and the same written in ways that are not canonical.
    let prime = "prime:field-25519";
    let points = [
        "0",
        "1",
        "(bex 255)",
        "+((bex 255))",
        "(dec (bex 256))",
        prime,
    ]
    .map(String::from);
    for point in points
        .into_iter()
        .chain([format!("(dec {prime})"), format!("+({prime})")])
    {
        let checks = (0..4).map(|text| format!("(verify:ed25519 {point} 1 1 {text}) "));
        let checks: String = checks.collect();
        let printed = both.run(&format!(
            "[{checks}(verify:ed25519 1 {point} 0 0) (x25519 7 {point})]"
        ));
        assert!(printed.starts_with('['), "{printed}");
    }
    for hoon in [
        "(x25519 (bex 256) 9)",
        "(x25519 1 (bex 256))",
        "(public:ed25519 (bex 256))",
        "(sign:ed25519 1 1 256)",
        "(verify:ed25519 1 (bex 512) 0 0)",
        "(verify:ed25519 (bex 256) 0 0 0)",
        "(encrypt:aes-siv [48 1] ~ 0 0)",
        "(encrypt:aes-siv [32 (bex 256)] ~ 0 0)",
        "(encrypt:aes-siv [32 1] [0 1]~ 0 0)",
        "(decrypt:aes-siv [32 1] ~ (bex 128) 0 0)",
        "(decrypt:aes-siv [32 1] ~ 0 1 256)",
        "(slum sign:ed25519 [1 2] 0 0)",
        "(slum x25519 5)",
    ] {
        assert!(both.run(hoon).contains("crashed"), "{hoon}");
    }
    both.run("(slum encrypt:aes-siv [32 1] 5 0 0)");
    let door = "[32 1] (reap 127 [1 1])";
    let round_trip =
        format!("=+((encrypt:aes-siv {door} 1 5) (decrypt:aes-siv {door} tag 1 data))");
    both.gives(&round_trip, "[~ 5]");
}
