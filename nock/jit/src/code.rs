//! A piece of executable memory, and the few things that all its functions are written with.

use std::collections::HashMap;

use cranelift_codegen::Context;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    AbiParam, Block, BlockArg, FuncRef, InstBuilder, MemFlagsData, SigRef, Signature, Value,
};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{FuncId, Module};

/// Address space for one unit, so that its functions lie within reach of each other's calls.
const ARENA_BYTES: usize = 4 << 20;
const PAGE_BYTES: usize = 4096;

/// Kept from one function to the next, for its allocations.
pub(crate) struct Scratch(Context, FunctionBuilderContext);

impl Default for Scratch {
    fn default() -> Scratch {
        Scratch(Context::new(), FunctionBuilderContext::new())
    }
}

pub(crate) struct Memory(Option<JITModule>);

impl Drop for Memory {
    #[allow(unsafe_code)]
    fn drop(&mut self) {
        // SAFETY: the machine drops a unit only when none of its code is running or can be entered.
        self.0
            .take()
            .into_iter()
            .for_each(|module| unsafe { module.free_memory() });
    }
}

/// A function of `words` words, to one word.
fn signature(convention: CallConv, words: usize) -> Signature {
    Signature {
        params: vec![AbiParam::new(I64); words],
        returns: vec![AbiParam::new(I64)],
        call_conv: convention,
    }
}

pub(crate) struct Code<'s> {
    module: JITModule,
    scratch: &'s mut Scratch,
    bytes: usize,
}

impl<'s> Code<'s> {
    pub(crate) fn new(isa: OwnedTargetIsa, scratch: &'s mut Scratch) -> Result<Code<'s>, String> {
        let arena =
            ArenaMemoryProvider::new_with_size(ARENA_BYTES).map_err(|error| error.to_string())?;
        let mut builder = JITBuilder::with_isa(isa, cranelift_module::default_libcall_names());
        builder.memory_provider(Box::new(arena));
        Ok(Code {
            module: JITModule::new(builder),
            scratch,
            bytes: 0,
        })
    }

    /// A function that only machine code calls, or with `is_for_rust`, one that only Rust does.
    pub(crate) fn declare(&mut self, words: usize, is_for_rust: bool) -> Result<FuncId, String> {
        let convention = match is_for_rust {
            true => self.module.isa().default_call_conv(),
            false => CallConv::Tail,
        };
        let declared = self
            .module
            .declare_anonymous_function(&signature(convention, words));
        declared.map_err(|error| error.to_string())
    }

    /// `write` is given the function's parameters, and may call any of `siblings`.
    pub(crate) fn define(
        &mut self,
        id: FuncId,
        siblings: &[FuncId],
        write: impl FnOnce(&mut Writer<'_>, &[Value]) -> Result<(), String>,
    ) -> Result<(), String> {
        let Scratch(context, building) = self.scratch;
        context.clear();
        context.func.signature = self
            .module
            .declarations()
            .get_function_decl(id)
            .signature
            .clone();
        let import = |&id: &FuncId| self.module.declare_func_in_func(id, &mut context.func);
        let mut writer = Writer {
            siblings: siblings.iter().map(import).collect(),
            builder: FunctionBuilder::new(&mut context.func, building),
            convention: self.module.isa().default_call_conv(),
            signatures: HashMap::new(),
        };
        let first = writer.builder.create_block();
        writer
            .builder
            .append_block_params_for_function_params(first);
        let parameters = writer.begin(first);
        if let Err(error) = write(&mut writer, &parameters) {
            *building = FunctionBuilderContext::new();
            return Err(error);
        }
        writer.builder.seal_all_blocks();
        writer.builder.finalize(self.module.target_config());
        self.module
            .define_function(id, context)
            .map_err(|error| format!("{error:?}"))?;
        self.bytes += context
            .compiled_code()
            .map_or(0, |code| code.code_buffer().len());
        Ok(())
    }

    /// Makes it executable, and gives the addresses of these functions and the memory it takes.
    pub(crate) fn finish<const N: usize>(
        mut self,
        ids: [FuncId; N],
    ) -> Result<([usize; N], usize, Memory), String> {
        self.module
            .finalize_definitions()
            .map_err(|error| error.to_string())?;
        let addresses = ids.map(|id| self.module.get_finalized_function(id) as usize);
        Ok((
            addresses,
            self.bytes.next_multiple_of(PAGE_BYTES),
            Memory(Some(self.module)),
        ))
    }
}

/// A block to go to, and its arguments.
#[derive(Clone)]
pub(crate) struct Edge(pub(crate) Block, pub(crate) Vec<BlockArg>);

impl Edge {
    pub(crate) fn new(block: Block, values: &[Value]) -> Edge {
        Edge(block, values.iter().map(|&value| value.into()).collect())
    }
}

impl From<Block> for Edge {
    fn from(block: Block) -> Edge {
        Edge(block, Vec::new())
    }
}

/// Writes one function, all of whose values are 64-bit words.
pub(crate) struct Writer<'f> {
    pub(crate) builder: FunctionBuilder<'f>,
    pub(crate) siblings: Vec<FuncRef>,
    convention: CallConv,
    signatures: HashMap<(CallConv, usize), SigRef>,
}

/// Nouns are not aligned, and no access can fault in a way that code could handle.
pub(crate) const MEMORY: MemFlagsData = MemFlagsData::new().with_notrap();

impl Writer<'_> {
    pub(crate) fn block(&mut self, parameters: usize) -> Block {
        let block = self.builder.create_block();
        (0..parameters).for_each(|_| _ = self.builder.append_block_param(block, I64));
        block
    }

