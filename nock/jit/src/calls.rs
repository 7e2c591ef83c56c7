//! Calls: to the unit's own functions, to jets, and through sites to any other code.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{FuncRef, InstBuilder, Value};
use vere_nock::native::{Callee, ENTRY_CODE_OFFSET, PENDING, Reg, ScopeId, Site, TURN_SHIFT};

use crate::code::Edge;
use crate::function::Emitter;
use crate::path::slot_offset;

/// What is called. Its arguments follow the frame.
enum Target {
    Sibling(FuncRef),
    Code(Value),
    Service(usize),
}

impl Emitter<'_, '_> {
    /// Saves the registers, and gives a frame above them. No value can be used after the call.
    pub(crate) fn push_frame(&mut self, later: impl Iterator<Item = Reg>) -> Value {
        later.for_each(|reg| _ = self.save(reg));
        let slots = self.path.slots.len();
        let word = self.out.word(slots as u64);
        self.out.store(word, self.frame, slot_offset(slots));
        self.path.values.clear();
        (self.path.has_called, self.path.owes_pause) = (true, false);
        self.out.plus(self.frame, slot_offset(slots + 1) as u64)
    }

    fn through_site(&mut self, subject: Value, key: Value) -> (Target, Vec<Value>) {
        let site = self
            .out
            .word((self.unit.job.sites + size_of::<Site>() * self.unit.sites) as u64);
        self.unit.sites += 1;
        let known = self.out.load(site, offset_of!(Site, key) as i32);
        let entry = self.out.load(site, offset_of!(Site, entry) as i32);
        let otherwise = self.out.plus(site, offset_of!(Site, otherwise) as u64);
        let is_known = self.out.builder.ins().icmp(IntCC::Equal, known, key);
        let entry = self.out.builder.ins().select(is_known, entry, otherwise);
        (
            Target::Code(self.out.load(entry, ENTRY_CODE_OFFSET)),
            vec![subject, entry, key],
        )
    }

    fn prepare(&mut self, callee: Callee, scope: ScopeId) -> Result<(Target, Vec<Value>), String> {
        let services = self.unit.layout.services;
        Ok(match callee {
            Callee::Formula { subject, formula } => {
                let (subject, formula) = (self.get(subject), self.get(formula));
                self.through_site(subject, formula)
            }
            Callee::Arm { core, .. } => {
                let (battery, core) = (self.axis(core, 2, 0, scope), self.get(core));
                self.through_site(core, battery)
            }
            Callee::Function { index, arguments } => {
                let given = &self.function.arguments[arguments as usize];
                let needed = self.unit.liveness[index as usize].parameters.iter();
                let values = needed
                    .map(|&parameter| self.get(given[usize::from(parameter)]))
                    .collect();
                (Target::Sibling(self.out.siblings[index as usize]), values)
            }
            Callee::Jet { jet, core } => (
                Target::Service(services.jet),
                vec![
                    self.unit_address(),
                    self.out.word(jet.into()),
                    self.get(core),
                ],
            ),
            Callee::Gate {
                jet,
                sample,
                context,
            } => {
                let values = vec![
                    self.unit_address(),
                    self.out.word(jet.into()),
                    self.get(sample),
                    self.get(context),
                ];
                (Target::Service(services.gate), values)
            }
            Callee::Slam { .. } => return Err("a slam is only for bytecode".into()),
        })
    }

    /// A call that returns here. Its product is to go in `to`.
    pub(crate) fn call(
        &mut self,
        callee: Callee,
        to: Option<Reg>,
        scope: ScopeId,
        position: usize,
    ) -> Result<Value, String> {
        let crash = self.crash(scope, false);
        let (target, mut arguments) = self.prepare(callee, scope)?;
        let later = self.liveness.after[position].iter().copied();
        let frame = self.push_frame(later.filter(|&reg| Some(reg) != to));
        arguments.insert(0, frame);
        let result = match target {
            Target::Service(service) => return Ok(self.try_service(service, &arguments, &crash)),
            Target::Code(address) => self.out.call(address, &arguments),
            Target::Sibling(function) => {
                let call = self.out.builder.ins().call(function, &arguments);
                self.out.builder.inst_results(call)[0]
            }
        };
        let (unsettled, join) = (self.out.cold_block(0), self.out.block(1));
        let is_product = self.out.compare(IntCC::UnsignedLessThan, result, PENDING.0);
        self.out
            .choose(is_product, &Edge::new(join, &[result]), &unsettled.into());
        self.out.begin(unsettled);
        // Worked out again, so that it need not be kept across the call.
        let frame = self
            .out
            .plus(self.frame, slot_offset(self.path.slots.len() + 1) as u64);
        let product = self
            .out
            .service(self.unit.layout.services.settle, &[frame, result]);
        let is_product = self
            .out
            .compare(IntCC::UnsignedLessThan, product, PENDING.0);
        self.out
            .choose(is_product, &Edge::new(join, &[product]), &crash);
        Ok(self.out.begin(join)[0])
    }

    pub(crate) fn tail_call(
        &mut self,
        callee: Callee,
        scope: ScopeId,
        position: usize,
    ) -> Result<(), String> {
        let is_loop =
            matches!(callee, Callee::Function { index, .. } if index as usize == self.index);
        if self.first_frame.is_some() && !is_loop {
            // If the callee crashes, this function has the frames of its turns to add.
            let product = self.call(callee, None, scope, position)?;
            self.out.give(product);
            return Ok(());
        }
        let (target, mut arguments) = self.prepare(callee, scope)?;
        arguments.insert(0, self.frame);
        if scope != 0 {
            let stop = self.stop(scope);
            let turn = self.out.word((stop as u64) << TURN_SHIFT);
            self.out.store(turn, self.frame, 0);
            arguments[0] = self.out.plus(self.frame, 8);
        }
        match target {
            _ if is_loop => self.out.jump(&Edge::new(self.head, &arguments)),
            Target::Code(address) => self.out.tail_call(address, &arguments),
            Target::Sibling(function) => {
                _ = self.out.builder.ins().return_call(function, &arguments)
            }
            Target::Service(_) => return Err("a jet is never called in tail position".into()),
        }
        Ok(())
    }
}
