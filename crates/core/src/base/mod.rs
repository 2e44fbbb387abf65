//! Errors, numbers, names and progress. This module uses nothing else in the crate.

pub(crate) mod damage;
pub(crate) mod dialect;
pub(crate) mod engine;
pub(crate) mod error;
pub(crate) mod limits;
pub(crate) mod meter;
pub(crate) mod needs;
pub(crate) mod notice;
pub(crate) mod number;
pub(crate) mod ranges;
pub(crate) mod sequence;
