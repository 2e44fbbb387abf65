//! The fifth floor: the public calls, and the options that they take.

pub(crate) mod grid;
pub(crate) mod options;
pub mod staircase;
pub(crate) mod table;
pub(crate) mod value;
pub(crate) mod verify;
