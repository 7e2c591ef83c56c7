//! Emits instructions while tracking what each register holds on the current path.
//!
//! Cells stay unbuilt until something needs them whole, so pushing on the subject and reading it
//! back costs nothing, and no axis or cell is computed twice on one path.

use vere_noun::raw::Word;
use vere_noun::{Atom, Heap, Noun};

use super::claims::{Claims, Place, peg};
use super::ir::{Function, Inst, Label, Reg, Test, Value};
use super::scopes::{ScopeId, Scopes};

/// The most cells that one unbuilt value may stand for. It bounds all recursion over values.
const UNBUILT_CELLS: u32 = 16;
/// The same for direct code, where building a core may lose what is known of its code.
const DIRECT_UNBUILT_CELLS: u32 = 48;
/// In direct code, an edit as deep as this leaves its cells unbuilt.
const UNBUILT_EDIT_STEPS: u32 = 12;
/// How many of the latest registers are searched for a value that is already there.
const LOOK_BACK: usize = 96;
/// What unreachable code computes.
pub(super) const NOTHING: Value = Value::Constant(Word::ZERO);

#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Computed,
    Holds(Value),
    Part { of: Reg, axis: u64 },
    TagOf(Reg),
}

pub(super) struct Builder<'h> {
    heap: &'h Heap,
    insts: Vec<(Inst, ScopeId)>,
    scopes: Scopes,
    pub(super) scope: ScopeId,
    /// With each, the place in the unit's subject that it holds, if it is known to hold one.
    registers: Vec<(Origin, Option<Place>)>,
    /// Only direct code has these.
    pub(super) claims: Option<Claims<'h>>,
    arguments: Vec<Vec<Reg>>,
    /// The halves of each unbuilt cell, and how many cells it stands for.
    pairs: Vec<([Value; 2], u32)>,
    labels: usize,
    /// Labels jumped to and not yet placed, with how many registers hold on every way there.
    pending: Vec<(Label, usize)>,
    pub(super) reachable: bool,
}

impl<'h> Builder<'h> {
    pub(super) fn new(heap: &'h Heap) -> Self {
        Builder {
            heap,
            insts: Vec::new(),
            scopes: Scopes::default(),
            scope: 0,
            registers: vec![(Origin::Computed, None)],
            claims: None,
            arguments: Vec::new(),
            pairs: Vec::new(),
            labels: 0,
            pending: Vec::new(),
            reachable: true,
        }
    }

    /// For direct code, whose first registers are these parameters.
    pub(super) fn direct(claims: Claims<'h>, parameters: &[Option<Place>]) -> Self {
        let heap = claims.heap();
        Builder {
            registers: parameters
                .iter()
                .map(|&place| (Origin::Computed, place))
                .collect(),
            claims: Some(claims),
            ..Builder::new(heap)
        }
    }

    pub(super) fn finish(self) -> Function {
        Function {
            insts: self.insts,
            labels: self.labels,
            arguments: self.arguments,
            scopes: self.scopes,
        }
    }

    pub(super) fn is_direct(&self) -> bool {
        self.claims.is_some()
    }

    pub(super) fn place_of(&self, reg: Reg) -> Option<Place> {
        self.registers[usize::from(reg)].1
    }

    /// Numbers a list of arguments.
    pub(super) fn pass(&mut self, arguments: Vec<Reg>) -> u32 {
        self.arguments.push(arguments);
        self.arguments.len() as u32 - 1
    }

    pub(super) fn len(&self) -> usize {
        self.insts.len()
    }

