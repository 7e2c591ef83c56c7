//! Ships talking to each other.
