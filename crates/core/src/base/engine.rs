//! The names of the table engines.

use std::fmt;
use std::str::FromStr;

use crate::base::error::{Error, Result};

/// The algorithm that computes the kernels of a table. Parses from its name in lower case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// The one with the least estimated time among those that fit the memory.
    #[default]
    Auto,
    /// The paper's rational staircase sums, in `O(N log² N)`, for `N ≤ 2^30`.
    Staircase,
    /// One squaring and one strided sum, in `O(N^1.5)` very cheap steps.
    Sieve,
}

impl fmt::Display for Engine {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Auto => "auto",
            Self::Staircase => "staircase",
            Self::Sieve => "sieve",
        })
    }
}

impl FromStr for Engine {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let is_named = |engine: &Self| engine.to_string().eq_ignore_ascii_case(text);
        [Self::Auto, Self::Staircase, Self::Sieve].into_iter().find(is_named).ok_or_else(|| {
            Error::Invalid(format!(
                "no engine is called {text:?}; choose from auto, staircase, sieve"
            ))
        })
    }
}
