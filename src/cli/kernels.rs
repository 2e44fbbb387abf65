//! `latrect kernels`.

use std::path::PathBuf;

use super::arguments::RowChoice;
use super::dry_run::{self, Printed};
use super::file_name::FileName;
use super::interrupt;
use super::output::Output;
use crate::options::on_this_machine;
use latrect_core::unstable::calls::{Call, Sink, kernels_into};
use latrect_core::unstable::job::Settings;
use latrect_core::{Kernel, Result};
use latrect_formats::{kernels_header, write_kernels};

const EXAMPLES: &str = "\
Examples:
  latrect kernels 20
  latrect kernels 2^20 --from 1e6 --engine staircase
  latrect kernels 1e6 --primitive --store DIR";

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
    /// Add the columns h_star and c_star: the kernels over coprime directions alone
    #[arg(long)]
    primitive: bool,
    /// Keep the table in DIR, compute only what DIR lacks, and rebuild the kernels from it
    #[arg(long, value_name = "DIR")]
    store: Option<PathBuf>,
    /// Print the time, memory and disk that this would take, as JSON, and do nothing
    #[arg(long)]
    dry_run: bool,
}

impl KernelsArguments {
    pub fn run(self, settings: Settings) -> Result<()> {
        FileName::new(self.output.as_deref()).require_csv()?;
        let (range, engine) = (self.rows.range(1)?, self.rows.engine);
        let settings = Settings { engine, check: self.check, store_folder: self.store, ..settings };
        let call = Call::Kernels { range: range.clone(), kept_bytes: 0 };
        if self.dry_run {
            let (degree, extra) = if self.primitive { (10.0, 16.0) } else { (7.0, 12.0) };
            let printed = Printed::rows(self.output.as_deref(), &range, degree, extra);
            return dry_run::run(&call, &settings, printed);
        }
        let (output, options) =
            (Output::open(self.output.as_deref())?, on_this_machine(&settings)?);
        let (mut output, start) = (output.overlapping(&call, &options), *range.start());
        let encode = &|first_m, kernels: &[Kernel], text: &mut Vec<u8>| {
            if first_m == start {
                text.extend_from_slice(kernels_header(self.primitive).as_bytes());
            }
            write_kernels(text, kernels, self.primitive);
        };
        interrupt::wait_for_checkpoint(settings.store_folder.is_some());
        let write = &mut |text: &mut Vec<u8>| {
            interrupt::wait_for_checkpoint(false);
            output.write_buffer(text)
        };
        kernels_into(range, &options, 0, Sink::Encoded { encode, write })?;
        output.finish()
    }
}
