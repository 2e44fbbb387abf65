//! `latrect verify`.

use std::path::PathBuf;

use super::outcome::Outcome;
use super::output::Output;
use super::progress;
use super::stderr::say;
use crate::verify::verify_each;
use latrect_core::unstable::job::Settings;
use latrect_core::{Error, Result, Sequence, U256};
use latrect_formats::printable;
use latrect_formats::typed::{height, modulus, offset};

const EXAMPLES: &str = "\
Examples:
  latrect verify b085582.txt
  latrect verify terms.csv.gz --sequence oblique
  latrect verify timings.tsv --column result
  latrect verify remainders.txt --mod 10^9+7
  latrect verify b085582.txt b113751.txt
  echo 0, 1, 10, 44, 130 | latrect verify -";

/// Recompute every value in files or stores, and exit 1 if any is wrong
#[derive(clap::Args)]
#[command(before_help = EXAMPLES)]
pub(super) struct VerifyArguments {
    /// A b-file, table, list, JSON or .absbp.xz, perhaps compressed; a store's folder; or - for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Any sequence of `table` [default: what a label or the file's name says, else rectangles]
    #[arg(long, value_name = "NAME")]
    sequence: Option<Sequence>,
    /// The column that holds the values: its name or JSON key, or its number from 1
    #[arg(long, value_name = "NAME|K")]
    column: Option<String>,
    /// The index of the first value, where the values have none
    #[arg(long, value_name = "A", value_parser = offset, allow_hyphen_values = true)]
    offset: Option<u64>,
    /// The values count on the n×K grids, as from `table --height K`
    #[arg(long, value_name = "K", value_parser = height, allow_hyphen_values = true)]
    height: Option<u64>,
    /// The values are remainders modulo M, as from `table --mod M`
    #[arg(long = "mod", value_name = "M", value_parser = modulus, allow_hyphen_values = true)]
    modulus: Option<U256>,
}

impl VerifyArguments {
    pub fn run(self, settings: Settings) -> Result<Outcome> {
        let Self { files, sequence, column, offset, height, modulus } = self;
        if files.iter().filter(|&file| file == "-").count() > 1 {
            return Err(Error::Invalid("standard input can be read only once; give - once".into()));
        }
        let results = verify_each(
            &files,
            &Settings { sequence, column, offset, height, modulus, ..settings },
        )?;
        progress::clear();
        let (mut text, mut is_wrong, mut failures) = (String::new(), false, Vec::new());
        for (file, result) in files.iter().zip(results) {
            let name = if files.len() > 1 {
                printable(&format!("{}: ", file.display()))
            } else {
                String::new()
            };
            match result {
                Ok(report) => {
                    for warning in &report.warnings {
                        say(format_args!("latrect: warning: {name}{warning}"));
                    }
                    text.extend(report.to_string().lines().map(|line| format!("{name}{line}\n")));
                    is_wrong |= !report.is_ok();
                }
                Err(error) if files.len() == 1 => return Err(error),
                Err(error) => {
                    text += &format!("{name}not checked\n");
                    failures.push(error);
                }
            }
        }
        let mut output = Output::open(None)?;
        let printed = output.write(text.as_bytes()).and_then(|()| output.finish());
        // The failure with the highest status comes last, and ends the run.
        failures.sort_by_key(|error| match error {
            Error::CheckFailed { .. } | Error::Inconsistent(_) => 0,
            Error::Invalid(_) => 1,
            Error::Cancelled => 3,
            _ => 2,
        });
        let worst = failures.pop();
        failures.iter().for_each(|error| say(format_args!("latrect: {error}")));
        // A closed pipe must not turn a wrong value into success.
        match worst {
            Some(error) => Err(error),
            None if is_wrong => Ok(Outcome::FoundWrong),
            None => printed.map(|()| Outcome::Done),
        }
    }
}
