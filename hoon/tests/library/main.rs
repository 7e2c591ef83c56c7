//! The standard library against its jets, and against real Hoon's.

mod ivory_agrees;
mod jets_equal_their_hoon;
mod samples;
