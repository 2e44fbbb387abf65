//! The calls that users make. Each is planned first, and the plan can tell its needs or be run.

pub(crate) mod admission;
pub(crate) mod call;
pub(crate) mod grid;
pub(crate) mod indices;
pub(crate) mod kernels;
pub(crate) mod options;
pub(crate) mod remainder;
pub(crate) mod storage;
pub(crate) mod table;
pub(crate) mod value;
