//! Ships moved from and to C Vere.
