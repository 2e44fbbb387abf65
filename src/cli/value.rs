//! `latrect value`.

use std::path::PathBuf;

use super::dry_run::{self, Printed};
use super::indices::{self, Asked, Grid};
use super::interrupt;
use super::output::Output;
use super::terms::{TermArguments, TermWriter};
use crate::options::on_this_machine;
use latrect_core::unstable::calls::{Call, values_on_grids};
use latrect_core::unstable::job::Settings;
use latrect_core::{Error, Result, U256};
use latrect_formats::Format;

/// The rows that are held as text at a time.
const BLOCK: usize = 4096;

const EXAMPLES: &str = "\
Examples:
  latrect value 2^24
  latrect value 1920x1080
  latrect value 10..20
  seq 1000 1000 9000 | latrect value -
  latrect value 1e6 1e7 1e8 --sequence oblique --format csv
  latrect value 123456789 --store DIR
  latrect value 2^36 --checkpoint FILE --check";

/// Print single values F(n) or R(n, k), one a line, with no table up to n
#[derive(clap::Args)]
#[command(before_help = EXAMPLES)]
pub(super) struct ValueArguments {
    /// Indices up to 2^48, which share one table; ranges such as 10..20, with both ends; grids such
    /// as 1920x1080; or - to read any of these from standard input
    #[arg(value_name = "n", required = true, value_parser = indices::parse, allow_negative_numbers = true)]
    ns: Vec<Asked>,
    #[command(flatten)]
    terms: TermArguments,
    /// Read the values that the store DIR has, and compute the others
    #[arg(long, value_name = "DIR")]
    store: Option<PathBuf>,
    /// Keep the finished parts of one n in FILE, so that the same command goes on after a kill
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// Compute each value again by a second route, and exit with 1 on a difference
    #[arg(long)]
    check: bool,
    /// Print the time, memory and disk that this would take, as JSON, and do nothing
    #[arg(long)]
    dry_run: bool,
}

impl ValueArguments {
    pub fn run(self, settings: Settings) -> Result<()> {
        let (mut grids, path) = (indices::expand(self.ns)?, self.terms.output.as_deref());
        let has_grids = grids.iter().any(|(_, k)| k.is_some());
        if let Some(height) = self.terms.height {
            if has_grids {
                return Err(Error::Invalid("a grid n×k has its height; leave out --height".into()));
            }
            grids.iter_mut().for_each(|(_, k)| *k = Some(height));
        }
        let (sequence, writer) = self.terms.settle(Format::Plain, has_grids)?;
        let settings = Settings {
            sequence: Some(sequence),
            check: self.check,
            store_folder: self.store,
            checkpoint_file: self.checkpoint,
            ..settings
        };
        if self.dry_run {
            // A row has its sides, and a term near the square of their product.
            let digits = |&(n, k): &Grid| 3.0 * (n as f64 * k.unwrap_or(n) as f64 + 1.0).log10();
            let bytes = grids.iter().map(|grid| digits(grid) + writer.punctuation_bytes()).sum();
            return dry_run::run(
                &Call::values(&grids, &settings),
                &settings,
                Printed { path, bytes },
            );
        }
        // Hours of work must not end at an output that cannot be written.
        let output = Output::open(path)?;
        interrupt::wait_for_checkpoint(settings.checkpoint_file.is_some());
        let computed = values_on_grids(&grids, &on_this_machine(&settings)?);
        interrupt::wait_for_checkpoint(false);
        let print = |values: &[U256]| print(output, &writer, &grids, values);
        match computed {
            // If a single value cannot be printed, the error gives it.
            Ok(values) => print(&values).map_err(|failure| match values[..] {
                [value] => failure.after_finishing(value),
                _ => failure,
            }),
            Err(failure) => {
                if let Some(value) = failure.finished_value() {
                    // The failure's message has the value too.
                    let _ = print(&vec![value; grids.len()]);
                }
                Err(failure)
            }
        }
    }
}

fn print(mut output: Output, writer: &TermWriter, grids: &[Grid], values: &[U256]) -> Result<()> {
    let mut rows = (grids.iter().zip(values))
        .map(|(&(n, k), &value)| (n, writer.has_grids.then(|| k.unwrap_or(n)), value));
    let mut text = Vec::new();
    for done in (0..values.len()).step_by(BLOCK) {
        text.clear();
        let ends = [done == 0, done + BLOCK >= values.len()];
        writer.write(&mut text, ends, rows.by_ref().take(BLOCK));
        output.write(&text)?;
    }
    output.finish()
}
