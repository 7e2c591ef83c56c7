//! Real ships, against mocks of Azimuth and of a galaxy. Every server is the test's own.

mod birth;
mod k408;
mod keys;
mod network;
mod stale;
