//! `latrect value`.

use std::path::PathBuf;

use super::dry_run::{self, Printed};
use super::indices::{self, Asked};
use super::interrupt;
use super::output::Output;
use crate::options::on_this_machine;
use latrect_core::Result;
use latrect_core::Sequence;
use latrect_core::U256;
use latrect_core::unstable::Settings;
use latrect_core::unstable::{Call, values_on_grids};
use latrect_formats::Format;

const EXAMPLES: &str = "\
Examples:
  latrect value 2^24
  latrect value 1920x1080
  latrect value 10..20
  seq 1000 1000 9000 | latrect value -
  latrect value 1e6 1e7 1e8 --sequence oblique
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
    /// rectangles (A085582), oblique (A113751), nonsquare-quarter (A122225) or triangle (A289832);
    /// or steps of Euclid's algorithm: euclid-remainders (A049817), euclid-divisions (A049826),
    /// euclid-total (A367690), euclid-lower (A367892) or euclid-upper (A367954)
    #[arg(long, value_name = "NAME", default_value_t)]
    sequence: Sequence,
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
        let ns = indices::expand(self.ns)?;
        let settings = Settings {
            sequence: Some(self.sequence),
            check: self.check,
            store_folder: self.store,
            checkpoint_file: self.checkpoint,
            ..settings
        };
        if self.dry_run {
            return dry_run::run(&Call::values(&ns, &settings), &settings, Printed::default());
        }
        interrupt::wait_for_checkpoint(settings.checkpoint_file.is_some());
        let computed = values_on_grids(&ns, &on_this_machine(&settings)?);
        interrupt::wait_for_checkpoint(false);
        match computed {
            Ok(values) => print(&values),
            Err(failure) => {
                if let Some(value) = failure.finished_value() {
                    // The failure's message has the value too.
                    let _ = print(&vec![value; ns.len()]);
                }
                Err(failure)
            }
        }
    }
}

/// If a single value cannot be printed, the error gives it.
fn print(values: &[U256]) -> Result<()> {
    let printed = Output::open(None).and_then(|mut output| {
        output.write_rows(values, |text, _, values| {
            Format::Plain.write_rows(text, 0, values.iter().copied())
        })?;
        output.finish()
    });
    match values {
        [value] => printed.map_err(|failure| failure.after_finishing(*value)),
        _ => printed,
    }
}
