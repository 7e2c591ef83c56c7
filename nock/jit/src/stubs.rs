//! The code that joins the interpreter to machine code.

use cranelift_codegen::ir::InstBuilder;
use vere_nock::native::{CRASHED, ENTRY_CODE_OFFSET, Layout, PENDING, Stubs};

use crate::code::Code;

/// The way into a formula takes a frame, a subject, an entry and a key.
pub(crate) const ENTRY_WORDS: usize = 4;

pub(crate) fn make(mut code: Code<'_>, layout: &Layout) -> Result<Stubs, String> {
    let enter = code.declare(4, true)?;
    code.define(enter, &[], |out, given| {
        let &[machine, frame, subject, address] = given else {
            unreachable!()
        };
        // Rust takes the pinned register to be one that a callee restores.
        let outer = out.machine();
        out.builder.ins().set_pinned_reg(machine);
        let product = out.call(address, &[frame, subject, address, address]);
        out.builder.ins().set_pinned_reg(outer);
        out.give(product);
        Ok(())
    })?;

    let pend = code.declare(ENTRY_WORDS, false)?;
    code.define(pend, &[], |out, given| {
        let &[_, subject, entry, _] = given else {
            unreachable!()
        };
        out.set_field(layout.pending_offset, entry);
        out.set_field(layout.pending_offset + 8, subject);
        let pending = out.word(PENDING.0);
        out.give(pending);
        Ok(())
    })?;

    let refill = code.declare(ENTRY_WORDS, false)?;
    code.define(refill, &[], |out, given| {
        let &[frame, subject, otherwise, key] = given else {
            unreachable!()
        };
        let (entry, no_arm) = (
            out.service(layout.services.refill, &[otherwise, key]),
            out.cold_block(0),
        );
        out.leave(entry, false, &no_arm.into());
        let address = out.load(entry, ENTRY_CODE_OFFSET);
        out.tail_call(address, &[frame, subject, entry, key]);
        out.begin(no_arm);
        let crashed = out.word(CRASHED.0);
        out.give(crashed);
        Ok(())
    })?;

    let ([enter, pend, refill], _, memory) = code.finish([enter, pend, refill])?;
    Ok(Stubs {
        enter,
        pend,
        refill,
        memory: Box::new(memory),
    })
}
