//! Trace hints as tables. They cost nothing until a crash looks them up by code position.

use vere_noun::raw::Word;

use super::ir::{Reg, Value};

/// A trace hint and all those around it. 0 is none.
pub type ScopeId = u32;

struct Scope {
    outer: ScopeId,
    /// A direct atom.
    tag: Word,
    clue: Value,
    /// Whether this clue and all the outer ones are constants.
    is_constant: bool,
}

#[derive(Default)]
pub(crate) struct Scopes {
    scopes: Vec<Scope>,
    /// The halves of clues that are cells not yet built.
    pairs: Vec<[Value; 2]>,
    /// The code positions at which the scope changes.
    changes: Vec<(u32, ScopeId)>,
}

impl Scopes {
    pub(super) fn open(
        &mut self,
        outer: ScopeId,
        tag: Word,
        clue: Value,
        pairs: &impl Fn(u32) -> [Value; 2],
    ) -> ScopeId {
        let is_constant = self.is_constant(outer) && matches!(clue, Value::Constant(_));
        let clue = self.adopt(clue, pairs);
        self.scopes.push(Scope {
            outer,
            tag,
            clue,
            is_constant,
        });
        self.scopes.len() as ScopeId
    }

    /// Recurses only as deep as an unbuilt cell may be large.
    fn adopt(&mut self, value: Value, pairs: &impl Fn(u32) -> [Value; 2]) -> Value {
        let Value::Pair(index) = value else {
            return value;
        };
        let halves = pairs(index).map(|half| self.adopt(half, pairs));
        self.pairs.push(halves);
        Value::Pair(self.pairs.len() as u32 - 1)
    }

    fn get(&self, id: ScopeId) -> Option<&Scope> {
        self.scopes.get((id as usize).checked_sub(1)?)
    }

    /// Whether the scope's frames can be made without any register.
    pub(super) fn is_constant(&self, id: ScopeId) -> bool {
        self.get(id).is_none_or(|scope| scope.is_constant)
    }

    pub(super) fn note(&mut self, position: usize, id: ScopeId) {
        if self.changes.last().map_or(0, |change| change.1) != id {
            self.changes.push((position as u32, id));
        }
    }

    /// The scope that holds at a position in bytecode.
    pub(crate) fn at(&self, position: usize) -> ScopeId {
        let before = self
            .changes
            .partition_point(|change| change.0 as usize <= position);
        self.changes[..before].last().map_or(0, |change| change.1)
    }

    /// For each scope, from 0, the registers that its frames are made from.
    pub(super) fn registers(&self) -> Vec<Vec<Reg>> {
        let mut all = vec![Vec::new()];
        for scope in &self.scopes {
            let (mut found, mut values) = (all[scope.outer as usize].clone(), vec![scope.clue]);
            while let Some(value) = values.pop() {
                match value {
                    Value::Reg(reg) if !found.contains(&reg) => found.push(reg),
                    Value::Pair(index) => values.extend(self.pairs[index as usize]),
                    _ => {}
                }
            }
            all.push(found);
        }
        all
    }

    /// The clue of one scope.
    pub(crate) fn clue(
        &self,
        id: ScopeId,
        register: &impl Fn(u16) -> Word,
        cons: &impl Fn(Word, Word) -> Word,
    ) -> Word {
        self.build(self.scopes[id as usize - 1].clue, register, cons)
    }

    /// Gives each `[tag clue]` of a scope, innermost first.
    pub(crate) fn frames(
        &self,
        mut id: ScopeId,
        register: &impl Fn(u16) -> Word,
        cons: &impl Fn(Word, Word) -> Word,
        frames: &mut Vec<Word>,
    ) {
        while let Some(scope) = self.get(id) {
            frames.push(cons(scope.tag, self.build(scope.clue, register, cons)));
            id = scope.outer;
        }
    }

    fn build(
        &self,
        value: Value,
        register: &impl Fn(u16) -> Word,
        cons: &impl Fn(Word, Word) -> Word,
    ) -> Word {
        match value {
            Value::Reg(reg) => register(reg),
            Value::Constant(word) => word,
            Value::Pair(index) => {
                let [head, tail] =
                    self.pairs[index as usize].map(|half| self.build(half, register, cons));
                cons(head, tail)
            }
        }
    }

    pub(crate) fn visit(&mut self, visit: &mut impl FnMut(&mut Word)) {
        let clues = self.scopes.iter_mut().map(|scope| &mut scope.clue);
        for value in clues.chain(self.pairs.iter_mut().flatten()) {
            if let Value::Constant(word) = value {
                visit(word);
            }
        }
    }

    pub(super) fn shrink(&mut self) -> usize {
        self.scopes.shrink_to_fit();
        self.pairs.shrink_to_fit();
        self.changes.shrink_to_fit();
        size_of_val(&self.scopes[..])
            + size_of_val(&self.pairs[..])
            + size_of_val(&self.changes[..])
    }
}
