//! `latrect kernels`.

use std::path::PathBuf;

use super::arguments::RowChoice;
use super::dry_run::{self, Printed};
use super::output::Output;
use crate::options::{Options, on_this_machine};
use latrect_core::Kernel;
use latrect_core::Result;
use latrect_core::unstable::Call;
use latrect_core::unstable::{Sink, kernels_into};
use latrect_formats::{KERNELS_HEADER, write_kernels};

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
    /// Check the kernels against F(N + 1) by floor sums, and exit 1 on a difference
    #[arg(long)]
    check: bool,
    /// Print the time, memory and disk that this would take, as JSON, and do nothing
    #[arg(long)]
    dry_run: bool,
}

impl KernelsArguments {
    pub fn run(self, options: Options) -> Result<()> {
        let (range, options) =
            (self.rows.range(1)?, options.engine(self.rows.engine).check(self.check));
        let call = Call::Kernels { range: range.clone(), kept_bytes: 0 };
        if self.dry_run {
            let printed = Printed::rows(self.output.as_deref(), &range, 7.0, 12.0);
            return dry_run::run(&call, &options, printed);
        }
        let (output, options) = (Output::open(self.output.as_deref())?, on_this_machine(&options)?);
        let (mut output, start) = (output.overlapping(&call, &options), *range.start());
        let encode = &|first_m, kernels: &[Kernel], text: &mut Vec<u8>| {
            if first_m == start {
                text.extend_from_slice(KERNELS_HEADER.as_bytes());
            }
            write_kernels(text, kernels);
        };
        let write = &mut |text: &mut Vec<u8>| output.write_buffer(text);
        kernels_into(range, &options, 0, Sink::Encoded { encode, write })?;
        output.finish()
    }
}
