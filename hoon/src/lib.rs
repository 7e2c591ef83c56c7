//! A compiler for Hoon.
