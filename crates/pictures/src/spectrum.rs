//! The Fourier transform of the remainder over `n^2.5`, against `ln n`.

use std::cmp::Ordering;
use std::f64::consts::{PI, TAU};
use std::ops::Range;
use std::str::FromStr;

use rustfft::algorithm::Radix4;
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftDirection};

use super::bins::{Bin, Binning};
use latrect_core::unstable::calls::Call;
use latrect_core::unstable::job::Needs;
use latrect_core::{Error, Options, Result};

const MIN_LAST: u64 = 100;
/// The bins that serve up to the default frequency. Even at `N = 2^35`, one period covers 19 of them.
const BINS: usize = 4096;
/// The frequencies lie this many times closer than those that the samples resolve, which fills in
/// the curve between those.
const OVERSAMPLING: usize = 64;
/// For each bin: its sample, a rotation, and the transform's data, scratch space and roots.
const TRANSFORM_BYTES: usize = 5 * size_of::<Complex64>();
/// Roughly the nanoseconds that a transform takes for each sample.
const SAMPLE_COST: f64 = 20.0;

/// A range of frequencies.
#[derive(Clone, Copy)]
pub struct Frequencies {
    pub(super) lowest: f64,
    pub(super) highest: f64,
}

impl Frequencies {
    /// Below 3 lies the slow drift of the terms of lower order.
    pub const DEFAULT: Self = Self { lowest: 3.0, highest: 70.0 };

    /// An end that is not given is the default one.
    pub fn new(lowest: Option<f64>, highest: Option<f64>) -> Result<Self> {
        let lowest = lowest.unwrap_or(Self::DEFAULT.lowest);
        let highest = highest.unwrap_or(Self::DEFAULT.highest);
        let cause = if !(lowest >= 0.0 && highest <= 1000.0) {
            "frequencies lie from 0 to 1000".into()
        } else if highest < lowest + 1.0 {
            format!(
                "the highest frequency, {highest}, must be at least 1 above the lowest, {lowest}"
            )
        } else {
            return Ok(Self { lowest, highest });
        };
        Err(Error::Invalid(cause))
    }
}

impl FromStr for Frequencies {
    type Err = Error;

    /// `A..B`, or the highest alone.
    fn from_str(text: &str) -> Result<Self> {
        let refusal = |_| Error::Invalid("write a frequency, or a range such as 900..1000".into());
        let number = |text: &str| text.parse().map(Some).map_err(refusal);
        match text.split_once("..") {
            Some((lowest, highest)) => Self::new(number(lowest)?, number(highest)?),
            None => Self::new(None, number(text)?),
        }
    }
}

/// A term `amplitude·n^2.5·cos(frequency·ln n + phase)` of the remainder.
#[derive(Clone, Copy, Default)]
pub struct Wave {
    pub frequency: f64,
    pub amplitude: f64,
    /// From −π to π.
    pub phase: f64,
}

impl Wave {
    pub fn numbers(&self) -> [f64; 3] {
        [self.frequency, self.amplitude, self.phase]
    }
}

/// A spectrum that can be computed.
#[derive(Clone, Copy)]
pub struct Spectrum {
    pub(super) binning: Binning,
    pub(super) frequencies: Frequencies,
}

impl Spectrum {
    /// The spectrum over the `n` from `first` to `last`.
    pub fn new(first: Option<u64>, last: u64, frequencies: Frequencies) -> Result<Self> {
        if last < MIN_LAST {
            return Err(Error::Invalid(format!("a spectrum needs N of at least {MIN_LAST}")));
        }
        // The law is poor at small `n`, but a short table needs the range to tell peaks apart.
        let first = first.unwrap_or((last / 1000).clamp(5, 200));
        if !(1..=last / 2).contains(&first) {
            let refusal = format!("a spectrum must start at an n from 1 to N/2 = {}", last / 2);
            return Err(Error::Invalid(refusal));
        }
        let finer = (frequencies.highest / Frequencies::DEFAULT.highest).ceil() as usize;
        let binning = Binning::new(first..=last, BINS * finer.next_power_of_two());
        Ok(Self { binning, frequencies })
    }

    /// How many waves it has.
    pub fn count(&self) -> usize {
        self.multiples().len()
    }

    /// The call that [`waves`](Self::waves) makes.
    pub fn call(&self) -> Call {
        let cost = SAMPLE_COST * (OVERSAMPLING * self.binning.count) as f64;
        self.binning.call().with_own(Needs::in_memory(cost, self.memory_bytes()))
    }

    /// The wave at each frequency, in ascending order, for a caller who needs `kept_bytes` more.
    pub fn waves(&self, options: &Options, kept_bytes: u64) -> Result<Vec<Wave>> {
        Ok(self.transform(&self.binning.fill(options, kept_bytes + self.memory_bytes())?))
    }

    fn memory_bytes(&self) -> u64 {
        (TRANSFORM_BYTES * self.binning.count + size_of::<Wave>() * self.count()) as u64
    }

    /// The distance between neighbouring frequencies.
    fn step(&self) -> f64 {
        TAU / ((OVERSAMPLING * self.binning.count) as f64 * self.binning.width())
    }

    /// The frequencies, as multiples of the step.
    fn multiples(&self) -> Range<usize> {
        let Frequencies { lowest, highest } = self.frequencies;
        (lowest / self.step()).ceil() as usize..(highest / self.step()).ceil() as usize
    }

