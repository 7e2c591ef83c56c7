//! Taking keys, entropy and passwords out of an event or an effect before it is shown.
//!
//! The whole noun is searched, so a secret is found inside a `%crud`, a poke or a thread too.

use vere_noun::{Noun, Ship};

pub const HIDDEN: &str = "<hidden>";

/// What follows one of these in a cell is secret: cards first, then HTTP headers.
const SECRET_AFTER: [&str; 16] = [
    "wack",
    "rekey",
    "private-keys",
    "cert",
    "sessions",
    "helm-rekey",
    "helm-moon",
    "authorization",
    "proxy-authorization",
    "cookie",
    "set-cookie",
    "x-api-key",
    "x-amz-security-token",
    "password",
    "secret",
    "token",
];

/// Text that holds one of these is secret.
const SECRET_TEXT: [&str; 3] = ["password=", "urbauth-", "PRIVATE KEY"];
/// The length of a private key: a letter for its suite, and two halves of 32 bytes.
const RING_BYTES: std::ops::RangeInclusive<usize> = 63..=65;
/// Suite C has a tweak after those.
const TWEAKED_RING_BYTES: std::ops::RangeInclusive<usize> = 66..=256;
/// A key as people paste it is `0w` and at least this many digits and dots.
const KEY_DIGITS: usize = 64;
const CODE_BYTES: usize = 27;
/// How much of a `%blit` is searched for text.
const DRAWN_PARTS: usize = 1 << 20;

pub struct Censored<'h> {
    pub noun: Noun<'h>,
    /// Whether anything was hidden, or was not looked at.
    pub changed: bool,
}

