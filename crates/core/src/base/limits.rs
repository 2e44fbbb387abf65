//! The limits of every run.

/// The largest `n` of a table, and the most entries of a [`grid`](crate::grid): `2^35`.
// The squaring's one prime is proved to hold its result up to here.
pub const MAX_TABLE_N: u64 = 1 << 35;

/// The largest `n` of a single value, and the greatest height: `2^48`.
pub const MAX_VALUE_N: u64 = 1 << 48;

/// The most worker threads of one call.
pub const MAX_THREADS: usize = 1024;
