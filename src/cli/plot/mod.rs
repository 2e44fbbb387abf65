//! `latrect plot`.

mod columns;
mod figure;

use std::path::PathBuf;

use self::columns::Columns;
use super::arguments::table_index;
use super::interrupt;
use super::output::Output;
use crate::api::options::Options;
use crate::base::engine::Engine;
use crate::base::error::{Error, Result};

const EXAMPLES: &str = "\
Examples:
  latrect plot 1e6 -o law.png
  latrect plot 2^30 --store DIR -o law.svg";

/// Plot how F approaches its asymptotic law, and the remainder
#[derive(clap::Args)]
#[command(before_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The last index, from 2 to 2^35
    #[arg(value_name = "N", value_parser = table_index, allow_negative_numbers = true)]
    last: u64,
    /// The picture to write, ending in .svg or .png
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The algorithm: auto, staircase or sieve
    #[arg(long, default_value_t)]
    engine: Engine,
    /// Keep the table in DIR, and compute only what DIR lacks
    #[arg(long, value_name = "DIR")]
    store: Option<PathBuf>,
}

impl Arguments {
    pub fn run(self, options: Options) -> Result<()> {
        let render = match self.output.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "svg" => figure::svg,
            Some(extension) if extension == "png" => figure::png,
            _ => {
                return Err(Error::Invalid(format!(
                    "{} must end in .svg or .png",
                    self.output.display()
                )));
            }
        };
        if self.last < 2 {
            return Err(Error::Invalid("a plot needs N of at least 2".into()));
        }
        let mut output = Output::open(Some(&self.output))?;
        interrupt::wait_for_checkpoint(self.store.is_some());
        let mut columns = Columns::new(self.last, figure::PANEL_PIXELS);
        crate::api::table::stream_table(
            1..=self.last,
            &Options { store: self.store, ..options.engine(self.engine) },
            |first_n, values| {
                columns.add(first_n, values);
                Ok(())
            },
        )?;
        let picture = render(&columns).map_err(|cause| {
            Error::io("draw", &self.output)(std::io::Error::other(cause.to_string()))
        })?;
        output.write(&picture)?;
        output.finish()
    }
}
