//! The plots of a table: from `N` to a picture.

use super::bins::Binning;
use super::figure::Page;
use super::format::PictureFormat;
use super::size::PictureSize;
use super::spectrum::{Frequencies, Spectrum};
use latrect_core::unstable::calls::Call;
use latrect_core::unstable::job::Needs;
use latrect_core::{Error, Options, Result};

/// A plot that can be computed.
pub struct PlotPlan {
    subject: Subject,
    page: Page,
    /// What drawing and writing the picture need.
    picture: Needs,
}

enum Subject {
    Law(Binning),
    Spectrum(Spectrum),
}

impl PlotPlan {
    /// The spectrum if `frequencies` are given, and else the law, for the `n` from `first` to `last`.
    pub fn new(
        first: Option<u64>,
        last: u64,
        frequencies: Option<Frequencies>,
        size: PictureSize,
        format: PictureFormat,
    ) -> Result<Self> {
        let page = Page::new(size);
        let subject = match (frequencies, first.unwrap_or(1)) {
            (Some(frequencies), _) => Subject::Spectrum(Spectrum::new(first, last, frequencies)?),
            _ if last < 2 => return Err(Error::Invalid("a plot needs N of at least 2".into())),
            (_, first) if !(1..last).contains(&first) => {
                let refusal = format!("a plot must start at an n from 1 to N − 1 = {}", last - 1);
                return Err(Error::Invalid(refusal));
            }
            (_, first) => Subject::Law(Binning::new(first..=last, page.columns())),
        };
        Ok(Self { subject, page, picture: format.needs(page.pixels, page.svg_bytes()) })
    }

    /// The call that [`run`](Self::run) makes, with the needs of the picture.
    pub fn call(&self) -> Call {
        match self.subject {
            Subject::Law(columns) => columns.call(),
            Subject::Spectrum(spectrum) => spectrum.call(),
        }
        .with_own(self.picture)
    }

    pub fn run(&self, options: &Options) -> Result<Plot> {
        let (page, kept_bytes) = (self.page, self.picture.memory_bytes);
        let svg = match self.subject {
            Subject::Law(columns) => page.law(columns, &columns.fill(options, kept_bytes)?),
            Subject::Spectrum(spectrum) => {
                page.spectrum(&spectrum, &spectrum.waves(options, kept_bytes)?)
            }
        };
        Ok(Plot { svg })
    }
}

/// A plot that is computed and drawn.
pub struct Plot {
    pub svg: String,
}

impl Plot {
    /// How `F` approaches its asymptotic law, and the remainder, for `n ≤ last`.
    pub fn law(last: u64, options: &Options) -> Result<Self> {
        PlotPlan::new(None, last, None, PictureSize::default(), PictureFormat::Svg)?.run(options)
    }

    /// The Fourier transform of the remainder against `ln n`, for `n ≤ last`.
    pub fn spectrum(last: u64, options: &Options) -> Result<Self> {
        let (frequencies, size) = (Some(Frequencies::DEFAULT), PictureSize::default());
        PlotPlan::new(None, last, frequencies, size, PictureFormat::Svg)?.run(options)
    }

    /// The whole file.
    pub fn render(&self, format: PictureFormat) -> Result<Vec<u8>> {
        let mut file = Vec::new();
        format.write(&self.svg, &mut |bytes| {
            file.extend_from_slice(bytes);
            Ok(())
        })?;
        Ok(file)
    }
}
