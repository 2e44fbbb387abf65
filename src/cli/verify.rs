//! `latrect verify`.

use std::path::PathBuf;

use super::arguments::bounded;
use super::outcome::Outcome;
use super::output::Output;
use super::progress;
use super::stderr::say;
use crate::api::options::Options;
use crate::base::error::Result;
use crate::base::limits::MAX_VALUE_N;
use crate::base::sequence::Sequence;

const EXAMPLES: &str = "\
Examples:
  latrect verify b085582.txt
  latrect verify terms.csv.gz --sequence oblique
  latrect verify timings.tsv --column result
  echo 0, 1, 10, 44, 130 | latrect verify -";

/// Recompute every value in a file or a store, and exit 1 if any is wrong
#[derive(clap::Args)]
#[command(before_help = EXAMPLES)]
pub(super) struct Arguments {
    /// A b-file, table, list, JSON or .absbp.xz, perhaps compressed; a store's folder; or - for standard input
    file: PathBuf,
    /// rectangles, oblique or nonsquare-quarter [default: what a label or the file's name says, else rectangles]
    #[arg(long, value_name = "NAME")]
    sequence: Option<Sequence>,
    /// The column that holds the values: its name or JSON key, or its number from 1
    #[arg(long, value_name = "NAME|K")]
    column: Option<String>,
    /// The index of the first value, where the values have none
    #[arg(long, value_name = "A", value_parser = offset, allow_hyphen_values = true)]
    offset: Option<u64>,
}

fn offset(text: &str) -> Result<u64, String> {
    bounded(text, MAX_VALUE_N, "the limit of an index is 2^48")
}

impl Arguments {
    pub fn run(self, options: Options) -> Result<Outcome> {
        let Self { sequence, column, offset, .. } = self;
        let options = Options { sequence, column, offset, ..options };
        let report = if self.file.as_os_str() == "-" {
            crate::api::verify::verify_reader(std::io::stdin(), &options)?
        } else {
            crate::api::verify::verify(&self.file, &options)?
        };
        progress::clear();
        report.warnings.iter().for_each(|warning| say(format_args!("latrect: warning: {warning}")));
        let mut output = Output::open(None)?;
        let printed = output.write(format!("{report}\n").as_bytes()).and_then(|()| output.finish());
        // A closed pipe must not turn a wrong value into success.
        if report.is_ok() { printed.map(|()| Outcome::Done) } else { Ok(Outcome::FoundWrong) }
    }
}
