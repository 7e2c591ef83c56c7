//! What each rune means, in terms of simpler ones.

use std::rc::Rc;

use super::Lowering;
use crate::KELVIN;
use crate::constant::{Const, Name};
use crate::error::{Fault, Outcome, Span};
use crate::ir::{Base, Expr, Limb, Logic, Node, Variance, Wing};
use crate::syntax::tree::Part::{
    self, Alias, Cases, Changes, Chapters, Hoon, Hoons, Named, Names, Noun, Skin, Spec, Wings,
};
use crate::syntax::tree::{self, Form, Mold, Structure, Syntax};

/// Whether a trace should show this form. A loop's own call is left out, so that it stays a jump.
pub(super) fn is_traced(form: &Form) -> bool {
    let Form::Rune(rune, parts) = form else {
        return false;
    };
    match (*rune, &parts[..]) {
        ("%=" | "%_", [Part::Wing(wing), Changes(changes)]) => {
            !changes.is_empty() && matches!(wing[0], Limb::Name(_, name) if name != Const::ZERO)
        }
        ("!!" | ";;" | ";:" | ".*" | ".^" | "!<", _) => true,
        _ => rune.starts_with('%'),
    }
}

pub(super) fn unknown(rune: &str) -> ! {
    unreachable!("the parser gave {rune} other parts than it takes")
}

