//! The size of a picture.

use std::ops::RangeInclusive;

use latrect_core::{Error, Result};

/// The pixels that a side may have.
const SIDES: RangeInclusive<u64> = 100..=16_384;

/// A size that is asked for, in pixels. What it leaves open follows from the picture.
#[derive(Clone, Copy, Default)]
pub struct PictureSize {
    width: Option<u32>,
    height: Option<u32>,
}

impl PictureSize {
    pub const LIMIT: &str = "a side of a picture is from 100 to 16384 pixels";

    pub fn new(width: u64, height: Option<u64>) -> Result<Self> {
        let side = |pixels: u64| {
            let refusal = || Error::Invalid(format!("{}, not {pixels}", Self::LIMIT));
            SIDES.contains(&pixels).then_some(pixels as u32).ok_or_else(refusal)
        };
        Ok(Self { width: Some(side(width)?), height: height.map(side).transpose()? })
    }

    /// The width over the height, if both are asked for.
    pub(super) fn aspect(self) -> Option<f64> {
        Some(f64::from(self.width?) / f64::from(self.height?))
    }

    /// The pixels of a picture that has the `natural` width and height if none are asked for.
    pub(super) fn pixels(self, natural: [f64; 2]) -> [u32; 2] {
        let width = self.width.unwrap_or(natural[0] as u32);
        let in_proportion = (f64::from(width) * natural[1] / natural[0]).round() as u64;
        [width, self.height.unwrap_or(in_proportion.min(*SIDES.end()) as u32)]
    }
}