enum Step<'h> {
    Visit(Noun<'h>),
    Keep(Noun<'h>),
    Join,
}

/// Replaces each secret with a mark. Parts past the first `limit_parts` become `'...'`, because a
/// noun that shares its parts can have any number.
pub fn censor(noun: Noun<'_>, mut limit_parts: usize) -> Censored<'_> {
    let heap = noun.heap();
    let hidden = heap.noun(HIDDEN);
    let (mut steps, mut built, mut changed) = (vec![Step::Visit(noun)], Vec::new(), false);
    while let Some(step) = steps.pop() {
        let part = match step {
            Step::Visit(part) => part,
            Step::Keep(part) => {
                changed = true;
                built.push(part);
                continue;
            }
            Step::Join => {
                let halves = built.split_off(built.len() - 2);
                built.push(heap.cell(halves[0], halves[1]));
                continue;
            }
        };
        if limit_parts == 0 {
            steps.push(Step::Keep(heap.noun("...")));
            continue;
        }
        limit_parts -= 1;
        let Ok((head, tail)) = part.cell() else {
            match part.atom().map(|atom| atom.bytes()) {
                Ok(bytes) if is_secret(&bytes) => steps.push(Step::Keep(hidden)),
                Ok(bytes) => {
                    // Searching an atom costs as much as its length.
                    limit_parts = limit_parts.saturating_sub(bytes.len() / 64);
                    built.push(part);
                }
                Err(_) => built.push(part),
            }
            continue;
        };
        steps.push(Step::Join);
        match tail.tail() {
            _ if hides_rest(head, tail) => steps.push(Step::Keep(hidden)),
            // A `%dawn` begins with the ship's keys, and the trace of a `%crud` may quote any.
            Ok(rest) if head.is("dawn") || head.is("crud") => {
                steps.extend([Step::Join, Step::Visit(rest), Step::Keep(hidden)]);
            }
            _ => steps.push(Step::Visit(tail)),
        }
        steps.push(Step::Visit(head));
    }
    Censored {
        noun: built[0],
        changed,
    }
}

fn hides_rest(head: Noun<'_>, tail: Noun<'_>) -> bool {
    let Ok(name) = head.atom().map(|atom| atom.bytes()) else {
        return false;
    };
    if &*name == b"txt" {
        let typed = tail
            .items()
            .map_while(|point| u8::try_from(point.ok()?.u64().ok()?).ok());
        return is_secret_text(&typed.take(1 << 16).collect::<Vec<u8>>());
    }
    if &*name == b"blit" {
        return is_secret_text(&drawn_text(tail));
    }
    // The web server's settings begin with its TLS key, if it has one.
    if &*name == b"set-config" {
        return tail.head().is_ok_and(Noun::is_cell);
    }
    let is_named = |secret: &&str| name.eq_ignore_ascii_case(secret.as_bytes());
    !tail.is_zero() && SECRET_AFTER.iter().any(is_named)
}

/// The letters of some blits, without their tags, styles or line ends.
fn drawn_text(blits: Noun<'_>) -> Vec<u8> {
    let (mut text, mut parts) = (Vec::new(), vec![blits]);
    for _ in 0..DRAWN_PARTS {
        let Some(part) = parts.pop() else { break };
        match (part.cell(), part.u64()) {
            (Ok((head, tail)), _) => parts.extend([tail, head]),
            (_, Ok(letter @ 32..127)) => text.push(letter as u8),
            _ => {}
        }
    }
    text
}

/// Whether text holds four words of two syllables with no `~` before them, as `+code` prints.
fn holds_login_code(text: &[u8]) -> bool {
    let is_code = |(start, code): (usize, &[u8])| {
        [code[6], code[13], code[20]] == *b"---"
            && !matches!(text[..start].last(), Some(b'~' | b'-'))
            && format!("~{}", String::from_utf8_lossy(code))
                .parse::<Ship>()
                .is_ok()
    };
    text.windows(CODE_BYTES).enumerate().any(is_code)
}

fn is_secret(bytes: &[u8]) -> bool {
    let is_ring = match bytes.first() {
        Some(b'B') => RING_BYTES.contains(&bytes.len()),
        Some(b'C') => TWEAKED_RING_BYTES.contains(&bytes.len()),
        _ => false,
    };
    (is_ring && str::from_utf8(bytes).is_err()) || is_secret_text(bytes)
}

pub fn is_secret_text(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    let is_digit = |digit: &u8| digit.is_ascii_alphanumeric() || b".-~".contains(digit);
    let is_key = |(start, _): (usize, &str)| {
        let digits = text.as_bytes()[start..].get(..KEY_DIGITS + 2);
        digits.is_some_and(|digits| digits.iter().all(is_digit))
    };
    SECRET_TEXT.iter().any(|sign| text.contains(sign))
        || text.match_indices("0w").any(is_key)
        || holds_login_code(bytes)
}

#[cfg(test)]
mod tests {
    use vere_noun::{Heap, Style};

    use super::*;

    fn shown(text: &str) -> String {
        let heap = Heap::new(1 << 24).unwrap();
        let censored = censor(heap.parse(text).unwrap(), 1000);
        censored.noun.print(Style::Readable, 1 << 16).text
    }

    #[test]
    fn secrets_are_hidden_wherever_they_lie() {
        let ring = format!("0x{}42", "a7".repeat(64));
        let key = format!("0w{}", "Zq9-k.".repeat(20));
        let cases = [
            ("[%wack 777]", "777"),
            ("[%boot 1 %dawn [0 1 777 ~] 5 6]", "777"),
            ("[%deal %poke %helm-pass %j %rekey 2 777]", "777"),
            ("[%crud [%exit \"777\" ~] /a %wack 777]", "777"),
            ("[%request ~[['Cookie' 'a=777']] ~]", "777"),
            ("[%request ~ ~ 12 'password=777']", "777"),
            (&format!("[%poke {ring} 5]"), "a7a7"),
            (&format!("[%poke 0x01{}43 5]", "a7".repeat(64)), "a7a7"),
            ("[%boot 1 %dawn [[2 0] 0 0 [1 777] ~] 5 6]", "777"),
            (&format!("[%belt %txt \"|rekey '{key}'\"]"), "Zq9"),
            ("[%sessions '0v777' ~ ~]", "777"),
            ("[%set-config [~ ~['777'] ~] 1 1 1]", "777"),
            (
                "[%blit [%put \"lidlut-tabwed-\"] [%put \"pillex-ridrup\"] ~]",
                "lidlut",
            ),
        ];
        for (card, secret) in cases {
            let shown = shown(card);
            assert!(shown.contains(HIDDEN) && !shown.contains(secret), "{shown}");
        }
        let plain = "[%belt %txt \"(add 2 2)\"]";
        assert_eq!(shown(plain), plain);
        let moon = "[%blit [%put \"~lidlut-tabwed-pillex-ridrup\"] ~]";
        assert!(shown(moon).contains("lidlut"));
    }

    #[test]
    fn a_noun_of_endless_shared_parts_is_cut_short() {
        let heap = Heap::new(1 << 24).unwrap();
        let noun = (0..200).fold(heap.noun(1), |noun, _| heap.cell(noun, noun));
        assert!(censor(noun, 1000).changed);
    }
}
