//! The outermost shape of a formula.

use vere_noun::{Atom, Mismatch, Noun};

#[derive(Clone, Copy)]
pub(super) enum Form<'h> {
    Cons(Noun<'h>, Noun<'h>),
    Axis(Atom<'h>),
    Constant(Noun<'h>),
    Evaluate(Noun<'h>, Noun<'h>),
    IsCell(Noun<'h>),
    Increment(Noun<'h>),
    Equal(Noun<'h>, Noun<'h>),
    If(Noun<'h>, Noun<'h>, Noun<'h>),
    Compose(Noun<'h>, Noun<'h>),
    Push(Noun<'h>, Noun<'h>),
    Kick(Atom<'h>, Noun<'h>),
    Edit {
        axis: Atom<'h>,
        value: Noun<'h>,
        target: Noun<'h>,
    },
    Hint {
        tag: Noun<'h>,
        clue: Option<Noun<'h>>,
        body: Noun<'h>,
    },
    Scry(Noun<'h>, Noun<'h>),
    /// `[0 0]`, or a noun that is no formula. It crashes only when it is reached.
    Crash,
}

impl<'h> Form<'h> {
    pub(super) fn of(formula: Noun<'h>) -> Form<'h> {
        Form::parse(formula).unwrap_or(Form::Crash)
    }

    fn parse(formula: Noun<'h>) -> Result<Form<'h>, Mismatch> {
        let (operator, rest) = formula.cell()?;
        if operator.is_cell() {
            return Ok(Form::Cons(operator, rest));
        }
        Ok(match (operator.u64()?, rest.cell()) {
            (0, _) if !rest.is_zero() => Form::Axis(rest.atom()?),
            (1, _) => Form::Constant(rest),
            (2, Ok((subject, formula))) => Form::Evaluate(subject, formula),
            (3, _) => Form::IsCell(rest),
            (4, _) => Form::Increment(rest),
            (5, Ok((left, right))) => Form::Equal(left, right),
            (6, Ok((test, branches))) => Form::If(test, branches.head()?, branches.tail()?),
            (7, Ok((first, next))) => Form::Compose(first, next),
            (8, Ok((head, next))) => Form::Push(head, next),
            (9, Ok((axis, core))) => Form::Kick(axis.atom()?, core),
            (10, Ok((change, target))) if !change.head()?.is_zero() => Form::Edit {
                axis: change.head()?.atom()?,
                value: change.tail()?,
                target,
            },
            (11, Ok((hint, body))) => match hint.cell() {
                Ok((tag, clue)) => Form::Hint {
                    tag: tag.atom()?.noun(),
                    clue: Some(clue),
                    body,
                },
                Err(_) => Form::Hint {
                    tag: hint,
                    clue: None,
                    body,
                },
            },
            (12, Ok((reference, path))) => Form::Scry(reference, path),
            _ => Form::Crash,
        })
    }

    /// For `[1 0]` and `[1 1]`, the loobean.
    pub(super) fn loobean(self) -> Option<bool> {
        match self {
            Form::Constant(value) => value.loobean().ok(),
            _ => None,
        }
    }

    /// For `[0 axis]`, the axis, if it is small.
    pub(super) fn axis(self) -> Option<u64> {
        match self {
            Form::Axis(axis) => axis.u64().ok(),
            _ => None,
        }
    }

    /// Whether this is a crash under a few hints, as a failed assertion is.
    pub(super) fn is_crash(mut self) -> bool {
        for _ in 0..4 {
            if let Form::Hint { body, .. } = self {
                self = Form::of(body);
            }
        }
        matches!(self, Form::Crash)
    }
}
