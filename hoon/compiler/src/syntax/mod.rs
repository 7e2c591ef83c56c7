//! From text to a syntax tree.
//!
//! What a glyph means in Hoon depends on what follows it, so the parser reads bytes, not tokens,
//! and tries alternatives in order. A rule that fails may leave the position anywhere; `attempt`
//! puts it back. Expressions are remembered by position, which keeps the whole parse linear.

mod arms;
mod irregular;
mod literal;
mod number;
mod path;
pub(crate) mod quote;
mod rune;
mod spec;
mod text;
pub(crate) mod tree;

use std::rc::Rc;

use foldhash::HashMap;

use crate::constant::{Const, Consts, Name};
use crate::error::{Fault, File, Outcome, Span};
use crate::limits::{Budget, NESTING};
use tree::{Form, Hoon, Mold, Part, Spec, Structure, Syntax};

/// Whether a rune's parts are set apart by gaps, or by single spaces between parentheses.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Mode {
    Tall,
    Wide,
}

/// By position, mode and tracing: what was read there, and where it ended.
type Memo<T> = HashMap<(usize, Mode, bool), Option<(T, usize)>>;

struct Parser<'a> {
    file: &'a File,
    file_number: u32,
    text: &'a [u8],
    at: usize,
    consts: &'a mut Consts,
    budget: &'a mut Budget,
    /// Under `!:`.
    spots: bool,
    nesting: u32,
    /// The furthest position at which a rule failed, and what would have suited there.
    furthest: usize,
    expected: Vec<&'static str>,
    /// An error that no alternative can mend.
    fatal: Option<Fault>,
    hoons: Memo<Hoon>,
    specs: Memo<Spec>,
}

pub(crate) fn parse(
    file: &File,
    file_number: u32,
    consts: &mut Consts,
    budget: &mut Budget,
) -> Outcome<Hoon> {
    let mut parser = Parser::new(file, file_number, consts, budget);
    if let Some(tab) = file.text.find('\t') {
        let fault = Fault::new("syntax error: a tab").note("Hoon takes only spaces");
        return Err(fault.at(parser.span(tab, tab + 1)));
    }
    let hoon = parser.whole();
    match (parser.fatal.take(), hoon) {
        (Some(fault), _) => Err(fault),
        (None, Some(hoon)) => Ok(hoon),
        (None, None) => Err(parser.syntax_error()),
    }
}

impl<'a> Parser<'a> {
    fn new(
        file: &'a File,
        file_number: u32,
        consts: &'a mut Consts,
        budget: &'a mut Budget,
    ) -> Self {
        Parser {
            file,
            file_number,
            text: file.text.as_bytes(),
            at: 0,
            consts,
            budget,
            spots: false,
            nesting: 0,
            furthest: 0,
            expected: Vec::new(),
            fatal: None,
            hoons: HashMap::default(),
            specs: HashMap::default(),
        }
    }

    fn whole(&mut self) -> Option<Hoon> {
        self.blanks();
        if let [b'/', glyph, b' ', b' ' | b':', ..] | [b'/', glyph, b'\n', ..] = *self.rest()
            && b"-+=*$%~?".contains(&glyph)
        {
            let title = format!("Ford's import /{} is not supported", glyph as char);
            return self.refuse(self.at, self.at + 2, title);
        }
        let hoon = self.hoon(Mode::Tall)?;
        self.blanks();
        match self.peek() {
            None => Some(hoon),
            Some(_) => self.fail("the end of the file"),
        }
    }

    fn syntax_error(&self) -> Fault {
        let (before, after) = self.text.split_at(self.furthest);
        let found = self.file.text.get(self.furthest..);
        let found = match found.and_then(|rest| rest.chars().next()) {
            None => "end of the file".into(),
            Some('\n') => "end of the line".into(),
            Some(' ') if after.starts_with(b"  ") => "gap".into(),
            Some(' ') => "single space".into(),
            Some(glyph @ '!'..='~') => format!("`{glyph}`"),
            Some(other) => format!("character U+{:04X}", other as u32),
        };
        let quote = |&wanted: &&str| match wanted.len() {
            ..=3 => format!("`{wanted}`"),
            _ => wanted.into(),
        };
        let expected: Vec<String> = self.expected.iter().map(quote).collect();
        let mut fault = Fault::new(format!("syntax error: unexpected {found}"));
        if !expected.is_empty() {
            fault = fault.note(format!("expected {}", expected.join(", or ")));
        }
        let digits = |bytes: &[u8]| bytes.iter().all(u8::is_ascii_digit);
        if before.last_chunk::<3>().is_some_and(|last| digits(last))
            && after.first().is_some_and(u8::is_ascii_digit)
        {
            fault = fault.note("large numbers take dots, as in 1.000");
        }
        // The end of the last line shows more than the empty line after it.
        let last = self.file.text.trim_end().len();
        let at = if after.is_empty() {
            last
        } else {
            self.furthest
        };
        fault.at(self.span(at, at + 1))
    }

