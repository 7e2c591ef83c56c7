//! Pills, the boot sequence and the kernel's arms.
