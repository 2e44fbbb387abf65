//! The plots of a table: from `N` to the bytes of a picture.

use std::path::Path;

use super::bins::Binning;
use super::figure::{self, Figure};
use super::spectrum::{DEFAULT_FREQUENCY, Spectrum};
use latrect_core::Options;
use latrect_core::{Error, Result};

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

impl Plot {
    /// The spectrum up to the frequency `highest` if that is given, and else the law, for the `n`
    /// from `first` to `last`.
    pub fn new(
        first: Option<u64>,
        last: u64,
        highest: Option<f64>,
        options: &Options,
    ) -> Result<Self> {
        if let Some(highest) = highest {
            return Ok(Self(Figure::Spectrum(Spectrum::new(first, last, highest, options)?)));
        }
        let first = first.unwrap_or(1);
        if last < 2 {
            return Err(Error::Invalid("a plot needs N of at least 2".into()));
        }
        if !(1..last).contains(&first) {
            let refusal = format!("a plot must start at an n from 1 to N − 1 = {}", last - 1);
            return Err(Error::Invalid(refusal));
        }
        let columns = Binning::new(first..=last, figure::PANEL_PIXELS);
        Ok(Self(Figure::Law(columns, columns.fill(options)?)))
    }

    /// How `F` approaches its asymptotic law, and the remainder, for `n ≤ last`.
    pub fn law(last: u64, options: &Options) -> Result<Self> {
        Self::new(None, last, None, options)
    }

    /// The Fourier transform of the remainder against `ln n`, for `n ≤ last`.
    pub fn spectrum(last: u64, options: &Options) -> Result<Self> {
        Self::new(None, last, Some(DEFAULT_FREQUENCY), options)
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
        let points = Spectrum::new(None, 3_000_000, 70.0, &Options::new()).unwrap().points;
        let is_peak = |three: &&[(f64, f64)]| three[1].1 > three[0].1.max(three[2].1).max(0.0012);
        let peaks: Vec<f64> = points.windows(3).filter(is_peak).map(|three| three[1].0).collect();
        let zeros = zeta::ordinates_below(70.0);
        // The zero at 60.8 shows only as a shoulder of its neighbour's peak.
        assert_eq!(peaks.len(), 16, "{peaks:?}");
        for peak in &peaks {
            assert!(zeros.iter().any(|zero| (peak - zero).abs() < 0.03), "{peak} of {peaks:?}");
        }
    }
}
