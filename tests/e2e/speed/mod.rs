//! Machine code and the compile cache change no answer, and a profile says where the time went.

mod cache;
mod profile;
mod tiers;

/// Bytecode, machine code for what is hot, and machine code for nearly all.
const TIERS: [&str; 3] = [" --no-jit", "", " --force-jit 2"];