    fn span(&self, start: usize, end: usize) -> Span {
        Span {
            file: self.file_number,
            start: start as u32,
            end: end as u32,
        }
    }

    fn node(&self, start: usize, form: Form) -> Hoon {
        Syntax::new(self.span(start, self.at), form)
    }

    fn rune_node(&self, start: usize, rune: &'static str, parts: Vec<Part>) -> Hoon {
        self.node(start, Form::Rune(rune, parts))
    }

    fn spec_node(&self, start: usize, mold: Mold) -> Spec {
        let span = self.span(start, self.at);
        Rc::new(Structure { span, mold })
    }

    fn rest(&self) -> &[u8] {
        &self.text[self.at..]
    }

    fn peek(&self) -> Option<u8> {
        self.text.get(self.at).copied()
    }

    fn fail<T>(&mut self, expected: &'static str) -> Option<T> {
        if self.at > self.furthest {
            self.furthest = self.at;
            self.expected.clear();
        }
        if self.at == self.furthest && !self.expected.contains(&expected) {
            self.expected.push(expected);
        }
        None
    }

    fn refuse<T>(&mut self, start: usize, end: usize, title: impl Into<String>) -> Option<T> {
        let span = self.span(start, end);
        self.fatal.get_or_insert_with(|| Fault::new(title).at(span));
        None
    }

    /// Takes `text` if it is next.
    fn eat(&mut self, text: &str) -> bool {
        let found = self.rest().starts_with(text.as_bytes());
        self.at += if found { text.len() } else { 0 };
        found
    }

    /// Takes `text`, whose absence is only the end of one alternative.
    fn skip(&mut self, text: &str) -> Option<()> {
        self.eat(text).then_some(())
    }

    /// Takes `text`, whose absence is worth telling.
    fn expect(&mut self, text: &'static str) -> Option<()> {
        self.skip(text).or_else(|| match text {
            " " => self.fail("one space"),
            _ => self.fail(text),
        })
    }

    /// Takes up to `most` bytes that pass a test, and gives where they begin.
    fn take_while(&mut self, most: usize, test: impl Fn(u8) -> bool) -> usize {
        let start = self.at;
        let bytes = self.rest().iter().take(most);
        self.at += bytes.take_while(|&&byte| test(byte)).count();
        start
    }

    /// Takes a run of one glyph, and gives its length.
    fn count(&mut self, glyph: u8) -> usize {
        let start = self.take_while(usize::MAX, |byte| byte == glyph);
        self.at - start
    }

    fn attempt<T>(&mut self, rule: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let start = self.at;
        let result = rule(self);
        if result.is_none() {
            self.at = start;
        }
        result
    }

    /// Takes `text`, then what follows it, or nothing.
    fn after<T>(&mut self, text: &str, rule: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.attempt(|p| p.skip(text).and_then(|()| rule(p)))
    }

    /// One item or more.
    fn separated<T>(
        &mut self,
        separator: impl Fn(&mut Self) -> Option<()>,
        item: impl Fn(&mut Self) -> Option<T>,
    ) -> Option<Vec<T>> {
        let mut items = vec![item(self)?];
        while let Some(next) = self.attempt(|p| separator(p).and_then(|()| item(p))) {
            items.push(next);
        }
        Some(items)
    }

    /// Items set apart by single spaces, then `close`.
    fn spaced_until<T>(
        &mut self,
        close: &'static str,
        item: impl Fn(&mut Self) -> Option<T>,
    ) -> Option<Vec<T>> {
        let items = self.separated(|p| p.expect(" "), item)?;
        self.expect(close).map(|()| items)
    }

    fn comment(&mut self) -> Option<()> {
        self.skip("::")?;
        self.take_while(usize::MAX, is_printable);
        match self.peek() {
            None => Some(()),
            Some(_) => self.skip("\n").or_else(|| self.fail("printable text")),
        }
    }

