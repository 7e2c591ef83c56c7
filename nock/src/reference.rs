//! The rules of Nock 4K, one for one: the oracle for everything faster.
//!
//! It has no jets and never collects. Like `+mink`, it keeps a trace and answers Nock 12. It
//! recurses as the rules do, so it gives up at a fixed depth, and after a given number of steps.

use vere_noun::{Mismatch, Noun};

use crate::{TRACE_TAGS, increment};

/// The deepest nesting of evaluations, tail calls included.
pub const DEPTH_LIMIT: u32 = 400;

/// What an evaluation came to.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Outcome<'h> {
    Product(Noun<'h>),
    /// The namespace could not yet answer for this path.
    Blocked(Noun<'h>),
    /// The trace, innermost frame first.
    Crashed(Noun<'h>),
    /// The steps, the depth or the memory ran out.
    Unfinished,
}

/// Answers Nock 12: from `[reference path]`, a `(unit (unit))`.
pub type Namespace<'a, 'h> = &'a dyn Fn(Noun<'h>) -> Noun<'h>;

/// `*[subject formula]`. With no namespace, Nock 12 crashes.
pub fn evaluate<'h>(
    subject: Noun<'h>,
    formula: Noun<'h>,
    namespace: Option<Namespace<'_, 'h>>,
    steps: u64,
) -> Outcome<'h> {
    let mut run = Run {
        namespace,
        steps,
        trace: subject.heap().noun(0),
    };
    match run.nock(subject, formula, 0) {
        Ok(product) => Outcome::Product(product),
        Err(Stop::Crash) => Outcome::Crashed(run.trace),
        Err(Stop::Block(path)) => Outcome::Blocked(path),
        Err(Stop::GiveUp) => Outcome::Unfinished,
    }
}

enum Stop<'h> {
    Crash,
    Block(Noun<'h>),
    GiveUp,
}

impl From<Mismatch> for Stop<'_> {
    fn from(_: Mismatch) -> Self {
        Stop::Crash
    }
}

struct Run<'a, 'h> {
    namespace: Option<Namespace<'a, 'h>>,
    steps: u64,
    /// Left as it stands when something crashes.
    trace: Noun<'h>,
}

impl<'h> Run<'_, 'h> {
    fn nock(&mut self, a: Noun<'h>, formula: Noun<'h>, depth: u32) -> Result<Noun<'h>, Stop<'h>> {
        let heap = a.heap();
        if self.steps == 0 || depth == DEPTH_LIMIT || heap.check().is_err() {
            return Err(Stop::GiveUp);
        }
        self.steps -= 1;
        let depth = depth + 1;
        let (operator, rest) = formula.cell()?;
        // *[a [b c] d]  [*[a b c] *[a d]]
        if operator.is_cell() {
            let head = self.nock(a, operator, depth)?;
            return Ok(heap.cell(head, self.nock(a, rest, depth)?));
        }
        match operator.u64()? {
            // *[a 0 b]  /[b a]
            0 => Ok(a.at_atom(rest.atom()?)?),
            // *[a 1 b]  b
            1 => Ok(rest),
            // *[a 2 b c]  *[*[a b] *[a c]]
            2 => {
                let [b, c] = rest.tuple()?;
                let (subject, formula) = (self.nock(a, b, depth)?, self.nock(a, c, depth)?);
                self.nock(subject, formula, depth)
            }
            // *[a 3 b]  ?*[a b]
            3 => Ok(heap.noun(self.nock(a, rest, depth)?.is_cell())),
            // *[a 4 b]  +*[a b]
            4 => increment(self.nock(a, rest, depth)?.atom()?).map_err(|_| Stop::GiveUp),
            // *[a 5 b c]  =[*[a b] *[a c]]
            5 => {
                let [b, c] = rest.tuple()?;
                Ok(heap.noun(self.nock(a, b, depth)? == self.nock(a, c, depth)?))
            }
            // *[a 6 b c d]  *[a c] if *[a b] is 0, and *[a d] if it is 1
            6 => {
                let [b, c, d] = rest.tuple()?;
                let yes = self.nock(a, b, depth)?.loobean()?;
                self.nock(a, if yes { c } else { d }, depth)
            }
            // *[a 7 b c]  *[*[a b] c]
            7 => {
                let [b, c] = rest.tuple()?;
                let subject = self.nock(a, b, depth)?;
                self.nock(subject, c, depth)
            }
            // *[a 8 b c]  *[[*[a b] a] c]
            8 => {
                let [b, c] = rest.tuple()?;
                let subject = heap.cell(self.nock(a, b, depth)?, a);
                self.nock(subject, c, depth)
            }
            // *[a 9 b c]  *[*[a c] 2 [0 1] 0 b]
            9 => {
                let [b, c] = rest.tuple()?;
                let (axis, core) = (b.atom()?, self.nock(a, c, depth)?);
                self.nock(core, core.at_atom(axis)?, depth)
            }
            // *[a 10 [b c] d]  #[b *[a c] *[a d]], in the order of +mink: b, then d, then c
            10 => {
                let ([b, c], d) = (rest.head()?.tuple()?, rest.tail()?);
                if b.is_cell() || b.is_zero() {
                    return Err(Stop::Crash);
                }
                let target = self.nock(a, d, depth)?;
                Ok(target.edit(b.atom()?, self.nock(a, c, depth)?)?)
            }
            // *[a 11 [b c] d]  *[[*[a c] *[a d]] 0 3]
            // *[a 11 b c]  *[a c]
            11 => {
                let (hint, body) = rest.cell()?;
                let outer = self.trace;
                if let Ok((b, c)) = hint.cell() {
                    let (tag, clue) = (b.atom()?, self.nock(a, c, depth)?);
                    if TRACE_TAGS.iter().any(|name| b.is(name)) {
                        self.trace = heap.cell((tag, clue), outer);
                    }
                }
                let product = self.nock(a, body, depth)?;
                self.trace = outer;
                Ok(product)
            }
            12 => {
                let [b, c] = rest.tuple()?;
                let (reference, path) = (self.nock(a, b, depth)?, self.nock(a, c, depth)?);
                let answer = self.namespace.ok_or(Stop::Crash)?(heap.cell(reference, path));
                let known = answer.tail().map_err(|_| Stop::Block(path))?;
                if known.is_atom() {
                    self.trace = heap.cell(("hunk", reference, path), self.trace);
                }
                Ok(known.tail()?)
            }
            _ => Err(Stop::Crash),
        }
    }
}
