//! Keys, as Dill takes them.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use vere_noun::{Heap, Mismatch, Noun};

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

fn character(point: Noun<'_>) -> Result<char, Mismatch> {
    let point = u32::try_from(point.u64()?).ok();
    point.and_then(char::from_u32).ok_or(Mismatch)
}

impl Bolt {
    fn read(bolt: Noun<'_>) -> Result<Bolt, Mismatch> {
        let Ok((tag, data)) = bolt.cell() else {
            return character(bolt).map(Bolt::Key);
        };
        let place = |noun: Noun<'_>| u16::try_from(noun.u64()?).or(Err(Mismatch));
        Ok(match &*tag.atom()?.bytes() {
            b"aro" => Bolt::Arrow(character(data)?),
            b"bac" => Bolt::Backspace,
            b"del" => Bolt::Delete,
            b"hit" => Bolt::Hit {
                column: place(data.head()?)?,
                row: place(data.tail()?)?,
            },
            b"ret" => Bolt::Return,
            _ => return Err(Mismatch),
        })
    }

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
    /// The inverse of [`noun`](Self::noun), for a text of at most `limit` characters.
    pub fn read(belt: Noun<'_>, limit: usize) -> Result<Belt, Mismatch> {
        match belt.cell() {
            Ok((tag, text)) if tag.is("txt") && text.items().nth(limit).is_none() => {
                let text = text.items().map(|point| character(point?));
                text.collect::<Result<_, _>>().map(Belt::Text)
            }
            Ok((tag, key)) if tag.is("mod") => {
                let (name, bolt) = key.cell()?;
                let modifier = ["ctl", "met", "hyp"]
                    .into_iter()
                    .find(|&known| name.is(known));
                Ok(Belt::Modified(modifier.ok_or(Mismatch)?, Bolt::read(bolt)?))
            }
            _ => Bolt::read(belt).map(Belt::Bolt),
        }
    }

    /// A line without what would act as a key.
    pub fn typeable(line: &str) -> String {
        let mut line = line.replace('\t', "  ");
        line.retain(|character| !character.is_control() && character != '\u{feff}');
        line
    }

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
            let line = Belt::typeable(line);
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
            assert_eq!(Belt::read(belt.noun(&heap), 1), Ok(belt.clone()));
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
