//! Nock 11.

use vere_noun::Noun;

use super::builder::NOTHING;
use super::form::Form;
use super::ir::{Inst, Value};
use super::lower::Lowering;
use super::op::{Span, Watch};
use crate::TRACE_TAGS;

pub(super) fn is_trace(tag: Noun<'_>) -> bool {
    TRACE_TAGS.iter().any(|name| tag.is(name))
}

/// Whether the hint acts in a way that only bytecode can.
pub(super) fn needs_bytecode(tag: Noun<'_>, clue: Option<Noun<'_>>) -> bool {
    let is_computed = clue.is_some_and(|clue| !matches!(Form::of(clue), Form::Constant(_)));
    let is_rare = ["slog", "jinx", "spin", "loop", "drop", "bout"]
        .iter()
        .any(|name| tag.is(name));
    is_rare || (tag.is("fast") && is_computed)
}

impl<'h> Lowering<'h> {
    pub(super) fn hint(
        &mut self,
        tag: Noun<'h>,
        clue: Option<Noun<'h>>,
        body: Noun<'h>,
        subject: Value,
        tail: bool,
    ) -> Value {
        // A clue is computed whether or not its hint is known, since it may crash.
        let clue = clue.map(|clue| self.value(clue, subject));
        match clue {
            _ if !self.out.reachable => NOTHING,
            Some(clue) if is_trace(tag) => {
                let outer = self.out.scope;
                self.out.open_scope(tag.word(), clue);
                let product = self.formula(body, subject, tail);
                self.out.scope = outer;
                product
            }
            Some(clue) if tag.is("fast") => {
                let product = self.value(body, subject);
                if self.is_registered(product, clue) {
                    return product;
                }
                let core = self.out.reg(product);
                let inst = match clue {
                    Value::Constant(clue) => Inst::Register { core, clue },
                    clue => Inst::RegisterComputed {
                        core,
                        clue: self.out.reg(clue),
                    },
                };
                self.out.emit(inst);
                Value::Reg(core)
            }
            Some(clue) if tag.is("memo") => self.memo(self.span(clue), body, subject),
            Some(clue) if tag.is("slog") => {
                let clue = self.out.reg(clue);
                self.out.emit(Inst::Slog { clue });
                self.formula(body, subject, tail)
            }
            Some(clue) if tag.is("jinx") => self.watch(Watch::Jinx, clue, body, subject),
            Some(clue) if tag.is("spin") => self.watch(Watch::Spin, clue, body, subject),
            _ if tag.is("loop") => {
                // The clue says which loop it is, and is in the trace only if there is one.
                let outer = self.out.scope;
                if let Some(clue) = clue {
                    self.out.open_scope(tag.heap().noun("mean").word(), clue);
                }
                self.start_watch(Watch::Loop, subject, body);
                self.out.scope = outer;
                self.watched(body, subject)
            }
            None if tag.is("drop") => {
                self.out.emit(Inst::ForgetBuilds);
                self.formula(body, subject, tail)
            }
            _ if tag.is("bout") => {
                let start = self.out.compute(|to| Inst::StartClock { to });
                let product = self.value(body, subject);
                let clue = self.out.reg(clue.unwrap_or(NOTHING));
                self.out.emit(Inst::StopClock { start, clue });
                product
            }
            _ => self.formula(body, subject, tail),
        }
    }

    /// A clue that is a constant path names a table that outlasts the event.
    fn span(&self, clue: Value) -> Span {
        let Value::Constant(word) = clue else {
            return Span::Event;
        };
        let path = self.out.noun(word);
        match path.tuple() {
            Ok([vane, name, _]) if vane.is("clay") && name.is("ford") => Span::Builds,
            _ if path.is_cell() => Span::Lasting,
            _ => Span::Event,
        }
    }

    fn memo(&mut self, span: Span, body: Noun<'h>, known: Value) -> Value {
        let (subject, formula, target) = (self.out.reg(known), body.word(), self.out.label());
        let to = self.out.compute(|to| Inst::Recall {
            span,
            to,
            subject,
            formula,
            target,
        });
        self.out.reaches(target);
        let product = self.value(body, known);
        let product = self.out.reg(product);
        self.out.emit(Inst::Remember {
            span,
            to,
            subject,
            formula,
            product,
        });
        self.out.place(target);
        Value::Reg(to)
    }

    fn watch(&mut self, watch: Watch, value: Value, body: Noun<'h>, subject: Value) -> Value {
        self.start_watch(watch, value, body);
        self.watched(body, subject)
    }

    fn start_watch(&mut self, watch: Watch, value: Value, body: Noun<'h>) {
        let (value, body) = (self.out.reg(value), body.word());
        self.out.emit(Inst::Watch { watch, value, body });
    }

    fn watched(&mut self, body: Noun<'h>, subject: Value) -> Value {
        let product = self.value(body, subject);
        self.out.emit(Inst::Unwatch);
        product
    }
}
