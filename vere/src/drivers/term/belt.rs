//! Keys, as Dill takes them.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use vere_noun::{Heap, Noun};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Bolt {
    Key(char),
    /// `u`, `d`, `l` or `r`.
    Arrow(char),
    Backspace,
    Delete,
    Hit {
        column: u16,
        row: u16,
    },
    Return,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Belt {
    Bolt(Bolt),
    /// `ctl`, `met` or `hyp`, and a key.
    Modified(&'static str, Bolt),
    Text(String),
}

pub const fn control(key: char) -> Belt {
    Belt::Modified("ctl", Bolt::Key(key))
}

impl Bolt {
    fn noun(self, heap: &Heap) -> Noun<'_> {
        match self {
            Bolt::Key(key) => heap.noun(u64::from(key)),
            Bolt::Arrow(way) => heap.cell("aro", u64::from(way)),
            Bolt::Backspace => heap.cell("bac", 0),
            Bolt::Delete => heap.cell("del", 0),
            Bolt::Hit { column, row } => heap.noun(("hit", u64::from(column), u64::from(row))),
            Bolt::Return => heap.cell("ret", 0),
        }
    }
}

impl Belt {
    pub fn noun<'h>(&self, heap: &'h Heap) -> Noun<'h> {
        match self {
            Belt::Bolt(bolt) => bolt.noun(heap),
            Belt::Modified(modifier, bolt) => heap.noun(("mod", *modifier, bolt.noun(heap))),
            Belt::Text(text) => heap.cell("txt", heap.list(text.chars().map(u64::from))),
        }
    }

    /// Keys that Dill has no name for become the Emacs keys that mean the same.
    pub fn from_key(key: KeyEvent) -> Option<Belt> {
        let ctrl = key.modifiers.contains(KeyModifiers::CONTROL);
        let alt = key.modifiers.contains(KeyModifiers::ALT);
        let bolt = match key.code {
            KeyCode::Char('h') if ctrl && !alt => return Some(Belt::Bolt(Bolt::Backspace)),
            KeyCode::Char('j') if ctrl && !alt => return Some(Belt::Bolt(Bolt::Return)),
            KeyCode::Left if ctrl || alt => return Some(Belt::Modified("met", Bolt::Key('b'))),
            KeyCode::Right if ctrl || alt => return Some(Belt::Modified("met", Bolt::Key('f'))),
            KeyCode::Tab => return Some(control('i')),
            KeyCode::Home => return Some(control('a')),
            KeyCode::End => return Some(control('e')),
            KeyCode::Char(key) => Bolt::Key(key),
            KeyCode::Up => Bolt::Arrow('u'),
            KeyCode::Down => Bolt::Arrow('d'),
            KeyCode::Left => Bolt::Arrow('l'),
            KeyCode::Right => Bolt::Arrow('r'),
            KeyCode::Backspace => Bolt::Backspace,
            KeyCode::Delete => Bolt::Delete,
            KeyCode::Enter => Bolt::Return,
            _ => return None,
        };
        let hyper = KeyModifiers::SUPER | KeyModifiers::HYPER;
        Some(match bolt {
            _ if alt => Belt::Modified("met", bolt),
            _ if ctrl => Belt::Modified("ctl", bolt),
            _ if key.modifiers.intersects(hyper) => Belt::Modified("hyp", bolt),
            Bolt::Key(key) => Belt::Text(key.into()),
            _ => Belt::Bolt(bolt),
        })
    }

    /// Pasted or piped text. Line ends press return, and nothing else in it acts as a key.
    pub fn from_text(text: &str) -> Vec<Belt> {
        let mut belts = Vec::new();
        for (index, line) in text.replace("\r\n", "\n").split(['\r', '\n']).enumerate() {
            if index > 0 {
                belts.push(Belt::Bolt(Bolt::Return));
            }
            let mut line = line.replace('\t', "  ");
            line.retain(|character| !character.is_control() && character != '\u{feff}');
            if !line.is_empty() {
                belts.push(Belt::Text(line));
            }
        }
        belts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pasted_text_presses_only_return() {
        let text = |text: &str| Belt::Text(text.into());
        let enter = || Belt::Bolt(Bolt::Return);
        assert_eq!(
            Belt::from_text("\u{feff}a\x04\r\n\rb\tc"),
            [text("a"), enter(), enter(), text("b  c")]
        );
    }

    #[test]
    fn keys_become_dills_belts() {
        let heap = Heap::new(1 << 20).unwrap();
        let belt = |code, modifiers| {
            let belt = Belt::from_key(KeyEvent::new(code, modifiers)).unwrap();
            belt.noun(&heap)
        };
        let none = KeyModifiers::NONE;
        assert_eq!(belt(KeyCode::Char('é'), none), heap.noun(("txt", 0xe9, 0)));
        assert_eq!(belt(KeyCode::Up, none), heap.noun(("aro", "u")));
        assert_eq!(belt(KeyCode::Tab, none), heap.noun(("mod", "ctl", "i")));
        assert_eq!(
            belt(KeyCode::Backspace, KeyModifiers::ALT),
            heap.noun(("mod", "met", "bac", 0))
        );
    }
}
