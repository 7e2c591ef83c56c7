//! Nock 6. Tests become jumps, so that no loobean is made only to be examined.

use vere_noun::Noun;
use vere_noun::raw::Word;

use super::builder::NOTHING;
use super::form::Form;
use super::hint::is_trace;
use super::ir::{Label, NO_TAG, Test, Value};
use super::lower::Lowering;
use super::scopes::ScopeId;

/// Where a test goes: to `target` if its result is `when`, and otherwise straight on.
#[derive(Clone, Copy)]
struct Exit {
    when: bool,
    target: Label,
    /// The scope of the Nock 6, which is where a result that is no loobean crashes.
    scope: ScopeId,
}

impl<'h> Lowering<'h> {
    pub(super) fn choose(
        &mut self,
        test: Noun<'h>,
        yes: Noun<'h>,
        no: Noun<'h>,
        subject: Value,
        tail: bool,
    ) -> Value {
        // A branch that crashes goes first, so that the other needs no join.
        let when = Form::of(no).is_crash();
        let (first, second) = if when { (no, yes) } else { (yes, no) };
        let other = self.out.label();
        self.test(
            test,
            subject,
            Exit {
                when,
                target: other,
                scope: self.out.scope,
            },
        );
        let Some(to) = self.out.top_at(other) else {
            return self.formula(first, subject, tail);
        };
        let value = if tail {
            self.finish(first, subject);
            NOTHING
        } else {
            self.value(first, subject)
        };
        if !self.out.reachable {
            self.out.place(other);
            return self.formula(second, subject, tail);
        }
        let join = self.out.label();
        self.out.leave_in(to, value);
        self.out.jump(join);
        self.out.place(other);
        let value = self.value(second, subject);
        self.out.leave_in(to, value);
        self.out.place_join(join, to);
        Value::Reg(to)
    }

    fn test(&mut self, formula: Noun<'h>, subject: Value, exit: Exit) {
        if !self.out.reachable {
            return;
        }
        let form = if self.is_full() {
            Form::Crash
        } else {
            Form::of(formula)
        };
        self.formulas += 1;
        self.depth += 1;
        match form {
            Form::IsCell(formula) => match self.value(formula, subject) {
                Value::Reg(reg) => self.out.branch(Test::Cell(reg), exit.when, exit.target),
                known => self.decided(self.out.halves(known).is_some(), exit),
            },
            Form::Equal(left, right) => {
                let test = match self.both(left, right, subject) {
                    (Value::Constant(left), Value::Constant(right)) => {
                        self.depth -= 1;
                        return self.decided(self.out.noun(left) == self.out.noun(right), exit);
                    }
                    (Value::Constant(word), other) | (other, Value::Constant(word)) => {
                        Test::Is(self.out.reg(other), word)
                    }
                    (left, right) => Test::Equal(self.out.reg(left), self.out.reg(right)),
                };
                self.out.branch(test, exit.when, exit.target);
            }
            Form::If(test, yes, no) => self.nested_test(test, yes, no, subject, exit),
            Form::Compose(first, next) => {
                let subject = self.value(first, subject);
                self.test(next, subject, exit);
            }
            Form::Push(head, next) => {
                let head = self.value(head, subject);
                let subject = self.out.cons(head, subject);
                self.test(next, subject, exit);
            }
            Form::Hint {
                tag,
                clue: Some(clue),
                body,
            } if is_trace(tag) => {
                let (outer, clue) = (self.out.scope, self.value(clue, subject));
                self.out.open_scope(tag.word(), clue);
                self.test(body, subject, exit);
                self.out.scope = outer;
            }
            _ => match self.value(formula, subject) {
                Value::Constant(Word(loobean @ 0..=1)) => self.decided(loobean == 0, exit),
                value => {
                    let reg = self.out.reg(value);
                    let inner = std::mem::replace(&mut self.out.scope, exit.scope);
                    self.out.branch(Test::Yes(reg), exit.when, exit.target);
                    self.out.scope = inner;
                }
            },
        }
        self.depth -= 1;
    }

    fn decided(&mut self, result: bool, exit: Exit) {
        if result == exit.when {
            self.out.jump(exit.target);
        }
    }

    /// A Nock 6 whose product is itself tested, as `?&`, `?|`, `?!` and `?=` give.
    fn nested_test(
        &mut self,
        test: Noun<'h>,
        yes: Noun<'h>,
        no: Noun<'h>,
        subject: Value,
        exit: Exit,
    ) {
        let (past, scope) = (self.out.label(), self.out.scope);
        // Leaves at once on a result that settles the outer test as `settled`.
        let leave = |when: bool, settled: bool| Exit {
            when,
            target: if settled == exit.when {
                exit.target
            } else {
                past
            },
            scope,
        };
        match (Form::of(yes).loobean(), Form::of(no).loobean()) {
            (Some(yes), Some(no)) if yes != no => self.test(
                test,
                subject,
                Exit {
                    when: yes == exit.when,
                    scope,
                    ..exit
                },
            ),
            (_, Some(settled)) => match tag_test(test, yes).filter(|_| !settled) {
                Some((axis, tag, None)) => self.tagged(subject, axis, tag, exit),
                Some((axis, tag, Some(rest))) => {
                    self.tagged(subject, axis, tag, leave(false, false));
                    self.test(rest, subject, exit);
                }
                None => {
                    self.test(test, subject, leave(false, settled));
                    self.test(yes, subject, exit);
                }
            },
            (Some(settled), None) => {
                self.test(test, subject, leave(true, settled));
                self.test(no, subject, exit);
            }
            (None, None) => {
                let other = self.out.label();
                self.test(
                    test,
                    subject,
                    Exit {
                        when: false,
                        target: other,
                        scope,
                    },
                );
                self.test(yes, subject, exit);
                self.out.jump(past);
                self.out.place(other);
                self.test(no, subject, exit);
            }
        }
        self.out.place(past);
    }

    fn tagged(&mut self, subject: Value, axis: u64, tag: Word, exit: Exit) {
        let value = self.out.small_axis(subject, axis);
        let test = match self.out.halves(value) {
            Some([Value::Constant(head), _]) => return self.decided(head == tag, exit),
            Some([head, _]) => Test::Is(self.out.reg(head), tag),
            None if self.out.is_direct() && tag != NO_TAG => {
                let reg = self.out.reg(value);
                Test::Is(self.out.tag(reg), tag)
            }
            None => Test::Tagged(self.out.reg(value), tag),
        };
        self.out.branch(test, exit.when, exit.target);
    }
}

/// Recognises "the part at an axis is a cell", followed by "its head is this tag" and perhaps a
/// further test, which is how Hoon takes a tagged union apart.
fn tag_test<'h>(first: Noun<'h>, second: Noun<'h>) -> Option<(u64, Word, Option<Noun<'h>>)> {
    let Form::IsCell(part) = Form::of(first) else {
        return None;
    };
    let axis = Form::of(part).axis()?;
    let (head_test, rest) = match Form::of(second) {
        Form::If(test, rest, no) if Form::of(no).loobean() == Some(false) => (test, Some(rest)),
        _ => (second, None),
    };
    let Form::Equal(tag, head) = Form::of(head_test) else {
        return None;
    };
    let Form::Constant(tag) = Form::of(tag) else {
        return None;
    };
    (tag.word().is_direct() && Form::of(head).axis()? == axis.checked_mul(2)?).then_some((
        axis,
        tag.word(),
        rest,
    ))
}
