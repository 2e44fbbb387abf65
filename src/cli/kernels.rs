//! `latrect kernels`.

use std::path::PathBuf;

use super::arguments::RowChoice;
use super::output::Output;
use crate::api::options::Options;
use crate::api::table::stream_kernels;
use crate::base::error::Result;
use crate::files::format::{KERNELS_HEADER, write_kernel};

const EXAMPLES: &str = "\
Examples:
  latrect kernels 20
  latrect kernels 2^20 --from 1e6 --engine staircase";

/// Print the paper's coefficients as CSV: m,h,c,X,Y
#[derive(clap::Args)]
#[command(before_help = EXAMPLES)]
pub(super) struct KernelsArguments {
    #[command(flatten)]
    rows: RowChoice,
    /// Write to FILE, which appears only once it is complete
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl KernelsArguments {
    pub fn run(self, options: Options) -> Result<()> {
        let range = self.rows.range(1)?;
        let mut output = Output::open(self.output.as_deref())?;
        let mut header = KERNELS_HEADER;
        stream_kernels(range, &options.engine(self.rows.engine), 0, &mut |kernels| {
            output.write(std::mem::take(&mut header).as_bytes())?;
            output.write_rows(kernels, |text, _, kernels| {
                kernels.iter().for_each(|kernel| write_kernel(text, kernel))
            })
        })?;
        output.finish()
    }
}
