//! Arithmetic on direct atoms, with a way round for any others.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use vere_nock::jet::Math;
use vere_nock::native::{Reg, ScopeId};

use crate::code::Edge;
use crate::function::Emitter;

impl Emitter<'_, '_> {
    pub(crate) fn increment(&mut self, from: Reg, scope: ScopeId) -> Value {
        let (crash, noun) = (self.crash(scope, false), self.get(from));
        let (slow, join) = (self.out.cold_block(0), self.out.block(1));
        let sum = self.out.plus(noun, 1);
        let is_small = self
            .out
            .compare(IntCC::UnsignedLessThan, noun, i64::MAX as u64);
        self.out
            .choose(is_small, &Edge::new(join, &[sum]), &slow.into());
        self.out.begin(slow);
        let sum = self.try_service(self.unit.layout.services.increment, &[noun], &crash);
        self.out.jump(&Edge::new(join, &[sum]));
        self.out.begin(join)[0]
    }

    /// The product for direct atoms. It takes `slow` if they are not, or if it is not one.
    fn small(&mut self, math: Math, [left, right]: [Value; 2], slow: &Edge) -> Value {
        let out = &mut *self.out;
        // The top bit of this is set if anything is not a direct atom.
        let mut signs = out.builder.ins().bor(left, right);
        let mut compare = |no: IntCC| {
            let is_no = out.builder.ins().icmp(no, left, right);
            Some(out.builder.ins().uextend(I64, is_no))
        };
        let product = match math {
            Math::Lth => compare(IntCC::UnsignedGreaterThanOrEqual),
            Math::Lte => compare(IntCC::UnsignedGreaterThan),
            Math::Gth => compare(IntCC::UnsignedLessThanOrEqual),
            Math::Gte => compare(IntCC::UnsignedLessThan),
            Math::Div | Math::Mod => {
                out.leave(right, false, slow);
                None
            }
            Math::Add | Math::Sub | Math::Dec | Math::Mul => {
                let product = match math {
                    Math::Add => out.builder.ins().iadd(left, right),
                    Math::Sub => out.builder.ins().isub(left, right),
                    Math::Dec => out.plus(left, u64::MAX),
                    _ => {
                        let (product, overflows) = out.builder.ins().umul_overflow(left, right);
                        out.leave(overflows, true, slow);
                        product
                    }
                };
                signs = out.builder.ins().bor(signs, product);
                Some(product)
            }
        };
        let is_large = out.compare(IntCC::SignedLessThan, signs, 0);
        out.leave(is_large, true, slow);
        product.unwrap_or_else(|| match math {
            Math::Div => out.builder.ins().udiv(left, right),
            _ => out.builder.ins().urem(left, right),
        })
    }

    /// The way round is a call, so it alone saves and loads the registers that are needed later.
    pub(crate) fn math(
        &mut self,
        math: Math,
        operands: [Reg; 2],
        jet: u32,
        to: Reg,
        scope: ScopeId,
        position: usize,
    ) -> Value {
        let crash = self.crash(scope, false);
        let [left, right] = operands.map(|reg| self.get(reg));
        let later = &self.liveness.after[position];
        self.path
            .values
            .retain(|reg, _| *reg != to && later.contains(reg));
        let (kept, mut values): (Vec<Reg>, Vec<Value>) = self.path.values.iter().unzip();
        let (slow, join) = (self.out.cold_block(0), self.out.block(kept.len() + 1));
        values.push(self.small(math, [left, right], &slow.into()));
        self.out.jump(&Edge::new(join, &values));

        self.out.begin(slow);
        let quick = self.path.clone();
        let frame = self.push_frame(kept.iter().copied());
        let arguments = [
            frame,
            self.unit_address(),
            self.out.word(jet.into()),
            left,
            right,
        ];
        let product = self.try_service(self.unit.layout.services.math, &arguments, &crash);
        let mut values: Vec<Value> = kept.iter().map(|&reg| self.get(reg)).collect();
        values.push(product);
        self.out.jump(&Edge::new(join, &values));

        self.path = quick;
        let values = self.out.begin(join);
        self.path.values = kept.into_iter().zip(values.iter().copied()).collect();
        values[values.len() - 1]
    }
}
