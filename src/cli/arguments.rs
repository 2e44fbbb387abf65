//! The arguments that several subcommands share.

use std::ops::RangeInclusive;

use clap::Args;

use latrect_core::unstable::job::{Dialect, MAX_THREADS, Settings, number};
use latrect_core::{Engine, Error, Result};
use latrect_formats::typed::{bounded, one_or_two_sides, range, side, table_index};

#[derive(Args)]
#[command(next_help_heading = "Options for every command")]
pub(super) struct Common {
    /// Worker threads [default: every core, or fewer if memory is short]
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
    pub fn settings(&self) -> Settings {
        Settings {
            threads: self.threads,
            memory: self.memory,
            dialect: Dialect::Command,
            ..Settings::default()
        }
    }
}

/// Which rows of a table to compute, and how.
#[derive(Args)]
pub(super) struct RowChoice {
    /// The last index, up to 2^35, or a range such as 10..20
    #[arg(value_name = "N", value_parser = Ends::of_table, allow_negative_numbers = true)]
    ends: Ends,
    /// The first index [default: the sequence's first]
    #[arg(long, value_name = "A", value_parser = table_index, allow_hyphen_values = true)]
    from: Option<u64>,
    /// The algorithm: auto, staircase or sieve
    #[arg(long, default_value_t)]
    pub engine: Engine,
}

impl RowChoice {
    pub fn range(&self, first: u64) -> Result<RangeInclusive<u64>> {
        Ok(self.ends.first(self.from)?.unwrap_or(first)..=self.ends.last)
    }
}

/// `N` or `A..N`.
#[derive(Clone, Copy)]
pub(super) struct Ends {
    first: Option<u64>,
    pub last: u64,
}

impl Ends {
    pub fn parse(text: &str, index: fn(&str) -> Result<u64, String>) -> Result<Self, String> {
        if let Some(rows) = range(text, index)? {
            return Ok(Self { first: Some(*rows.start()), last: *rows.end() });
        }
        if let Ok((n, Some(k))) = one_or_two_sides(text, side) {
            return Err(format!(
                "write `latrect value {n}x{k}` for this grid, or `latrect table {n} --height {k}` \
                 for all up to it"
            ));
        }
        Ok(Self { first: None, last: index(text)? })
    }

    pub fn of_table(text: &str) -> Result<Self, String> {
        Self::parse(text, table_index)
    }

    /// The first index, if the range or `--from` gives one.
    pub fn first(self, from: Option<u64>) -> Result<Option<u64>> {
        match (self.first, from) {
            (Some(_), Some(_)) => {
                Err(Error::Invalid("a range has its first index; leave out --from".into()))
            }
            (_, Some(from)) if from > self.last => Err(Error::Invalid(format!(
                "--from {from} is above N = {}; lower it or raise N",
                self.last
            ))),
            (first, from) => Ok(first.or(from)),
        }
    }
}

fn thread_count(text: &str) -> Result<usize, String> {
    match bounded(text, MAX_THREADS as u64, "the limit is 1024 threads")? {
        0 => Err("at least 1 thread is needed".into()),
        threads => Ok(threads as usize),
    }
}
