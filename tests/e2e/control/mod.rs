//! The control socket, and running unattended.
