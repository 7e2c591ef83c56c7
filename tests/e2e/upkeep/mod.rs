//! Pruning, checking, backing up and repairing a pier.