    fn blanks(&mut self) {
        self.take_while(usize::MAX, |byte| matches!(byte, b' ' | b'\n'));
        while self.attempt(Self::comment).is_some() {
            self.take_while(usize::MAX, |byte| matches!(byte, b' ' | b'\n'));
        }
    }

    /// Any blank but one space.
    fn gap(&mut self) -> Option<()> {
        self.optional_gap()
            .or_else(|| self.fail("a gap (two spaces or a new line)"))
    }

    fn optional_gap(&mut self) -> Option<()> {
        let start = self.at;
        self.blanks();
        if matches!(self.text[start..self.at], [] | [b' ']) {
            self.at = start;
            return None;
        }
        Some(())
    }

    /// What lies between two parts of a rune.
    fn space(&mut self, mode: Mode) -> Option<()> {
        match mode {
            Mode::Tall => self.gap(),
            Mode::Wide => self.expect(" "),
        }
    }

    fn term(&mut self) -> Option<Name> {
        self.peek().filter(u8::is_ascii_lowercase)?;
        let start = self.take_while(usize::MAX, is_in_term);
        Some(self.consts.atom(&self.text[start..self.at]))
    }

    fn name(&mut self) -> Option<Name> {
        self.term().or_else(|| self.fail("a name"))
    }

    /// The noun of the place from `start` to here.
    fn spot(&mut self, start: usize) -> Const {
        quote::spot(self.consts, self.file, self.span(start, self.at))
    }

    /// Runs a rule that may contain itself, within the limits.
    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        if self.fatal.is_some() {
            return None;
        }
        if self.nesting == NESTING || self.budget.step().is_err() {
            let title = "nesting is too deep: the limit is 50,000 levels";
            return self.refuse(self.at, self.at + 1, title);
        }
        self.nesting += 1;
        let result = self.attempt(rule);
        self.nesting -= 1;
        result
    }

    fn remembered<T: Clone>(
        &mut self,
        memo: fn(&mut Self) -> &mut Memo<T>,
        mode: Mode,
        rule: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        let key = (self.at, mode, self.spots);
        let known = memo(self).get(&key).cloned().unwrap_or_else(|| {
            let read = self.nested(rule).map(|read| (read, self.at));
            memo(self).insert(key, read.clone());
            read
        });
        let (read, end) = known?;
        self.at = end;
        Some(read)
    }

    fn hoon(&mut self, mode: Mode) -> Option<Hoon> {
        let start = self.at;
        let rule = |p: &mut Self| {
            let hoon = (p.attempt(|p| p.rune(mode)))
                .or_else(|| p.attempt(Self::irregular))
                .or_else(|| p.attempt(|p| p.tall_tuple(mode)))
                .or_else(|| p.sail())
                .or_else(|| p.fail("an expression"))?;
            Some(match p.spots {
                true => {
                    let spot = p.spot(start);
                    p.node(start, Form::Spot(spot, hoon))
                }
                false => hoon,
            })
        };
        self.remembered(|p| &mut p.hoons, mode, rule)
    }

    fn wide(&mut self) -> Option<Hoon> {
        self.hoon(Mode::Wide)
    }

    fn spec(&mut self, mode: Mode) -> Option<Spec> {
        let start = self.at;
        let rule = |p: &mut Self| {
            let mold = (p.attempt(|p| p.spec_rune(mode)))
                .or_else(|| p.attempt(Self::irregular_spec))
                .or_else(|| p.fail("a mold"))?;
            let spec = p.spec_node(start, mold);
            Some(match p.spots {
                true => {
                    let spot = p.spot(start);
                    p.spec_node(start, Mold::Spot(spot, spec))
                }
                false => spec,
            })
        };
        self.remembered(|p| &mut p.specs, mode, rule)
    }

    fn wide_spec(&mut self) -> Option<Spec> {
        self.spec(Mode::Wide)
    }

    fn sail(&mut self) -> Option<Hoon> {
        match *self.rest() {
            [b';', next, ..] if next.is_ascii_alphabetic() || b"=+*-%>\"( ".contains(&next) => {
                self.refuse(self.at, self.at + 2, "Sail (XML in Hoon) is not supported")
            }
            _ => None,
        }
    }
}

fn is_printable(byte: u8) -> bool {
    byte >= b' ' && byte != 0x7f
}

fn is_in_term(byte: u8) -> bool {
    matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-')
}
