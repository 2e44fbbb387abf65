//! `latrect plot`.

use std::path::PathBuf;

use super::arguments::table_index;
use super::interrupt;
use super::output::Output;
use crate::options::{Options, on_this_machine};
use latrect_core::Engine;
use latrect_core::Result;
use latrect_pictures::{PictureFormat, Plot};

const EXAMPLES: &str = "\
Examples:
  latrect plot 1e6 -o law.png
  latrect plot 3e6 --spectrum -o zeros.png
  latrect plot 2^30 --store DIR -o law.svg";

/// Plot how F approaches its asymptotic law, and the remainder
#[derive(clap::Args)]
#[command(before_help = EXAMPLES)]
pub(super) struct PlotArguments {
    /// The last index, from 2 to 2^35
    #[arg(value_name = "N", value_parser = table_index, allow_negative_numbers = true)]
    last: u64,
    /// The picture to write, ending in .svg or .png
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Plot the remainder's Fourier transform against ln n instead, with the zeros of ζ marked
    #[arg(long)]
    spectrum: bool,
    /// The algorithm: auto, staircase or sieve
    #[arg(long, default_value_t)]
    engine: Engine,
    /// Keep the table in DIR, and compute only what DIR lacks
    #[arg(long, value_name = "DIR")]
    store: Option<PathBuf>,
}

impl PlotArguments {
    pub fn run(self, options: Options) -> Result<()> {
        let format = PictureFormat::of(&self.output)?;
        let output = Output::open(Some(&self.output))?;
        interrupt::wait_for_checkpoint(self.store.is_some());
        let options = Options { store: self.store, ..options.engine(self.engine) };
        let compute = if self.spectrum { Plot::spectrum } else { Plot::law };
        output.write_whole(&compute(self.last, &on_this_machine(&options)?)?.render(format)?)
    }
}
