//! The jets of Hoon's library, other than crypto and floats.

mod brass_tiny;
mod ivory;
mod ivory_c_vere;
mod kernels;
mod limits;
mod lists_and_trees;
mod newer_kelvins;
mod numbers;
mod random;
mod support;
mod table;
mod text;
