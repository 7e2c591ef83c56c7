//! Clay's mounts.
