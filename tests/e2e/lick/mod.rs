//! Unix sockets for apps.
