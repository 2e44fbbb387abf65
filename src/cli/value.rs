//! `latrect value`.

use std::path::PathBuf;

use super::arguments::bounded;
use super::output::Output;
use crate::api::options::Options;
use crate::base::error::Result;
use crate::base::limits::MAX_VALUE_N;
use crate::base::sequence::Sequence;
use crate::files::format::Format;

const EXAMPLES: &str = "\
Examples:
  latrect value 2^24
  latrect value 1e6 1e7 1e8 --sequence oblique
  latrect value 123456789 --store DIR";

/// Print single values F(n), one a line, with no table up to n
#[derive(clap::Args)]
#[command(before_help = EXAMPLES)]
pub(super) struct Arguments {
    /// Indices up to 2^48, which share their work
    #[arg(value_name = "n", required = true, value_parser = index, allow_negative_numbers = true)]
    ns: Vec<u64>,
    /// rectangles (A085582), oblique (A113751) or nonsquare-quarter (A122225)
    #[arg(long, value_name = "NAME", default_value_t)]
    sequence: Sequence,
    /// Read the values that the store DIR has, and compute the others
    #[arg(long, value_name = "DIR")]
    store: Option<PathBuf>,
}

fn index(text: &str) -> Result<u64, String> {
    bounded(text, MAX_VALUE_N, "the limit of a single value is 2^48")
}

impl Arguments {
    pub fn run(self, options: Options) -> Result<()> {
        let values = crate::api::value::values(
            &self.ns,
            &Options { store: self.store, ..options.sequence(self.sequence) },
        )?;
        let mut output = Output::open(None)?;
        output.write_rows(&values, |text, _, values| {
            Format::Plain.write_rows(text, 0, values.iter().copied())
        })?;
        output.finish()
    }
}
