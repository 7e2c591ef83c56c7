//! The memory budget, compaction, and damaged snapshots.
