//! Packets, lanes and routing for Ames, with no sockets or clock.
