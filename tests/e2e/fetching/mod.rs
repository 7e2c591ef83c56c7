//! Outbound HTTP: Iris, and pills by URL.