impl Lowering<'_> {
    pub(super) fn rune(&mut self, rune: &str, parts: &[Part], span: Span) -> Outcome<Expr> {
        match rune.as_bytes()[0] {
            b'|' => self.core_rune(rune, parts, span),
            b'=' => self.subject_rune(rune, parts),
            b'?' => self.branch_rune(rune, parts, span),
            b'%' => self.call_rune(rune, parts),
            b':' => self.cell_rune(rune, parts),
            b'^' => self.cast_rune(rune, parts),
            b'~' => self.hint_rune(rune, parts),
            b';' => self.macro_rune(rune, parts),
            _ => self.nock_rune(rune, parts),
        }
    }

    /// The expressions among the parts, in order.
    pub(super) fn operands(&mut self, parts: &[Part]) -> Outcome<Vec<Expr>> {
        let mut operands = Vec::new();
        for part in parts {
            match part {
                Hoon(hoon) => operands.push(self.hoon(hoon)?),
                Hoons(hoons) => operands.extend(self.hoons(hoons)?),
                _ => {}
            }
        }
        Ok(operands)
    }

    fn changes(&mut self, changes: &[(Wing, tree::Hoon)]) -> Outcome<Vec<(Wing, Expr)>> {
        let change = |(wing, value): &(Wing, _)| Ok((wing.clone(), self.hoon(value)?));
        changes.iter().map(change).collect()
    }

    fn core_rune(&mut self, rune: &str, parts: &[Part], span: Span) -> Outcome<Expr> {
        let core = match parts {
            [Noun(_), Chapters(chapters)] => self.core(rune == "|@", chapters, &[])?,
            [_, Named(aliases), Chapters(chapters)] => self.core(false, chapters, aliases)?,
            [Hoon(body), Chapters(others)] => self.core_with_default_arm(false, body, others)?,
            [.., Hoon(body)] => self.core_with_default_arm(rune == "|*", body, &[])?,
            [Names(names), Spec(body)] => return self.mold_builder(names, body, span),
            _ => unknown(rune),
        };
        let core = match parts {
            [Spec(sample), ..] => {
                let sample = self.default_value(sample)?;
                self.push(sample, core)
            }
            [Hoon(sample), Hoon(_)] => {
                let sample = self.hoon(sample)?;
                self.push(sample, core)
            }
            _ => core,
        };
        Ok(match rune {
            "|-" | "|^" => self.kick(core),
            "|~" => self.add(Node::Variance(Variance::Iron, core)),
            "|?" => self.add(Node::Variance(Variance::Lead, core)),
            _ => core,
        })
    }

    /// `|$`: a wet gate from molds to a mold.
    fn mold_builder(&mut self, names: &[Name], body: &tree::Spec, span: Span) -> Outcome<Expr> {
        let spec = |mold| Rc::new(Structure { span, mold });
        let any = spec(Mold::Base(Base::Noun));
        let gate = spec(Mold::Gate(any.clone(), any));
        let mold = spec(Mold::Default(
            Syntax::new(span, Form::Base(Base::Noun)),
            gate,
        ));
        let parameters = names
            .iter()
            .map(|&name| spec(Mold::Face(name, mold.clone())));
        let sample = spec(Mold::Tuple(parameters.collect()));
        let body = Syntax::new(span, Form::Rune("^:", vec![Spec(body.clone())]));
        self.core_rune("|*", &[Spec(sample), Hoon(body)], span)
    }

    /// `=:`.
    fn with_changes(&mut self, changes: Vec<(Wing, Expr)>, body: Expr) -> Expr {
        let subject = self.same_type_with([Limb::axis(1)].into(), changes);
        self.then(subject, body)
    }

    /// `%_`.
    fn same_type_with(&mut self, wing: Wing, changes: Vec<(Wing, Expr)>) -> Expr {
        let (before, after) = (
            self.wing(wing.clone()),
            self.add(Node::Wing(wing, changes.into())),
        );
        self.add(Node::Cast(before, after))
    }

    fn subject_rune(&mut self, rune: &str, parts: &[Part]) -> Outcome<Expr> {
        Ok(match (rune, parts, &self.operands(parts)?[..]) {
            ("=>", _, &[subject, body]) | ("=<", _, &[body, subject]) => self.then(subject, body),
            ("=+", _, &[value, body]) | ("=-", _, &[body, value]) => self.push(value, body),
            ("=/", [Skin(skin), ..], &[value, body]) | ("=;", [Skin(skin), ..], &[body, value]) => {
                let value = self.dress(skin, value, &[])?;
                self.push(value, body)
            }
            ("=|", [Spec(spec), _], &[body]) => {
                let value = self.default_value(spec)?;
                self.push(value, body)
            }
            ("=.", [Part::Wing(wing), ..], &[value, body]) => {
                self.with_changes(vec![(wing.clone(), value)], body)
            }
            ("=?", [Part::Wing(wing), ..], &[test, value, body]) => {
                let old = self.wing(wing.clone());
                let value = self.branch(test, value, old);
                self.with_changes(vec![(wing.clone(), value)], body)
            }
            ("=:", [Changes(changes), _], &[body]) => {
                let changes = self.changes(changes)?;
                self.with_changes(changes, body)
            }
            ("=^", [Skin(skin), Part::Wing(wing), ..], &[pair, body]) => {
                self.split_state(skin, wing, pair, body)?
            }
            ("=*", [Alias(name, spec), ..], &[mut value, body]) => {
                if let Some(spec) = spec {
                    value = self.cast(spec, value)?;
                }
                self.alias(*name, value, body)
            }
            ("=,", _, &[namespace, body]) => {
                self.exprs.remember_place(namespace);
                self.add(Node::Expose(namespace, body))
            }
            ("=~", _, [steps @ .., last]) => steps
                .iter()
                .rfold(*last, |body, &step| self.then(step, body)),
            _ => unknown(rune),
        })
    }

    /// `=^`: names the head of a pair, and puts its tail in a wing.
    fn split_state(
        &mut self,
        skin: &tree::Skin,
        wing: &Wing,
        pair: Expr,
        body: Expr,
    ) -> Outcome<Expr> {
        let (outer, both) = ([Limb::named("v")], self.limb("a"));
        let (head, tail) = (self.part_of(2, both), self.part_of(3, both));
        let (named, rest) = (self.dress(skin, head, &outer)?, self.wing(outer));
        let subject = self.cell(named, rest);
        let body = self.then(subject, body);
        let body = self.with_changes(vec![([wing, &outer[..]].concat().into(), tail)], body);
        let any_cell = self.base_example(Base::Cell);
        let pair = self.add(Node::Check(any_cell, pair));
        let pair = self.outside(pair);
        let pair = self.local("a", pair);
        let body = self.push(pair, body);
        Ok(self.with_subject_named(body))
    }

    fn branch_rune(&mut self, rune: &str, parts: &[Part], span: Span) -> Outcome<Expr> {
        let (atom, yes, no) = (
            Base::Atom(Const::ZERO),
            self.loobean(true),
            self.loobean(false),
        );
        let node = match (rune, parts, &self.operands(parts)?[..]) {
            ("?:", _, &[test, yes, no]) | ("?.", _, &[test, no, yes]) => {
                Node::If(Logic::Plain, test, yes, no)
            }
            ("?>", _, &[test, body]) => Node::If(Logic::Plain, test, body, self.traced_crash(span)),
            ("?<", _, &[test, body]) => Node::If(Logic::Plain, test, self.traced_crash(span), body),
            ("?!", _, &[test]) => Node::If(Logic::Not, test, no, yes),
            ("?&", _, tests) => {
                return Ok(tests.iter().rfold(yes, |rest, &test| {
                    self.add(Node::If(Logic::And, test, rest, no))
                }));
            }
            ("?|", _, tests) => {
                return Ok(tests.iter().rfold(no, |rest, &test| {
                    self.add(Node::If(Logic::Or, test, yes, rest))
                }));
            }
            ("?@", [Part::Wing(wing), ..], &[yes, no])
            | ("?^", [Part::Wing(wing), ..], &[no, yes]) => {
                Node::If(Logic::Plain, self.is(atom, wing.clone()), yes, no)
            }
            ("?~", [Part::Wing(wing), ..], &[yes, no]) => {
                Node::If(Logic::Plain, self.is(Base::Null, wing.clone()), yes, no)
            }
            ("?=", [Spec(spec), Part::Wing(wing)], _) => {
                Node::Fits(self.example(spec)?, wing.clone(), true)
            }
            ("?#", [Skin(skin), Part::Wing(wing)], _) => {
                Node::Matches(self.pattern(skin)?, wing.clone())
            }
            (_, [Part::Wing(wing), .., Cases(cases)], default) => {
                return self.switch(wing, cases, default.first().copied());
            }
            _ => unknown(rune),
        };
        Ok(self.add(node))
    }

    fn switch(
        &mut self,
        wing: &Wing,
        cases: &[(tree::Spec, tree::Hoon)],
        default: Option<Expr>,
    ) -> Outcome<Expr> {
        let value = self.wing(wing.clone());
        let mut rest = self.add(Node::Lost(value));
        if let Some(default) = default {
            let always = self.is(Base::Noun, wing.clone());
            rest = self.branch(always, default, rest);
            if let &Node::At(span, ..) = self.exprs.get(default) {
                rest = self.add(Node::At(span, false, rest));
            }
        }
        for (spec, body) in cases.iter().rev() {
            let (example, body) = (self.example(spec)?, self.hoon(body)?);
            let test = self.add(Node::Fits(example, wing.clone(), true));
            // The place is on the test alone, so that a missing case is told of the whole rune.
            let test = self.add(Node::At(spec.span, false, test));
            rest = self.branch(test, body, rest);
        }
        Ok(rest)
    }

    fn call_rune(&mut self, rune: &str, parts: &[Part]) -> Outcome<Expr> {
        if let [.., Hoons(arguments)] = parts {
            // Each argument has a longer axis than the last.
            self.budget.spend(arguments.len().pow(2) / 8)?;
        }
        Ok(match (rune, parts, &self.operands(parts)?[..]) {
            ("%=", [Part::Wing(wing), Changes(changes)], _) => {
                let changes = self.changes(changes)?;
                self.add(Node::Wing(wing.clone(), changes.into()))
            }
            ("%_", [Part::Wing(wing), Changes(changes)], _) => {
                let changes = self.changes(changes)?;
                self.same_type_with(wing.clone(), changes)
            }
            ("%*", [Part::Wing(wing), _, Changes(changes)], &[value]) => {
                let changes = self.changes(changes)?;
                self.pull(wing, value, changes)
            }
            ("%~", [Part::Wing(arm), ..], [door, sample @ ..]) => {
                self.pull_with_sample(arm, *door, sample)
            }
            ("%.", _, &[sample, gate]) => self.call(gate, &[sample]),
            (_, _, [gate, sample @ ..]) => self.call(*gate, sample),
            _ => unknown(rune),
        })
    }

    fn cell_rune(&mut self, rune: &str, parts: &[Part]) -> Outcome<Expr> {
        Ok(match (rune, &self.operands(parts)?[..]) {
            (":_", &[tail, head]) => self.cell(head, tail),
            (":~", items) => self.list(items),
            (_, items) => self.tuple(items),
        })
    }

    fn cast(&mut self, spec: &tree::Spec, value: Expr) -> Outcome<Expr> {
        let example = self.example(spec)?;
        Ok(self.add(Node::Cast(example, value)))
    }

    fn cast_rune(&mut self, rune: &str, parts: &[Part]) -> Outcome<Expr> {
        let node = match (rune, parts, &self.operands(parts)?[..]) {
            ("^-", [Spec(spec), _], &[value]) => return self.cast(spec, value),
            ("^=", [Skin(skin), _], &[value]) => return self.dress(skin, value, &[]),
            ("^*", [Spec(spec)], _) => return self.default_value(spec),
            ("^:", [Spec(spec)], _) => return self.mold(spec),
            ("^+", _, &[example, value]) => Node::Cast(example, value),
            ("^_", _, &[example, value]) => Node::Check(example, value),
            ("^.", _, &[gate, value]) => Node::Cast(self.call(gate, &[value]), value),
            ("^|", _, &[core]) => Node::Variance(Variance::Iron, core),
            ("^&", _, &[core]) => Node::Variance(Variance::Zinc, core),
            ("^?", _, &[core]) => Node::Variance(Variance::Lead, core),
            ("^~", _, &[value]) => Node::Fold(true, value),
            _ => unknown(rune),
        };
        Ok(self.add(node))
    }

    fn macro_rune(&mut self, rune: &str, parts: &[Part]) -> Outcome<Expr> {
        Ok(match (rune, parts, &self.operands(parts)?[..]) {
            (";;", [Spec(spec), _], &[value]) => {
                let mold = self.mold(spec)?;
                self.call(mold, &[value])
            }
            (";:", _, [_]) => self.add(Node::Crash),
            (";:", _, &[_, only]) => only,
            (";:", _, &[gate, ref items @ .., last]) => {
                let (pushed, last) = (self.axis(2), self.within(3, last));
                let folded = items.iter().rfold(last, |rest, &item| {
                    let item = self.within(3, item);
                    self.call(pushed, &[item, rest])
                });
                self.push(gate, folded)
            }
            (";/", _, &[text]) => {
                let empty = self.add(Node::Constant(Const::short("ta"), Const::ZERO));
                let attribute = self.cell(empty, text);
                let attributes = self.list(&[attribute]);
                let tag = self.cell(empty, attributes);
                self.list(&[tag])
            }
            (";<", [Spec(spec), ..], &[bind, first, rest]) => {
                let (mold, sample, rest) = (
                    self.mold(spec)?,
                    self.default_value(spec)?,
                    self.within(3, rest),
                );
                let (bind, gate) = (self.call(bind, &[mold]), self.trap(false, rest));
                let gate = self.push(sample, gate);
                self.call(bind, &[first, gate])
            }
            (";~", _, &[glue, ref gates @ .., last]) => {
                let last = self.outside(last);
                let chain = gates
                    .iter()
                    .rfold(last, |rest, &gate| self.compose(glue, gate, rest));
                self.with_subject_named(chain)
            }
            _ => unknown(rune),
        })
    }

    /// One link of a `;~`: a gate that gives `glue` the product of `first`, and `rest` with the
    /// same sample.
    fn compose(&mut self, glue: Expr, first: Expr, rest: Expr) -> Expr {
        let sample_wing = Wing::from([Limb::Unface, Limb::axis(6)]);
        let (gate, sample) = (self.limb("b"), self.limb("c"));
        let product = self.call(gate, &[sample]);
        let next = Node::Wing(
            [Limb::named("a")].into(),
            [(sample_wing.clone(), sample)].into(),
        );
        let (glue, next) = (self.outside(glue), self.add(next));
        let glued = self.call(glue, &[product, next]);
        let (sample, first) = (
            self.pull(&sample_wing, gate, Vec::new()),
            self.outside(first),
        );
        let locals = [("c", sample), ("b", first), ("a", rest)];
        locals
            .into_iter()
            .fold(self.trap(false, glued), |body, (name, value)| {
                let value = self.local(name, value);
                self.push(value, body)
            })
    }

    /// The runes that begin with a dot or a `!`.
    fn nock_rune(&mut self, rune: &str, parts: &[Part]) -> Outcome<Expr> {
        if let ("!,", [Hoon(example), Hoon(quoted)]) = (rune, parts) {
            let node = Node::Quote(self.hoon(example)?, self.consts.quote(quoted));
            return Ok(self.add(node));
        }
        let node = match (rune, parts, &self.operands(parts)?[..]) {
            (".+", _, &[atom]) => Node::Increment(atom),
            (".?", _, &[noun]) => Node::IsCell(noun),
            (".=", _, &[left, right]) => Node::Equal(left, right),
            (".*", _, &[subject, formula]) => Node::Nock(subject, formula),
            (".^", [Spec(spec), _], &[path]) => Node::Scry(self.default_value(spec)?, path),
            ("!!", ..) => Node::Crash,
            ("!=", _, &[body]) => Node::Formula(body),
            ("!;", _, &[example, value]) => Node::Reflect(example, value),
            ("!>", _, &[value]) => return Ok(self.vase(value)),
            ("!<", [Spec(spec), _], &[vase]) => {
                let example = self.default_value(spec)?;
                let types = [self.vase(example), vase].map(|vase| self.part_of(2, vase));
                let (nests, value) = (self.call_arm("levi", &types), self.part_of(3, vase));
                Node::Trust(example, self.assert(nests, value))
            }
            ("!@", [Wings(wings), ..], &[missing, found]) => {
                Node::IfFound(wings[..].into(), found, missing)
            }
            ("!?", &[Noun(versions), _], &[body]) => {
                let (oldest, newest) = self
                    .consts
                    .halves(versions)
                    .unwrap_or((versions, Const::ZERO));
                if !(self.consts.value(newest)..=self.consts.value(oldest)).contains(&KELVIN.into())
                {
                    return Err(Fault::new(format!("hoon-version: this is Hoon {KELVIN}")));
                }
                return Ok(body);
            }
            _ => unknown(rune),
        };
        Ok(self.add(node))
    }
}
