//! The command's pictures.

use pyo3::prelude::*;

use super::settings::Settings;
use super::watch::Watcher;
use crate::cli::pictures::plots::{PictureFormat, Plot};
use crate::cli::pictures::shapes;

/// The plot as SVG and as PNG.
#[pyfunction]
pub(super) fn plot(
    watcher: Watcher,
    settings: Settings,
    last: u64,
    spectrum: bool,
) -> PyResult<(Vec<u8>, Vec<u8>)> {
    let compute = if spectrum { Plot::spectrum } else { Plot::law };
    watcher.run(settings.options()?, move |options| {
        let plot = compute(last, options)?;
        Ok((plot.render(PictureFormat::Svg)?, plot.render(PictureFormat::Png)?))
    })
}

#[pyfunction]
pub(super) fn draw(py: Python, n: u64, k: u64) -> PyResult<String> {
    Ok(py.detach(|| shapes::svg(n, k))?)
}
