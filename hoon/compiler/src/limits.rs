//! How deep and how long the compiler may go. Every recursive function takes a step here first.

use std::thread;

use crate::error::{Fault, Outcome};

pub(crate) const SOURCE_BYTES: usize = 16 << 20;
/// Expressions within expressions. Each line of a chain of `=/` is within the last.
pub(crate) const NESTING: u32 = 50_000;
/// Arms whose types wait on one another, and wet arms that call one another.
pub(crate) const OPEN_ARMS: usize = 2_000;

const BASE_STEPS: u64 = 20_000_000;
const STEPS_PER_BYTE: u64 = 1_000;
const LONG_STEP: usize = 16;

/// Address space only: a page is used when recursion reaches it.
const STACK_BYTES: usize = 512 << 20;
/// Kept for what takes no steps, such as dropping a syntax tree.
const SPARE_STACK_BYTES: usize = 128 << 20;

#[derive(Default)]
pub(crate) struct Budget {
    steps: u64,
    stack_top: usize,
}

fn stack_address() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr()
}

impl Budget {
    /// Must be made near the top of [`on_large_stack`].
    pub(crate) fn new(source_bytes: usize) -> Budget {
        Budget {
            steps: BASE_STEPS + STEPS_PER_BYTE * source_bytes as u64,
            stack_top: stack_address(),
        }
    }

    #[inline]
    pub(crate) fn step(&mut self) -> Outcome<()> {
        self.spend(1)
    }

    /// A step that makes code or shapes, and so takes more time and keeps some memory.
    #[inline]
    pub(crate) fn long_step(&mut self) -> Outcome<()> {
        self.spend(LONG_STEP)
    }

    #[inline]
    pub(crate) fn spend(&mut self, steps: usize) -> Outcome<()> {
        self.steps = self.steps.saturating_sub(steps as u64);
        let depth = self.stack_top.abs_diff(stack_address());
        if self.steps == 0 || depth > STACK_BYTES - SPARE_STACK_BYTES {
            return Err(self.spent());
        }
        Ok(())
    }

    #[cold]
    fn spent(&self) -> Fault {
        let title = match self.steps {
            0 => "the compiler's limit of work is reached",
            _ => "the compiler's limit of depth is reached",
        };
        Fault::new(title).note("a type that never converges does this; cast the arm with ^-")
    }

    /// Allows a little more work, to explain a failure.
    pub(crate) fn for_message(&mut self) {
        self.steps = 1_000_000;
    }
}

pub(crate) fn on_large_stack<T: Send>(work: impl FnOnce() -> Outcome<T> + Send) -> Outcome<T> {
    thread::scope(|scope| {
        let thread = thread::Builder::new().name("hoon".into());
        let thread = thread.stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let thread = thread
            .map_err(|error| Fault::new(format!("cannot start the compiler's thread: {error}")))?;
        thread
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
