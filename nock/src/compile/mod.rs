//! From a formula to bytecode: [`lower`] to the instructions of [`ir`], then [`encode`].
//!
//! A formula that proves hot is lowered again, by [`plan`], with what is known of its subject.

mod branch;
mod builder;
mod claims;
mod direct;
mod encode;
mod form;
mod hint;
pub(crate) mod ir;
mod lower;
pub(crate) mod op;
pub(crate) mod plan;
pub(crate) mod scopes;
mod shape;
mod switch;

pub(crate) use claims::{Guard, Place, peg};
pub(crate) use direct::{Arm, Knowledge};
pub(crate) use encode::Program;
pub(crate) use switch::Switch;

pub(crate) fn compile(formula: vere_noun::Noun<'_>) -> Program {
    encode::encode(lower::lower(formula))
}
