//! From a formula to bytecode: [`lower`] to the instructions of [`ir`], then [`encode`].

mod branch;
mod builder;
mod encode;
mod form;
mod hint;
mod ir;
mod lower;
pub(crate) mod op;
mod scopes;
mod switch;

pub(crate) use encode::Program;
pub(crate) use switch::Switch;

pub(crate) fn compile(formula: vere_noun::Noun<'_>) -> Program {
    encode::encode(lower::lower(formula))
}
