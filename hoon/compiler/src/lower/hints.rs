//! The runes that begin with `~`, which speak to the runtime and do not change a value.

use super::Lowering;
use super::runes::unknown;
use crate::constant::{Const, Name};
use crate::error::Outcome;
use crate::ir::{Expr, Node};
use crate::syntax::tree;
use crate::syntax::tree::Part::{self, Hint, Named, Noun};

impl Lowering<'_> {
    pub(super) fn hint_rune(&mut self, rune: &str, parts: &[Part]) -> Outcome<Expr> {
        Ok(match (rune, parts, &self.operands(parts)?[..]) {
            ("~|", _, &[message, body]) => {
                let clue = match *self.exprs.unwrapped(message) {
                    Node::Constant(aura, _) if aura == Const::short("tas") => message,
                    _ => {
                        let message = self.within(3, message);
                        let tank = self.printed("cain", message);
                        self.trap(false, tank)
                    }
                };
                self.hint("mean", clue, body)
            }
            ("~_", _, &[tank, body]) => {
                let clue = self.trap(false, tank);
                self.hint("mean", clue, body)
            }
            ("~=", _, &[old, body]) => self.hint("germ", old, body),
            ("~!", _, &[value, body]) => self.add(Node::Explain(value, body)),
            ("~$" | "~+", &[Noun(clue), _], &[body]) => {
                let clue = self.constant(clue);
                self.hint(if rune == "~$" { "live" } else { "memo" }, clue, body)
            }
            ("~>" | "~<", [Hint(tag, clue), _], &[body]) => {
                let clue = clue.as_ref().map(|clue| self.hoon(clue)).transpose()?;
                match rune {
                    "~>" => self.add(Node::Hint(*tag, clue, body)),
                    _ => self.hint_after(*tag, clue, body),
                }
            }
            ("~/", &[Noun(name), _], &[core]) => {
                let context = self.axis(7);
                self.register(name, context, &[], core)?
            }
            ("~%", [Noun(name), _, Named(hooks), _], &[parent, core]) => {
                self.register(*name, parent, hooks, core)?
            }
            ("~&", &[Noun(priority), ..], &[value, body]) => self.print(priority, value, body),
            ("~?", &[Noun(priority), ..], &[test, value, body]) => {
                let null = self.null();
                let printed = self.print(priority, value, null);
                let (perhaps, body) = (self.branch(test, printed, null), self.within(3, body));
                self.push(perhaps, body)
            }
            _ => unknown(rune),
        })
    }

    /// `~<`.
    fn hint_after(&mut self, tag: Name, clue: Option<Expr>, value: Expr) -> Expr {
        let whole = self.axis(1);
        let hinted = self.add(Node::Hint(tag, clue, whole));
        self.then(value, hinted)
    }

    /// `~%`.
    fn register(
        &mut self,
        name: Const,
        parent: Expr,
        hooks: &[(Name, tree::Hoon)],
        core: Expr,
    ) -> Outcome<Expr> {
        let mut pairs = Vec::new();
        for (name, hook) in hooks {
            let (name, hook) = (self.constant(*name), self.hoon(hook)?);
            let formula = self.add(Node::Formula(hook));
            pairs.push(self.cell(name, formula));
        }
        let clue = [
            self.constant(name),
            self.add(Node::Formula(parent)),
            self.list(&pairs),
        ];
        let clue = self.tuple(&clue);
        Ok(self.hint_after(Const::short("fast"), Some(clue), core))
    }

    /// `~&`.
    fn print(&mut self, priority: Const, value: Expr, body: Expr) -> Expr {
        let (priority, tank) = (self.constant(priority), self.printed("cain", value));
        let clue = self.cell(priority, tank);
        self.hint("slog", clue, body)
    }
}
