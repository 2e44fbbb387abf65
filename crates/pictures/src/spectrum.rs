//! The Fourier transform of the remainder over `n^2.5`, against `ln n`.
//!
//! A term `a·n^2.5·cos(t·ln n + φ)` of the remainder shows as a peak of height `a` at `t`.

use std::f64::consts::{PI, TAU};

use realfft::RealFftPlanner;

use super::bins::{Bin, Binning, Point};
use latrect_core::{Error, Options, Result};

const MIN_LAST: u64 = 100;
/// Below this frequency lies the slow drift of the lower-order terms.
const LOWEST_FREQUENCY: f64 = 3.0;
/// The highest frequency, unless another is asked for.
pub const DEFAULT_FREQUENCY: f64 = 70.0;
/// The bins that serve up to the default frequency. Even at `N = 2^35`, one period covers 19 of them.
const BINS: usize = 4096;
/// Padding with zeros fills in the curve between the frequencies that the samples resolve.
const PADDING: usize = 64;

pub struct Spectrum {
    pub(super) first: u64,
    pub(super) last: u64,
    pub(super) highest: f64,
    /// `(frequency, amplitude)`.
    pub points: Vec<Point>,
}

impl Spectrum {
    /// The spectrum over the `n` from `first` to `last`, up to the frequency `highest`.
    pub fn new(first: Option<u64>, last: u64, highest: f64, options: &Options) -> Result<Self> {
        let binning = Self::binning(first, last, highest).map_err(Error::Invalid)?;
        Ok(Self::of_bins(binning, &binning.fill(options)?, highest))
    }

    fn binning(first: Option<u64>, last: u64, highest: f64) -> Result<Binning, String> {
        if last < MIN_LAST {
            return Err(format!("a spectrum needs N of at least {MIN_LAST}"));
        }
        // The law is poor at small `n`, but a short table needs the range to tell peaks apart.
        let first = first.unwrap_or((last / 1000).clamp(5, 200));
        if !(1..=last / 2).contains(&first) {
            return Err(format!("a spectrum must start at an n from 1 to N/2 = {}", last / 2));
        }
        if !(10.0..=1000.0).contains(&highest) {
            return Err("the highest frequency must be from 10 to 1000".into());
        }
        let finer = ((highest / DEFAULT_FREQUENCY).ceil() as usize).next_power_of_two();
        Ok(Binning::new(first..=last, BINS * finer))
    }

    /// It takes the mean of each bin, which keeps out the noise that single points would fold down
    /// from the high frequencies.
    fn of_bins(binning: Binning, bins: &[Option<Bin>], highest: f64) -> Self {
        let (len, padded_len) = (bins.len(), PADDING * bins.len());
        // 1. A bin that lies between two integers repeats the one before it.
        let mut level = 0.0;
        let hold = |bin: &Option<Bin>| {
            level = bin.as_ref().map_or(level, Bin::mean);
            level
        };
        let means: Vec<f64> = bins.iter().map(hold).collect();
        // 2. Take off the mean, and taper by Hann's weights, which sum to half the bins.
        let weights = (0..len).map(|bin| (PI * bin as f64 / len as f64).sin().powi(2));
        let weighted = || means.iter().zip(weights.clone());
        let total_weight = len as f64 / 2.0;
        let offset = weighted().map(|(mean, weight)| mean * weight).sum::<f64>() / total_weight;
        let mut signal: Vec<f64> =
            weighted().map(|(mean, weight)| (mean - offset) * weight).collect();
        // 3. Transform. A cosine splits evenly between its frequency and the negative of that.
        signal.resize(padded_len, 0.0);
        let transform = RealFftPlanner::new().plan_fft_forward(padded_len);
        let mut terms = transform.make_output_vec();
        transform.process(&mut signal, &mut terms).expect("both lengths are the plan's own");
        let step = TAU / (padded_len as f64 * binning.width());
        let points = (0..)
            .zip(terms)
            .map(|(index, term)| (f64::from(index) * step, 2.0 * term.norm() / total_weight))
            .skip_while(|&(frequency, _)| frequency < LOWEST_FREQUENCY)
            .take_while(|&(frequency, _)| frequency < highest);
        Self { first: binning.first, last: binning.last, highest, points: points.collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cosine_shows_at_its_frequency_and_height() {
        let binning = Spectrum::binning(None, 300_000, 70.0).unwrap();
        let wave = |n: f64| n.powf(2.5) * (7.0 + 0.25 * (33.3 * n.ln() + 1.0).cos());
        let points = Spectrum::of_bins(binning, &binning.fill_with(wave), 70.0).points;
        let (frequency, height) = points.iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        assert!((frequency - 33.3).abs() < 0.01 && (height - 0.25).abs() < 0.002);
        assert!(points.iter().all(|(other, height)| (other - 33.3).abs() < 5.0 || *height < 1e-3));
    }
}
