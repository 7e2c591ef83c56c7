//! The bytecode: 64-bit words, each instruction an [`Op`] and then the words that its kind names.
//!
//! In the comments `a`, `b` and `c` are the op's fields, registers unless said otherwise. A jump's
//! distance is in words, from the op. A path is an axis read from its low bit up.

/// What an instruction does.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(u8)]
pub(crate) enum Kind {
    /// a = noun. Then: noun.
    Constant,
    /// a = b.
    Move,
    /// a = -.b.
    Head,
    /// a = +.b.
    Tail,
    /// a = b at path c.
    Path,
    /// a = b at path. Then: path.
    LongPath,
    /// a = b at an axis that is not direct. Then: axis.
    HugeAxis,
    /// a = [b c].
    Cons,
    /// a = [noun b]. Then: noun.
    ConsHead,
    /// a = [b noun]. Then: noun.
    ConsTail,
    /// a = b, with c at axis. Then: axis.
    Edit,
    /// a = +(b).
    Increment,
    /// a = .?(b).
    IsCell,
    /// a = =(b c).
    Equal,
    /// Jump by c.
    Jump,
    /// The branches jump by c if the result of their test is `flag`. This one tests a loobean, a.
    BranchYes,
    /// Whether a is a cell.
    BranchCell,
    /// Whether a equals b.
    BranchEqual,
    /// Whether a is a direct atom. Then: atom.
    BranchAtom,
    /// Whether a equals a noun. Then: noun.
    BranchNoun,
    /// Whether a is a cell with a tag. Then: tag.
    BranchTagged,
    /// Jump by a, or by its head if `flag`. Then: the address of a [`Switch`](super::Switch).
    Switch,
    /// Run formula b on a. Each call is followed by a [`Site`].
    Evaluate,
    /// Run an arm of a.
    Kick,
    /// Run an arm of a, with sample b.
    Slam,
    /// Run an arm of a, with sample [b c].
    SlamPair,
    /// Return a.
    Return,
    /// Then: noun.
    ReturnConstant,
    Crash,
    /// a = the namespace at b.
    Scry,
    /// Look up subject b in the [`Span`] `flag`; on a hit jump by c. Then: formula.
    Recall,
    /// Store product c for subject b, likewise. Then: formula.
    Remember,
    /// Empty the table of [`Span::Builds`].
    ForgetBuilds,
    /// Start the [`Watch`] `flag` on a. Then: the formula of the body.
    Watch,
    /// End the latest watch.
    Unwatch,
    /// Register core a. Then: clue, the registration that it last had.
    Register,
    /// A `Register` that has nothing more to do.
    Registered,
    /// Register core a with clue b.
    RegisterComputed,
    /// Print a.
    Slog,
    /// a = the time.
    StartClock,
    /// Print the time since a, with clue b.
    StopClock,
    /// The way into a gate that may have a jet: see [`Prelude`].
    JetGate,
    /// The way into any arm that may have a jet.
    Jet,
    /// The way into a formula that counts calls, until it becomes `Native`.
    Count,
    /// Run the formula's machine code.
    Native,
    /// The last four are only returned to, and end frames that the machine itself pushes.
    Exit,
    EndVirtual,
    EndScry,
    EndCached,
}

/// How long a `%memo` hint asks for its product to be remembered.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Span {
    /// Until the computation ends.
    Event,
    /// No hint asks for this: see [`Machine::keep_compilations`](crate::Machine::keep_compilations).
    Compilations,
    /// Across events and restarts.
    Lasting,
    /// The same, for Clay's builds, until a `%drop`.
    Builds,
}

impl Span {
    pub(crate) const ALL: [Span; 4] =
        [Span::Event, Span::Compilations, Span::Lasting, Span::Builds];
}

/// The hints that hold for as long as their body runs.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Watch {
    Loop,
    Jinx,
    Spin,
}

impl Watch {
    pub(crate) const ALL: [Watch; 3] = [Watch::Loop, Watch::Jinx, Watch::Spin];
}

#[derive(Clone, Copy, Debug)]
#[repr(C, align(8))]
pub(crate) struct Op {
    pub(crate) kind: Kind,
    pub(crate) flag: u8,
    pub(crate) a: u16,
    pub(crate) b: u16,
    pub(crate) c: u16,
}

impl Op {
    pub(crate) const fn new(kind: Kind, a: u16, b: u16, c: u16) -> Op {
        Op {
            kind,
            flag: 0,
            a,
            b,
            c,
        }
    }

    pub(crate) const fn bits(self) -> u64 {
        self.kind as u64
            | (self.flag as u64) << 8
            | (self.a as u64) << 16
            | (self.b as u64) << 32
            | (self.c as u64) << 48
    }
}

/// What a call remembers of its last callee.
#[repr(C)]
pub(crate) struct Site {
    /// The battery, or the formula. Only an old noun is kept here: it moves only in a full
    /// collection, which empties every site.
    pub(crate) key: vere_noun::raw::Word,
    pub(crate) entry: *mut Op,
    /// How far the callee's frame lies above the caller's; 0 for a tail call.
    pub(crate) advance: u32,
    /// The arm, or 0 for Nock 2.
    pub(crate) axis: u32,
}

pub(crate) const CALL_WORDS: usize = 1 + size_of::<Site>() / 8;

/// A way into a program, for the interpreter and for machine code.
#[repr(C)]
pub(crate) struct Entry {
    pub(crate) op: Op,
    /// The machine code to call. Where there is none, a stub that hands over to the interpreter.
    pub(crate) native: usize,
}

pub(crate) const ENTRY_WORDS: usize = size_of::<Entry>() / 8;

/// The start of every program. Calls to an arm with no jet go straight to `start`, or with no
/// machine code to be had, past it.
#[repr(C)]
pub(crate) struct Prelude {
    pub(crate) gate: Entry,
    pub(crate) arm: Entry,
    /// The program's place in the machine's table.
    pub(crate) code: usize,
    /// A gate with this context, an old noun as in a [`Site`], is known to have the jet `run`.
    pub(crate) context: vere_noun::raw::Word,
    pub(crate) run: Option<crate::jet::Pure>,
    pub(crate) math: Option<crate::jet::Math>,
    /// The calls that are left before the machine next asks whether to compile the formula.
    pub(crate) countdown: u32,
    pub(crate) start: Entry,
}

impl Prelude {
    /// The prelude whose `arm` is at this address.
    #[inline(always)]
    pub(crate) fn of_arm(arm: *mut Op) -> *mut Prelude {
        arm.wrapping_byte_sub(std::mem::offset_of!(Prelude, arm))
            .cast()
    }

    /// The prelude whose `start` is at this address.
    #[inline(always)]
    pub(crate) fn of_start(start: *mut Op) -> *mut Prelude {
        start
            .wrapping_byte_sub(std::mem::offset_of!(Prelude, start))
            .cast()
    }
}

pub(crate) const PRELUDE_WORDS: usize = size_of::<Prelude>() / 8;
