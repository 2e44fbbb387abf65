//! The command's pictures.

use pyo3::prelude::*;

use super::convert::Outcome;
use super::settings::Keywords;
use super::watch::Watcher;
use latrect::unstable::on_this_machine;
use latrect_pictures::shapes;
use latrect_pictures::{PictureFormat, Plot};

/// The plot as SVG and as PNG. With a `highest` frequency it is the spectrum.
#[pyfunction]
pub(super) fn plot(
    watcher: Watcher,
    settings: Keywords,
    first: Option<u64>,
    last: u64,
    highest: Option<f64>,
) -> Outcome<(Vec<u8>, Vec<u8>)> {
    watcher.run(settings, move |options| {
        let plot = Plot::new(first, last, highest, &on_this_machine(options)?)?;
        Ok((plot.render(PictureFormat::Svg)?, plot.render(PictureFormat::Png)?))
    })
}

#[pyfunction]
pub(super) fn draw(py: Python, n: u64, k: u64) -> Outcome<String> {
    Ok(py.detach(|| shapes::svg(n, k))?)
}