    #[allow(unsafe_code)]
    pub(super) fn noun(&self, constant: Word) -> Noun<'h> {
        // SAFETY: constants come from nouns of this heap, which is borrowed throughout.
        unsafe { self.heap.wrap(constant) }
    }

    pub(super) fn emit(&mut self, inst: Inst) {
        if self.reachable {
            self.insts.push((inst, self.scope));
        }
    }

    /// Emits an instruction that control does not pass.
    pub(super) fn end(&mut self, inst: Inst) -> Value {
        self.emit(inst);
        self.reachable = false;
        NOTHING
    }

    pub(super) fn top(&self) -> Reg {
        Reg::try_from(self.registers.len()).expect("formulas are split long before this")
    }

    /// Emits an instruction that writes the next register.
    pub(super) fn compute(&mut self, inst: impl FnOnce(Reg) -> Inst) -> Reg {
        self.define(Origin::Computed, inst)
    }

    fn define(&mut self, origin: Origin, inst: impl FnOnce(Reg) -> Inst) -> Reg {
        let to = self.top();
        self.emit(inst(to));
        self.registers.push((origin, None));
        to
    }

    fn recent(&self) -> impl Iterator<Item = (Reg, Origin)> {
        self.registers
            .iter()
            .enumerate()
            .rev()
            .take(LOOK_BACK)
            .map(|(reg, &(origin, _))| (reg as Reg, origin))
    }

    /// The register that already has the value, if one does.
    pub(super) fn existing(&self, value: Value) -> Option<Reg> {
        match value {
            Value::Reg(reg) => Some(reg),
            // Machine code would rather load it again than keep it across a call.
            Value::Constant(_) if self.is_direct() => None,
            _ => self
                .recent()
                .find(|(_, origin)| *origin == Origin::Holds(value))
                .map(|(reg, _)| reg),
        }
    }

    /// Puts a value in a register, building it if need be.
    pub(super) fn reg(&mut self, value: Value) -> Reg {
        if let Some(reg) = self.existing(value) {
            return reg;
        }
        let origin = Origin::Holds(value);
        match (value, self.halves(value)) {
            (Value::Constant(value), _) => self.define(origin, |to| Inst::Constant { to, value }),
            (_, Some([Value::Constant(head), tail])) => {
                let tail = self.reg(tail);
                self.define(origin, |to| Inst::ConsHead { to, head, tail })
            }
            (_, Some([head, Value::Constant(tail)])) => {
                let head = self.reg(head);
                self.define(origin, |to| Inst::ConsTail { to, head, tail })
            }
            (_, halves) => {
                let [head, tail] = halves
                    .expect("a register exists")
                    .map(|half| self.reg(half));
                self.define(origin, |to| Inst::Cons { to, head, tail })
            }
        }
    }

    /// The halves of a value that is known to be a cell.
    pub(super) fn halves(&self, value: Value) -> Option<[Value; 2]> {
        match value {
            Value::Reg(_) => None,
            Value::Constant(word) => Some(
                self.noun(word)
                    .tuple()
                    .ok()?
                    .map(|half| Value::Constant(half.word())),
            ),
            Value::Pair(index) => Some(self.pairs[index as usize].0),
        }
    }

    pub(super) fn cons(&mut self, head: Value, tail: Value) -> Value {
        if let (Value::Constant(head), Value::Constant(tail)) = (head, tail) {
            return Value::Constant(self.heap.cell(self.noun(head), self.noun(tail)).word());
        }
        let weight = |value: Value| {
            if let Value::Pair(index) = value {
                self.pairs[index as usize].1
            } else {
                0
            }
        };
        let cells = 1 + weight(head) + weight(tail);
        self.pairs.push(([head, tail], cells));
        let pair = Value::Pair(self.pairs.len() as u32 - 1);
        if cells > [UNBUILT_CELLS, DIRECT_UNBUILT_CELLS][usize::from(self.is_direct())] {
            Value::Reg(self.reg(pair))
        } else {
            pair
        }
    }

    /// Nock 0, for an axis that is not 0.
    pub(super) fn axis(&mut self, value: Value, axis: Atom<'h>) -> Value {
        if axis.noun().word().is_direct() {
            return self.small_axis(value, axis.noun().word().0);
        }
        let from = self.reg(value);
        Value::Reg(self.compute(|to| Inst::Axis {
            to,
            from,
            axis: axis.noun().word(),
            sure: 0,
        }))
    }

    pub(super) fn small_axis(&mut self, mut value: Value, mut axis: u64) -> Value {
        while axis > 1 {
            if let Value::Reg(of) = value {
                let place = self.place_of(of).and_then(|place| peg(place, axis));
                let fixed = place.and_then(|place| self.claims.as_mut()?.read(place));
                return fixed.map_or_else(|| Value::Reg(self.part(of, axis)), Value::Constant);
            }
            let Some(halves) = self.halves(value) else {
                return self.end(Inst::Crash);
            };
            let (side, rest) = first_step(axis);
            (value, axis) = (halves[side], rest);
        }
        value
    }

    /// Reads from the nearest part on the way that is already in a register.
    pub(super) fn part(&mut self, of: Reg, axis: u64) -> Reg {
        let on_the_way = |(reg, origin): (Reg, Origin)| match origin {
            Origin::Part {
                of: whole,
                axis: known,
            } if whole == of && known <= axis => {
                let steps = axis.ilog2() - known.ilog2();
                (axis >> steps == known).then_some((steps, reg))
            }
            _ => None,
        };
        let (steps, from) = self
            .recent()
            .filter_map(on_the_way)
            .min()
            .unwrap_or((axis.ilog2(), of));
        if steps == 0 {
            return from;
        }
        let rest = Word(1 << steps | axis & ((1 << steps) - 1));
        let start = self.place_of(from);
        let sure = start.zip(self.claims.as_ref());
        let sure = sure.map_or(0, |(start, claims)| claims.sure_steps(start, rest.0));
        let to = self.define(Origin::Part { of, axis }, |to| Inst::Axis {
            to,
            from,
            axis: rest,
            sure,
        });
        self.registers[usize::from(to)].1 = start.and_then(|start| peg(start, rest.0));
        to
    }

    /// A register with what [`Inst::Tag`] makes of another.
    pub(super) fn tag(&mut self, from: Reg) -> Reg {
        let origin = Origin::TagOf(from);
        let known = self.recent().find(|known| known.1 == origin);
        match known {
            Some((reg, _)) => reg,
            None => self.define(origin, |to| Inst::Tag { to, from }),
        }
    }

    /// Nock 10, for an axis that is not 0.
    pub(super) fn edit(&mut self, target: Value, axis: Word, value: Value) -> Value {
        if axis == Word(1) {
            return value;
        }
        if let Some(mut halves) = self.halves(target).filter(|_| axis.is_direct()) {
            let (side, rest) = first_step(axis.0);
            halves[side] = self.edit(halves[side], Word(rest), value);
            return self.cons(halves[0], halves[1]);
        }
        if self.is_direct()
            && matches!(target, Value::Reg(_))
            && axis.0.ilog2() <= UNBUILT_EDIT_STEPS
        {
            let (side, rest) = first_step(axis.0);
            // Reading the other half crashes just where the edit would.
            let mut halves = [self.small_axis(target, 3 - side as u64); 2];
            halves[side] = match rest {
                1 => value,
                _ => {
                    let half = self.small_axis(target, 2 + side as u64);
                    self.edit(half, Word(rest), value)
                }
            };
            return self.cons(halves[0], halves[1]);
        }
        let (target, value) = (self.reg(target), self.reg(value));
        Value::Reg(self.compute(|to| Inst::Edit {
            to,
            target,
            axis,
            value,
        }))
    }

    pub(super) fn open_scope(&mut self, tag: Word, clue: Value) {
        let pairs = &self.pairs;
        self.scope = self
            .scopes
            .open(self.scope, tag, clue, &|index| pairs[index as usize].0);
    }

    /// A scope that no code lies under, whose clue is the value.
    pub(super) fn describe(&mut self, value: Value) -> ScopeId {
        let outer = self.scope;
        self.open_scope(Word::ZERO, value);
        std::mem::replace(&mut self.scope, outer)
    }

    pub(super) fn scope_is_constant(&self) -> bool {
        self.scopes.is_constant(self.scope)
    }

    pub(super) fn label(&mut self) -> Label {
        self.labels += 1;
        self.labels - 1
    }

    /// How many registers hold at a label, if anything jumps to it.
    pub(super) fn top_at(&self, label: Label) -> Option<Reg> {
        self.pending
            .iter()
            .find(|entry| entry.0 == label)
            .map(|entry| entry.1 as Reg)
    }

    /// Records that the instruction just emitted can go to `label`.
    pub(super) fn reaches(&mut self, label: Label) {
        // A later jump has at least the registers of an earlier one: `forget_from` sees to that.
        if self.reachable && self.top_at(label).is_none() {
            self.pending.push((label, self.registers.len()));
        }
    }

    pub(super) fn jump(&mut self, target: Label) {
        self.reaches(target);
        self.end(Inst::Jump(target));
    }

    pub(super) fn branch(&mut self, test: Test, when: bool, target: Label) {
        self.reaches(target);
        self.emit(Inst::Branch { test, when, target });
    }

    pub(super) fn place(&mut self, label: Label) {
        let Some(top) = self.top_at(label) else {
            return;
        };
        self.pending.retain(|entry| entry.0 != label);
        self.forget_from(top);
        self.reachable = true;
        self.emit(Inst::Label(label));
    }

    fn forget_from(&mut self, top: Reg) {
        self.registers.truncate(top.into());
        self.pending
            .iter_mut()
            .for_each(|entry| entry.1 = entry.1.min(top.into()));
    }

    /// Ends a branch by leaving its value in `to`, the last register that holds after the join.
    pub(super) fn leave_in(&mut self, to: Reg, value: Value) {
        if let Value::Constant(value) = value {
            self.emit(Inst::Constant { to, value });
        } else {
            let from = self.reg(value);
            if from != to {
                self.emit(Inst::Move { to, from });
            }
        }
    }

    /// Places the label at which two branches meet, each having left its value in `to`.
    pub(super) fn place_join(&mut self, label: Label, to: Reg) {
        self.place(label);
        self.forget_from(to);
        self.registers.push((Origin::Computed, None));
    }
}

/// For an axis above 1: whether it goes to the head (0) or the tail (1), and the axis from there.
pub(super) fn first_step(axis: u64) -> (usize, u64) {
    let below = axis.ilog2() - 1;
    (
        (axis >> below & 1) as usize,
        1 << below | axis & ((1 << below) - 1),
    )
}
