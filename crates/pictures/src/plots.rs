//! The plots of a table: from `N` to the bytes of a picture.

use std::path::Path;

use rayon::prelude::*;

use super::columns::PixelColumns;
use super::figure::{self, Figure};
use super::spectrum::{self, LogSamples};
use latrect_core::Options;
use latrect_core::Sequence;
use latrect_core::stream_table;
use latrect_core::unstable::asymptotic::remainders;
use latrect_core::{Error, Result};

/// How many consecutive remainders are derived from one that is computed at full precision. At
/// `n = 2^35` that leaves an error below a thousandth of the remainder's size.
const CHUNK_LEN: usize = 1024;

#[derive(Clone, Copy)]
pub enum PictureFormat {
    Svg,
    Png,
}

impl PictureFormat {
    /// The format that a file's name asks for.
    pub fn of(path: &Path) -> Result<Self> {
        match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "svg" => Ok(Self::Svg),
            Some(extension) if extension == "png" => Ok(Self::Png),
            _ => Err(Error::Invalid(format!("{} must end in .svg or .png", path.display()))),
        }
    }
}

/// A plot that is computed, and can be drawn in any format.
pub struct Plot(Figure);

/// Hands `visit` the remainders for `n` in `first..=last`: in order, in blocks, each with its
/// first `n`.
fn stream_remainders(
    first: u64,
    last: u64,
    options: &Options,
    mut visit: impl FnMut(u64, &[f64]) + Send,
) -> Result<()> {
    let options = options.clone().sequence(Sequence::Rectangles);
    stream_table(first..=last, &options, |first_n, values| {
        let chunk = |(index, values)| remainders(first_n + (index * CHUNK_LEN) as u64, values);
        let chunks = values.par_chunks(CHUNK_LEN).enumerate();
        visit(first_n, &chunks.flat_map_iter(chunk).collect::<Vec<_>>());
        Ok(())
    })
}

fn samples(last: u64, options: &Options) -> Result<LogSamples> {
    let mut samples = LogSamples::new(last);
    stream_remainders(samples.first, last, options, |first_n, block| samples.add(first_n, block))?;
    Ok(samples)
}

impl Plot {
    /// How `F` approaches its asymptotic law, and the remainder, for `n ≤ last`.
    pub fn law(last: u64, options: &Options) -> Result<Self> {
        if last < 2 {
            return Err(Error::Invalid("a plot needs N of at least 2".into()));
        }
        let mut columns = PixelColumns::new(last, figure::PANEL_PIXELS);
        stream_remainders(1, last, options, |first_n, block| columns.add(first_n, block))?;
        Ok(Self(Figure::Law(columns)))
    }

    /// The Fourier transform of the remainder against `ln n`, for `n ≤ last`.
    pub fn spectrum(last: u64, options: &Options) -> Result<Self> {
        if last < spectrum::MIN_LAST {
            let least = spectrum::MIN_LAST;
            return Err(Error::Invalid(format!("a spectrum needs N of at least {least}")));
        }
        Ok(Self(Figure::Spectrum(samples(last, options)?.spectrum())))
    }

    pub fn render(&self, format: PictureFormat) -> Result<Vec<u8>> {
        match format {
            PictureFormat::Svg => self.0.svg(),
            PictureFormat::Png => self.0.png(),
        }
        .map_err(|cause| Error::Io {
            action: "cannot draw the plot".into(),
            cause: std::io::Error::other(cause.to_string()),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::zeta;

    #[test]
    fn the_peaks_of_the_spectrum_fall_on_the_zeros_of_zeta() {
        let points = samples(3_000_000, &Options::new()).unwrap().spectrum().points;
        let is_peak = |three: &&[(f64, f64)]| three[1].1 > three[0].1.max(three[2].1).max(0.0012);
        let peaks: Vec<f64> = points.windows(3).filter(is_peak).map(|three| three[1].0).collect();
        let zeros = zeta::ordinates_below(spectrum::FREQUENCIES.end);
        // The zero at 60.8 shows only as a shoulder of its neighbour's peak.
        assert_eq!(peaks.len(), 16, "{peaks:?}");
        for peak in &peaks {
            assert!(zeros.iter().any(|zero| (peak - zero).abs() < 0.03), "{peak} of {peaks:?}");
        }
    }
}
