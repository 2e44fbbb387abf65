//! The checkpoint file of one value: a tally of its finished parts. `docs/values.md` has the format.

mod file;
mod keeper;
#[cfg(test)]
mod tests;
mod text;

pub use keeper::{CheckpointFile, Tally};
