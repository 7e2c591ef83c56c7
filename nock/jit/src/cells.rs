//! Making cells, reading them, and testing nouns.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use vere_nock::native::{Label, NO_TAG, Reg, ScopeId, Test};
use vere_noun::raw::{CELL_BYTES, Word};

use crate::code::{Edge, MEMORY};
use crate::function::Emitter;

/// Where a cell has its head and its tail, after its mug.
const HALVES: [i32; 2] = [4, 12];
/// As signed numbers, the words of cells are those below this.
const FIRST_NON_CELL: u64 = 0b11 << 62;
/// What is read in place of an atom's head, so that taking a tag needs no branch.
static UNTAGGED: Word = NO_TAG;

/// Cells made one after another, for which the heap's top is read and written once.
pub(crate) struct Batch {
    top: Value,
    first_word: Value,
    first_address: Value,
    bytes: u64,
}

impl Emitter<'_, '_> {
    fn address(&mut self, cell: Value) -> Value {
        let cells = self.out.word(self.unit.layout.cells);
        self.out.builder.ins().iadd(cells, cell)
    }

    fn is_cell(&mut self, noun: Value) -> Value {
        self.out
            .compare(IntCC::SignedLessThan, noun, FIRST_NON_CELL)
    }

    /// The heap has a margin past its limit for what a function makes between two safe points.
    pub(crate) fn cons(&mut self, to: Reg, halves: [Value; 2]) {
        let mut batch = self.batch.take().unwrap_or_else(|| {
            let top = self.out.field(self.unit.layout.heap_top_offset);
            let first_word = self.out.plus(top, Word::cell_at(0).0);
            Batch {
                top,
                first_word,
                first_address: self.address(first_word),
                bytes: 0,
            }
        });
        let (no_mug, offset) = (self.out.builder.ins().iconst(I32, 0), batch.bytes as i32);
        self.out
            .builder
            .ins()
            .store(MEMORY, no_mug, batch.first_address, offset);
        for (half, field) in halves.into_iter().zip(HALVES) {
            self.out.store(half, batch.first_address, offset + field);
        }
        let cell = self.out.plus(batch.first_word, batch.bytes);
        batch.bytes += CELL_BYTES;
        self.batch = Some(batch);
        self.set(to, cell);
        self.path.cells.insert(to);
        self.path.owes_pause |= self.path.has_called;
    }

    pub(crate) fn end_batch(&mut self) {
        if let Some(batch) = self.batch.take() {
            let top = self.out.plus(batch.top, batch.bytes);
            self.out.set_field(self.unit.layout.heap_top_offset, top);
        }
    }

    pub(crate) fn axis(&mut self, from: Reg, axis: u64, sure: u8, scope: ScopeId) -> Value {
        let steps = axis.ilog2();
        let sure = u32::from(sure).max(self.path.cells.contains(&from).into());
        let crash = (sure < steps).then(|| self.crash(scope, true));
        let (mut noun, cells) = (self.get(from), self.out.word(self.unit.layout.cells));
        for step in 0..steps {
            if let Some(crash) = crash.as_ref().filter(|_| step >= sure) {
                let is_cell = self.is_cell(noun);
                self.out.leave(is_cell, false, crash);
            }
            let address = self.out.builder.ins().iadd(cells, noun);
            noun = self
                .out
                .load(address, HALVES[(axis >> (steps - 1 - step) & 1) as usize]);
        }
        self.path.cells.insert(from);
        noun
    }

    pub(crate) fn tag(&mut self, to: Reg, from: Reg) {
        let noun = self.get(from);
        let mut address = self.address(noun);
        if !self.path.cells.contains(&from) {
            let is_cell = self.is_cell(noun);
            let untagged = self
                .out
                .word(std::ptr::from_ref(&UNTAGGED) as u64 - HALVES[0] as u64);
            address = self.out.builder.ins().select(is_cell, address, untagged);
        }
        let tag = self.out.load(address, HALVES[0]);
        self.set(to, tag);
        self.path.tags.insert(to, from);
    }

