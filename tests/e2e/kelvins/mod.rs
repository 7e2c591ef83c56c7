//! Kernels from zuse 411 to 408, and the pills that we build.