    pub(crate) fn cold_block(&mut self, parameters: usize) -> Block {
        let block = self.block(parameters);
        self.builder.set_cold_block(block);
        block
    }

    /// Goes on writing in a block, and gives its parameters.
    pub(crate) fn begin(&mut self, block: Block) -> Vec<Value> {
        self.builder.switch_to_block(block);
        self.builder.block_params(block).to_vec()
    }

    pub(crate) fn word(&mut self, word: u64) -> Value {
        self.builder.ins().iconst(I64, word as i64)
    }

    pub(crate) fn plus(&mut self, value: Value, amount: u64) -> Value {
        match amount {
            0 => value,
            _ => self.builder.ins().iadd_imm_s(value, amount as i64),
        }
    }

    pub(crate) fn compare(&mut self, condition: IntCC, value: Value, word: u64) -> Value {
        self.builder.ins().icmp_imm_s(condition, value, word as i64)
    }

    pub(crate) fn load(&mut self, address: Value, offset: i32) -> Value {
        self.builder.ins().load(I64, MEMORY, address, offset)
    }

    pub(crate) fn load_at(&mut self, address: usize) -> Value {
        let address = self.word(address as u64);
        self.load(address, 0)
    }

    pub(crate) fn store(&mut self, value: Value, address: Value, offset: i32) {
        self.builder.ins().store(MEMORY, value, address, offset);
    }

    pub(crate) fn machine(&mut self) -> Value {
        self.builder.ins().get_pinned_reg(I64)
    }

    /// A field of the machine.
    pub(crate) fn field(&mut self, offset: i32) -> Value {
        let machine = self.machine();
        self.load(machine, offset)
    }

    pub(crate) fn set_field(&mut self, offset: i32, value: Value) {
        let machine = self.machine();
        self.store(value, machine, offset);
    }

    pub(crate) fn jump(&mut self, edge: &Edge) {
        self.builder.ins().jump(edge.0, &edge.1);
    }

    pub(crate) fn choose(&mut self, condition: Value, yes: &Edge, no: &Edge) {
        self.builder
            .ins()
            .brif(condition, yes.0, &yes.1, no.0, &no.1);
    }

    /// Takes the edge if the condition is `when`, and otherwise goes on.
    pub(crate) fn leave(&mut self, condition: Value, when: bool, edge: &Edge) {
        let next = self.block(0);
        match when {
            true => self.choose(condition, edge, &next.into()),
            false => self.choose(condition, &next.into(), edge),
        }
        self.begin(next);
    }

    pub(crate) fn give(&mut self, product: Value) {
        self.builder.ins().return_(&[product]);
    }

    fn signature(&mut self, convention: CallConv, words: usize) -> SigRef {
        let import = || self.builder.import_signature(signature(convention, words));
        *self
            .signatures
            .entry((convention, words))
            .or_insert_with(import)
    }

    /// Calls one of the machine's services.
    pub(crate) fn service(&mut self, address: usize, arguments: &[Value]) -> Value {
        let arguments = [&[self.machine()], arguments].concat();
        let (signature, address) = (
            self.signature(self.convention, arguments.len()),
            self.word(address as u64),
        );
        let call = self
            .builder
            .ins()
            .call_indirect(signature, address, &arguments);
        self.builder.inst_results(call)[0]
    }

    /// Calls machine code.
    pub(crate) fn call(&mut self, address: Value, arguments: &[Value]) -> Value {
        let signature = self.signature(CallConv::Tail, arguments.len());
        let call = self
            .builder
            .ins()
            .call_indirect(signature, address, arguments);
        self.builder.inst_results(call)[0]
    }

    pub(crate) fn tail_call(&mut self, address: Value, arguments: &[Value]) {
        let signature = self.signature(CallConv::Tail, arguments.len());
        self.builder
            .ins()
            .return_call_indirect(signature, address, arguments);
    }
}
