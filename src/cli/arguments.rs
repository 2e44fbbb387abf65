//! The arguments that several subcommands share.

use std::ops::RangeInclusive;

use clap::Args;

use crate::Options;
use latrect_core::Engine;
use latrect_core::MAX_TABLE_N;
use latrect_core::unstable::{Dialect, MAX_THREADS, number};
use latrect_core::{Error, Result};

#[derive(Args)]
#[command(next_help_heading = "Options for every command")]
pub(super) struct Common {
    /// Worker threads [default: every core]
    #[arg(long, global = true, value_name = "T", value_parser = thread_count, allow_hyphen_values = true)]
    threads: Option<usize>,
    /// A cap on memory, such as 8G [default: what the machine allows]
    #[arg(long, global = true, value_name = "SIZE", value_parser = number::parse_size, allow_hyphen_values = true)]
    memory: Option<u64>,
    /// Show no progress and no notices
    #[arg(short, long, global = true)]
    pub quiet: bool,
    /// Print progress as plain lines to standard error, even if that is no terminal
    #[arg(long, global = true)]
    pub status: bool,
    /// Print the elapsed time to standard error
    #[arg(long, global = true)]
    pub time: bool,
}

impl Common {
    pub fn options(&self) -> Options {
        Options {
            threads: self.threads,
            memory: self.memory,
            dialect: Dialect::Command,
            ..Options::new()
        }
    }
}

/// Which rows of a table to compute, and how.
#[derive(Args)]
pub(super) struct RowChoice {
    /// The last index, up to 2^35
    #[arg(value_name = "N", value_parser = table_index, allow_negative_numbers = true)]
    last: u64,
    /// The first index [default: the sequence's first]
    #[arg(long, value_name = "A", value_parser = table_index, allow_hyphen_values = true)]
    from: Option<u64>,
    /// The algorithm: auto, staircase or sieve
    #[arg(long, default_value_t)]
    pub engine: Engine,
}

impl RowChoice {
    pub fn range(&self, first: u64) -> Result<RangeInclusive<u64>> {
        match self.from {
            Some(from) if from > self.last => Err(Error::Invalid(format!(
                "--from {from} is above N = {}; lower it or raise N",
                self.last
            ))),
            from => Ok(from.unwrap_or(first)..=self.last),
        }
    }
}

/// A number up to `limit`, or else `refusal`.
pub(super) fn bounded(text: &str, limit: u64, refusal: &str) -> Result<u64, String> {
    match number::parse(text) {
        Ok(number) if number <= limit => Ok(number.wrapping_to()),
        Err(cause) if cause != number::TOO_LARGE => Err(cause),
        _ => Err(format!("{}; {refusal}", number::TOO_LARGE)),
    }
}

/// A number, or the two sides of a grid as in `1920x1080`.
pub(super) fn one_or_two_sides(
    text: &str,
    side: fn(&str) -> Result<u64, String>,
) -> Result<(u64, Option<u64>), String> {
    let is_hexadecimal =
        |digits: &str| digits.len() > 1 && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
    if text.strip_prefix("0x").is_some_and(is_hexadecimal) {
        return Err("hexadecimal is not read; for an empty grid, put the 0 last".into());
    }
    match text.split(['x', 'X', '×']).collect::<Vec<_>>()[..] {
        [n] => Ok((side(n)?, None)),
        [n, k] if !n.is_empty() && !k.is_empty() => Ok((side(n)?, Some(side(k)?))),
        _ => {
            Err("write a whole number such as 1000000, or a grid's two sides as in 1920x1080"
                .into())
        }
    }
}

pub(super) fn table_index(text: &str) -> Result<u64, String> {
    bounded(text, MAX_TABLE_N, "the limit of a table is 2^35, and `latrect value` goes to 2^48")
}

fn thread_count(text: &str) -> Result<usize, String> {
    match bounded(text, MAX_THREADS as u64, "the limit is 1024 threads")? {
        0 => Err("at least 1 thread is needed".into()),
        threads => Ok(threads as usize),
    }
}