    pub(crate) fn cell_loobean(&mut self, reg: Reg) -> Value {
        let noun = self.get(reg);
        let is_atom = self
            .out
            .compare(IntCC::SignedGreaterThanOrEqual, noun, FIRST_NON_CELL);
        self.out.builder.ins().uextend(I64, is_atom)
    }

    fn equal(&mut self, left: Value, right: Value, yes: &Edge, no: &Edge) {
        let is_same = self.out.builder.ins().icmp(IntCC::Equal, left, right);
        self.out.leave(is_same, true, yes);
        let both = self.out.builder.ins().band(left, right);
        let (are_allocated, slow) = (
            self.out.compare(IntCC::SignedLessThan, both, 0),
            self.out.cold_block(0),
        );
        self.out.choose(are_allocated, &slow.into(), no);
        self.out.begin(slow);
        let differ = self
            .out
            .service(self.unit.layout.services.equal, &[left, right]);
        self.out.choose(differ, no, yes);
    }

    pub(crate) fn equal_loobean(&mut self, left: Reg, right: Reg) -> Value {
        let (left, right, join) = (self.get(left), self.get(right), self.out.block(1));
        let [yes, no] = [0, 1].map(|loobean| Edge::new(join, &[self.out.word(loobean)]));
        self.equal(left, right, &yes, &no);
        self.out.begin(join)[0]
    }

    pub(crate) fn branch(&mut self, test: Test, when: bool, target: Label, scope: ScopeId) {
        let (Test::Yes(reg)
        | Test::Cell(reg)
        | Test::Equal(reg, _)
        | Test::Is(reg, _)
        | Test::Tagged(reg, _)
        | Test::Same(reg, _)) = test;
        let noun = self.get(reg);
        // What is a cell if the test passes.
        let cell = match test {
            Test::Cell(_) | Test::Tagged(..) => Some(reg),
            Test::Is(_, tag) if tag != NO_TAG => self.path.tags.get(&reg).copied(),
            _ => None,
        };
        let other = match test {
            Test::Equal(_, other) => Some(self.get(other)),
            Test::Is(_, other) | Test::Same(_, other) | Test::Tagged(_, other) => {
                Some(self.constant(other))
            }
            _ => None,
        };
        let (taken, next) = (self.edge(target, cell.filter(|_| when)), self.out.block(0));
        let crash = matches!(test, Test::Yes(_)).then(|| self.crash(scope, true));
        let (yes, no) = if when {
            (taken, next.into())
        } else {
            (next.into(), taken)
        };
        match (test, other, crash) {
            (Test::Yes(_), _, Some(crash)) => {
                self.out.leave(noun, false, &yes);
                let is_no = self.out.compare(IntCC::Equal, noun, 1);
                self.out.choose(is_no, &no, &crash);
            }
            (Test::Equal(..), Some(other), _) => self.equal(noun, other, &yes, &no),
            (Test::Is(_, constant), Some(other), _) if !constant.is_direct() => {
                self.equal(noun, other, &yes, &no)
            }
            (Test::Tagged(..), Some(tag), _) => {
                let is_cell = self.is_cell(noun);
                self.out.leave(is_cell, false, &no);
                let address = self.address(noun);
                let head = self.out.load(address, HALVES[0]);
                let is_it = self.out.builder.ins().icmp(IntCC::Equal, head, tag);
                self.out.choose(is_it, &yes, &no);
            }
            (_, Some(other), _) => {
                let is_it = self.out.builder.ins().icmp(IntCC::Equal, noun, other);
                self.out.choose(is_it, &yes, &no);
            }
            _ => {
                let is_cell = self.is_cell(noun);
                self.out.choose(is_cell, &yes, &no);
            }
        }
        self.out.begin(next);
        self.path.cells.extend(cell.filter(|_| !when));
    }
}
