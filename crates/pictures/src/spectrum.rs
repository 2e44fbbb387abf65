//! The Fourier transform of the remainder over `n^2.5`, against `ln n`.
//!
//! A term `a·n^2.5·cos(t·ln n + φ)` of the remainder shows as a peak of height `a` at `t`.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use realfft::RealFftPlanner;

use super::columns::Point;

pub(super) const MIN_LAST: u64 = 100;
/// The frequencies that are drawn. Below them lies the slow drift of the lower-order terms.
pub(super) const FREQUENCIES: Range<f64> = 3.0..70.0;
/// Even at `N = 2^35`, one period of the highest frequency covers 19 bins.
const BINS: usize = 4096;
/// Padding with zeros fills in the curve between the frequencies that the samples resolve.
const PADDED_LEN: usize = 64 * BINS;

/// Means over bins of equal width in `ln n`. A mean keeps out the noise that single points would
/// fold down from the high frequencies.
pub(super) struct LogSamples {
    pub first: u64,
    last: u64,
    /// Each bin's sum and count.
    bins: Vec<(f64, f64)>,
}

pub(super) struct Spectrum {
    pub first: u64,
    pub last: u64,
    /// `(frequency, amplitude)`.
    pub points: Vec<Point>,
}

impl LogSamples {
    pub fn new(last: u64) -> Self {
        // The law is poor at small `n`, but a short table needs the range to tell peaks apart.
        Self { first: (last / 1000).clamp(5, 200), last, bins: vec![(0.0, 0.0); BINS] }
    }

    fn bin_width(&self) -> f64 {
        (self.last as f64 / self.first as f64).ln() / BINS as f64
    }

    pub fn add(&mut self, first_n: u64, remainders: &[f64]) {
        let (origin, width) = (self.first as f64, self.bin_width());
        for (n, remainder) in (first_n..).map(|n| n as f64).zip(remainders) {
            let (sum, count) = &mut self.bins[(((n / origin).ln() / width) as usize).min(BINS - 1)];
            *sum += remainder / (n * n * n.sqrt());
            *count += 1.0;
        }
    }

    pub fn spectrum(&self) -> Spectrum {
        // 1. A bin that lies between two integers repeats the one before it.
        let mut level = 0.0;
        let hold = |&(sum, count): &(f64, f64)| {
            level = if count > 0.0 { sum / count } else { level };
            level
        };
        let means: Vec<f64> = self.bins.iter().map(hold).collect();
        // 2. Take off the mean, and taper by Hann's weights, which sum to half the bins.
        let weights = (0..BINS).map(|bin| (PI * bin as f64 / BINS as f64).sin().powi(2));
        let weighted = || means.iter().zip(weights.clone());
        let total_weight = BINS as f64 / 2.0;
        let offset = weighted().map(|(mean, weight)| mean * weight).sum::<f64>() / total_weight;
        let mut signal: Vec<f64> =
            weighted().map(|(mean, weight)| (mean - offset) * weight).collect();
        // 3. Transform. A cosine splits evenly between its frequency and the negative of that.
        signal.resize(PADDED_LEN, 0.0);
        let transform = RealFftPlanner::new().plan_fft_forward(PADDED_LEN);
        let mut terms = transform.make_output_vec();
        transform.process(&mut signal, &mut terms).expect("both lengths are the plan's own");
        let step = TAU / (PADDED_LEN as f64 * self.bin_width());
        let points = (0..)
            .zip(terms)
            .map(|(index, term)| (f64::from(index) * step, 2.0 * term.norm() / total_weight))
            .filter(|(frequency, _)| FREQUENCIES.contains(frequency));
        Spectrum { first: self.first, last: self.last, points: points.collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cosine_shows_at_its_frequency_and_height() {
        let mut samples = LogSamples::new(300_000);
        let wave = |n: f64| n.powf(2.5) * (7.0 + 0.25 * (33.3 * n.ln() + 1.0).cos());
        let remainders: Vec<f64> = (200..=300_000).map(f64::from).map(wave).collect();
        samples.add(200, &remainders);
        let points = samples.spectrum().points;
        let (frequency, height) = points.iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        assert!((frequency - 33.3).abs() < 0.01 && (height - 0.25).abs() < 0.002);
        assert!(points.iter().all(|(other, height)| (other - 33.3).abs() < 5.0 || *height < 1e-3));
    }
}