    /// One transform of the samples gives every `OVERSAMPLING`-th frequency. Rotating them by one
    /// step then shifts the next transform to the frequencies beside those. One transform padded
    /// with zeros would give the same numbers, in `OVERSAMPLING` times the memory.
    fn transform(&self, bins: &[Option<Bin>]) -> Vec<Wave> {
        let (len, width, step, multiples) =
            (bins.len(), self.binning.width(), self.step(), self.multiples());
        let mut samples = tapered(means(bins));
        let rotations: Vec<_> =
            (0..len).map(|bin| Complex64::cis(-step * width * bin as f64)).collect();
        // The first sample stands for the middle of its bin, and phases count from `ln n = 0`.
        let origin = (self.binning.first as f64).ln() + width / 2.0;
        let fft = Radix4::new(len, FftDirection::Forward);
        let mut terms = samples.clone();
        let mut scratch = vec![Complex64::ZERO; fft.get_inplace_scratch_len()];
        let mut waves = vec![Wave::default(); multiples.len()];
        for shift in 0..OVERSAMPLING {
            terms.copy_from_slice(&samples);
            fft.process_with_scratch(&mut terms, &mut scratch);
            for multiple in (shift..multiples.end).step_by(OVERSAMPLING) {
                let Some(at) = multiple.checked_sub(multiples.start) else { continue };
                let frequency = multiple as f64 * step;
                let term = terms[multiple / OVERSAMPLING] * Complex64::cis(-frequency * origin);
                // A cosine splits evenly between its frequency and the negative of that.
                waves[at] = Wave { frequency, amplitude: 2.0 * term.norm(), phase: term.arg() };
            }
            samples.iter_mut().zip(&rotations).for_each(|(sample, rotation)| *sample *= rotation);
        }
        waves
    }
}

/// The mean of each bin, which keeps out the noise that single points would fold down from the high
/// frequencies. A bin between two integers takes the nearer one: the earlier one would delay phases.
fn means(bins: &[Option<Bin>]) -> Vec<f64> {
    let mut means: Vec<f64> = Vec::with_capacity(bins.len());
    for (index, bin) in bins.iter().enumerate() {
        let Some(after) = bin.as_ref().map(Bin::mean) else { continue };
        let (start, before) = (means.len(), means.last().copied().unwrap_or(after));
        means.extend((start..=index).map(|at| match (2 * at + 1).cmp(&(start + index)) {
            Ordering::Less => before,
            Ordering::Equal => before.midpoint(after),
            Ordering::Greater => after,
        }));
    }
    means
}

/// Takes off the mean of the `samples`, and tapers them by Hann's weights, scaled to sum to 1.
fn tapered(samples: Vec<f64>) -> Vec<Complex64> {
    let len = samples.len() as f64;
    let weights = (0..samples.len()).map(|bin| 2.0 / len * (PI * bin as f64 / len).sin().powi(2));
    let weighted = || samples.iter().zip(weights.clone());
    let mean: f64 = weighted().map(|(sample, weight)| sample * weight).sum();
    weighted().map(|(sample, weight)| ((sample - mean) * weight).into()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::zeta;

    fn spectrum(last: u64, frequencies: &str) -> Spectrum {
        Spectrum::new(None, last, frequencies.parse().unwrap()).unwrap()
    }

    #[test]
    fn a_cosine_shows_at_its_frequency_height_and_phase() {
        for (frequencies, t, phase) in [("70", 33.3, 1.0), ("240..270", 250.0, -2.5)] {
            let spectrum = spectrum(300_000, frequencies);
            // On one of the spectrum's own frequencies.
            let t = (t / spectrum.step()).round() * spectrum.step();
            let cosine = |n: f64| n.powf(2.5) * (7.0 + 0.25 * (t * n.ln() + phase).cos());
            let waves = spectrum.transform(&spectrum.binning.fill_with(cosine));
            let peak = waves.iter().max_by(|a, b| a.amplitude.total_cmp(&b.amplitude)).unwrap();
            assert!((peak.frequency - t).abs() < 1e-9 && (peak.amplitude - 0.25).abs() < 0.001);
            assert!((peak.phase - phase).abs() < 0.002, "{} at {t}", peak.phase);
            let is_small = |wave: &Wave| (wave.frequency - t).abs() < 5.0 || wave.amplitude < 1e-3;
            assert!(waves.iter().all(is_small));
        }
    }

    #[test]
    fn the_shifted_transforms_give_the_plain_sum() {
        let spectrum = spectrum(5000, "0..140");
        let bins = spectrum.binning.fill_with(|n| n.powf(2.5) * (n * n).sin());
        let (samples, width) = (tapered(means(&bins)), spectrum.binning.width());
        for wave in spectrum.transform(&bins).iter().step_by(97) {
            let ln_n = |bin: usize| 5_f64.ln() + (bin as f64 + 0.5) * width;
            let term = |(bin, sample)| 2.0 * sample * Complex64::cis(-wave.frequency * ln_n(bin));
            let plain: Complex64 = samples.iter().enumerate().map(term).sum();
            assert!((plain - Complex64::from_polar(wave.amplitude, wave.phase)).norm() < 1e-12);
        }
    }

    #[test]
    fn the_peaks_fall_on_the_zeros_of_zeta() {
        let waves = spectrum(3_000_000, "70").waves(&Options::new(), 0).unwrap();
        let is_peak = |three: &&[Wave]| {
            three[1].amplitude > three[0].amplitude.max(three[2].amplitude).max(0.0012)
        };
        let peaks =
            Vec::from_iter(waves.windows(3).filter(is_peak).map(|three| three[1].frequency));
        let zeros = zeta::ordinates(0.0, 70.0);
        // The zero at 60.8 shows only as a shoulder of its neighbour's peak.
        assert_eq!(peaks.len(), 16, "{peaks:?}");
        for peak in &peaks {
            assert!(zeros.iter().any(|zero| (peak - zero).abs() < 0.03), "{peak} of {peaks:?}");
        }
    }
}
