//! `latrect table`.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::arguments::RowChoice;
use super::dry_run::{self, Printed};
use super::interrupt;
use super::output::Output;
use super::terms::{TermArguments, TermWriter};
use crate::options::on_this_machine;
use latrect_core::unstable::calls::{Call, Sink, table_into};
use latrect_core::unstable::job::{SequenceKind, Settings};
use latrect_core::{Result, Sequence, U256};
use latrect_formats::Format;

const EXAMPLES: &str = "\
Examples:
  latrect table 20
  latrect table 100..120 --sequence oblique
  latrect table 1e4 --check -o b113751.txt
  latrect table 1920 --height 1080
  latrect table 2^20 --mod 10^9+7 -o residues.csv
  latrect table 2^30 --from 2^30 --store DIR";

/// Print the exact table F(1..N)
#[derive(clap::Args)]
#[command(before_help = EXAMPLES)]
pub(super) struct TableArguments {
    #[command(flatten)]
    rows: RowChoice,
    #[command(flatten)]
    pub terms: TermArguments,
    /// Recompute the last value by floor sums, and exit 1 on a difference
    #[arg(long)]
    check: bool,
    /// Keep the table in DIR, and compute only what DIR lacks
    #[arg(long, value_name = "DIR")]
    pub store: Option<PathBuf>,
    /// Print the time, memory and disk that this would take, as JSON, and do nothing
    #[arg(long)]
    dry_run: bool,
}

impl TableArguments {
    /// The rows that are asked for, of which sequence, and how they are written.
    pub fn settle(&self) -> Result<(RangeInclusive<u64>, Sequence, TermWriter)> {
        let (sequence, writer) = self.terms.settle(Format::Bfile, false)?;
        Ok((self.rows.range(sequence.first_index())?, sequence, writer))
    }

    pub fn run(self, settings: Settings) -> Result<()> {
        let ((range, sequence, writer), path) = (self.settle()?, self.terms.output.as_deref());
        let settings = Settings {
            sequence: Some(sequence),
            height: self.terms.height,
            engine: self.rows.engine,
            check: self.check,
            store_folder: self.store,
            ..settings
        };
        let call = Call::Table { range: range.clone(), kept_bytes: 0 };
        if self.dry_run {
            // A term is near the square of its grid's points.
            let (degree, digits) = match (settings.height, sequence.kind()) {
                (Some(height), _) => (3.0, 2.0 * (height as f64 + 1.0).log10()),
                (None, SequenceKind::TriangleOfGrids | SequenceKind::OfEuclid(..)) => (3.0, 0.0),
                (None, SequenceKind::OnAnyGrid { .. } | SequenceKind::OnSquares(_)) => (5.0, 0.0),
            };
            let printed = Printed::rows(path, &range, degree, writer.punctuation_bytes() + digits);
            return dry_run::run(&call, &settings, printed);
        }
        let output = Output::open(path)?;
        interrupt::wait_for_checkpoint(settings.store_folder.is_some());
        let (first, last) = range.clone().into_inner();
        let encode = &|first_n, terms: &[U256], text: &mut Vec<u8>| {
            let ends = [first_n == first, first_n + terms.len() as u64 > last];
            writer.write(text, ends, (first_n..).zip(terms).map(|(n, &term)| (n, None, term)));
        };
        let options = on_this_machine(&settings)?;
        let mut output = output.overlapping(&call, &options);
        let write = &mut |text: &mut Vec<u8>| {
            interrupt::wait_for_checkpoint(false);
            output.write_buffer(text)
        };
        table_into(range, &options, 0, Sink::Encoded { encode, write })?;
        output.finish()
    }
}
