//! `latrect plot`.

use std::path::PathBuf;

use super::arguments::Ends;
use super::interrupt;
use super::picture::PictureFile;
use crate::options::on_this_machine;
use latrect_core::unstable::job::Settings;
use latrect_core::{Engine, Result};
use latrect_formats::typed::table_index;
use latrect_pictures::{Frequencies, PlotPlan};

const EXAMPLES: &str = "\
Examples:
  latrect plot 1e6 --size 2400 -o law.png
  latrect plot 3e6 --spectrum -o zeros.png
  latrect plot 1e7 --from 1e4 --spectrum 100..150 -o zeros.svg
  latrect plot 2^30 --store DIR -o law.svg";

/// Plot how F approaches its asymptotic law, and the remainder
#[derive(clap::Args)]
#[command(before_help = EXAMPLES)]
pub(super) struct PlotArguments {
    /// The last index, from 2 to 2^35, or a range such as 1e3..1e6
    #[arg(value_name = "N", value_parser = Ends::of_table, allow_negative_numbers = true)]
    ends: Ends,
    /// The first index [default: 1, or for a spectrum up to 200]
    #[arg(long, value_name = "A", value_parser = table_index, allow_hyphen_values = true)]
    from: Option<u64>,
    #[command(flatten)]
    file: PictureFile,
    #[command(flatten)]
    spectrum: SpectrumChoice,
    /// The algorithm: auto, staircase or sieve
    #[arg(long, default_value_t)]
    engine: Engine,
    /// Keep the table in DIR, and compute only what DIR lacks
    #[arg(long, value_name = "DIR")]
    store: Option<PathBuf>,
}

impl PlotArguments {
    pub fn run(self, settings: Settings) -> Result<()> {
        let (frequencies, file) = (self.spectrum.frequencies(), self.file);
        let (first, last) = (self.ends.first(self.from)?, self.ends.last);
        let plan = PlotPlan::new(first, last, frequencies, file.size(), file.format()?)?;
        let settings = Settings { store_folder: self.store, engine: self.engine, ..settings };
        file.write(&plan.call(), &settings, || {
            interrupt::wait_for_checkpoint(settings.store_folder.is_some());
            let plot = plan.run(&on_this_machine(&settings)?)?;
            interrupt::wait_for_checkpoint(false);
            Ok(plot.svg)
        })
    }
}

#[derive(clap::Args)]
pub(super) struct SpectrumChoice {
    /// Give the remainder's Fourier transform against ln n instead, whose peaks fall on the zeros of
    /// ζ: at the frequencies LOW..HIGH, or from 3 to HIGH, up to 1000 [default: 3..70]
    #[arg(long, value_name = "LOW..HIGH", value_parser = frequencies, allow_negative_numbers = true)]
    spectrum: Option<Option<Frequencies>>,
}

impl SpectrumChoice {
    /// The frequencies, if a spectrum is asked for.
    pub fn frequencies(&self) -> Option<Frequencies> {
        self.spectrum.map(|given| given.unwrap_or(Frequencies::DEFAULT))
    }
}

fn frequencies(text: &str) -> Result<Frequencies, String> {
    text.parse().map_err(|cause| match table_index(text) {
        Ok(_) => format!("{cause}; if this is N, put it before --spectrum"),
        Err(_) => format!("{cause}"),
    })
}
