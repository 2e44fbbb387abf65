//! `latrect plot`.

use std::path::PathBuf;

use super::interrupt;
use super::output::Output;
use crate::options::on_this_machine;
use latrect_core::Engine;
use latrect_core::unstable::Settings;
use latrect_core::{Error, Result};
use latrect_formats::typed::table_index;
use latrect_pictures::{DEFAULT_FREQUENCY, PictureFormat, Plot};

const EXAMPLES: &str = "\
Examples:
  latrect plot 1e6 -o law.png
  latrect plot 3e6 --spectrum -o zeros.png
  latrect plot 1e7 --from 1e4 --spectrum 150 -o zeros.svg
  latrect plot 2^30 --store DIR -o law.svg";

/// Plot how F approaches its asymptotic law, and the remainder
#[derive(clap::Args)]
#[command(before_help = EXAMPLES)]
pub(super) struct PlotArguments {
    /// The last index, from 2 to 2^35
    #[arg(value_name = "N", value_parser = table_index, allow_negative_numbers = true, required_unless_present = "spectrum")]
    last: Option<u64>,
    /// The first index [default: 1, or for a spectrum up to 200]
    #[arg(long, value_name = "A", value_parser = table_index, allow_hyphen_values = true)]
    from: Option<u64>,
    /// The picture to write, ending in .svg or .png
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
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
        let (last, highest) = self.spectrum.with_last(self.last, table_index)?;
        let format = PictureFormat::of(&self.output)?;
        let output = Output::open(Some(&self.output))?;
        interrupt::wait_for_checkpoint(self.store.is_some());
        let settings = Settings { store_folder: self.store, engine: self.engine, ..settings };
        let plot = Plot::new(self.from, last, highest, &on_this_machine(&settings)?)?;
        output.write_whole(&plot.render(format)?)
    }
}

#[derive(clap::Args)]
pub(super) struct SpectrumChoice {
    /// Give the remainder's Fourier transform against ln n instead, whose peaks fall on the zeros of
    /// ζ, up to a frequency T from 10 to 1000 [default: 70]
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    spectrum: Option<Option<String>>,
}

impl SpectrumChoice {
    /// `N`, and the highest frequency if a spectrum is asked for. In `--spectrum 3e6` with no other
    /// number, that one is `N`, which `index` parses.
    pub fn with_last(
        &self,
        last: Option<u64>,
        index: fn(&str) -> Result<u64, String>,
    ) -> Result<(u64, Option<f64>)> {
        let frequency = |text: &str| text.parse().map_err(|_| "it must be a number".to_owned());
        let invalid =
            |name, text, cause| Error::Invalid(format!("cannot take {text:?} for {name}: {cause}"));
        match (last, self.spectrum.as_ref().map(Option::as_deref)) {
            (Some(last), None) => Ok((last, None)),
            (Some(last), Some(None)) => Ok((last, Some(DEFAULT_FREQUENCY))),
            (Some(last), Some(Some(text))) => {
                Ok((last, Some(frequency(text).map_err(|cause| invalid("T", text, cause))?)))
            }
            (None, Some(Some(text))) => Ok((
                index(text).map_err(|cause| invalid("N", text, cause))?,
                Some(DEFAULT_FREQUENCY),
            )),
            (None, _) => Err(Error::Invalid("the last index N is required".into())),
        }
    }
}
