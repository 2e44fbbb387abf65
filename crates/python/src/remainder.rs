//! The remainder and its spectrum, as the bytes of arrays of doubles.

use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use super::convert::{Outcome, byte_array};
use super::settings::Keywords;
use super::terms::TermArray;
use super::watch::Watcher;
use latrect::unstable::Workload;
use latrect_core::U256;
use latrect_core::unstable::calls::{Indices, remainders, remainders_at, remainders_of};
use latrect_pictures::{Frequencies, Spectrum, Wave};

/// The array for Python is a copy.
const COPY_BYTES: u64 = size_of::<f64>() as u64;

type Doubles<'py> = Outcome<Bound<'py, PyByteArray>>;

fn doubles<'py>(py: Python<'py>, values: &[f64]) -> Doubles<'py> {
    Ok(byte_array(py, values, f64::to_ne_bytes)?)
}

fn words(bytes: &[u8]) -> impl Iterator<Item = u64> {
    bytes.as_chunks().0.iter().copied().map(u64::from_ne_bytes)
}

#[pyfunction]
pub(super) fn remainder_range<'py>(
    py: Python<'py>,
    watcher: Watcher,
    settings: Keywords,
    first: u64,
    last: u64,
) -> Doubles<'py> {
    let work = move |options: &_| remainders(&Indices::Range(first..=last), options, COPY_BYTES);
    doubles(py, &watcher.run_sized(settings, Workload::entries(last), work)?)
}

/// `ns` holds words of 64 bits.
#[pyfunction]
pub(super) fn remainder_at<'py>(
    py: Python<'py>,
    watcher: Watcher,
    settings: Keywords,
    ns: &[u8],
) -> Doubles<'py> {
    let ns: Vec<u64> = words(ns).collect();
    let workload = Workload::values(&ns);
    let work = move |options: &_| remainders_at(&ns, options, COPY_BYTES);
    doubles(py, &watcher.run_sized(settings, workload, work)?)
}

#[pyfunction]
pub(super) fn remainder_of_table<'py>(
    py: Python<'py>,
    terms: &TermArray,
    first: u64,
) -> Doubles<'py> {
    doubles(py, &py.detach(|| remainders_of((first..).zip(terms.starting_at(0))))?)
}

/// `terms` holds 32 bytes for each of `ns`, the lowest first.
#[pyfunction]
pub(super) fn remainder_of<'py>(py: Python<'py>, ns: &[u8], terms: &[u8]) -> Doubles<'py> {
    let terms = terms.as_chunks::<32>().0.iter().copied().map(U256::from_le_bytes);
    doubles(py, &py.detach(|| remainders_of(words(ns).zip(terms)))?)
}

/// Each frequency, followed by its amplitude and its phase.
#[pyfunction]
pub(super) fn spectrum<'py>(
    py: Python<'py>,
    watcher: Watcher,
    settings: Keywords,
    first: Option<u64>,
    last: u64,
    frequencies: (Option<f64>, Option<f64>),
) -> Doubles<'py> {
    let spectrum = Spectrum::new(first, last, Frequencies::new(frequencies.0, frequencies.1)?)?;
    // They are copied to a list of doubles, to bytes, and to arrays.
    let kept_bytes = 3 * (size_of::<Wave>() * spectrum.count()) as u64;
    let work = move |options: &_| spectrum.waves(options, kept_bytes);
    let waves = watcher.run_sized(settings, Workload::entries(u64::MAX), work)?;
    doubles(py, &Vec::from_iter(waves.iter().flat_map(Wave::numbers)))
}
