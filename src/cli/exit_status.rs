//! The exit statuses of `latrect` and of `python -m latrect.cluster`. Success is 0.

/// A check found a wrong value or a damaged store, or a self-check failed twice.
pub const WRONG: u8 = 1;
/// The arguments or the input are bad, or pass a limit.
pub const INVALID: u8 = 2;
/// The run failed, or the machine cannot hold it.
pub const FAILED: u8 = 3;
/// Ctrl-C stopped the run, where a process cannot die by a signal.
pub const INTERRUPTED: u8 = 130;
