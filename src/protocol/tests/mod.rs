//! Protocols that exist only for the tests of several modules.

pub(crate) mod highest;
