//! The command's pictures.

use pyo3::prelude::*;

use super::convert::Outcome;
use super::settings::Settings;
use super::watch::Watcher;
use latrect::unstable::on_this_machine;
use latrect_pictures::shapes;
use latrect_pictures::{PictureFormat, Plot};

/// The plot as SVG and as PNG.
#[pyfunction]
pub(super) fn plot(
    watcher: Watcher,
    settings: Settings,
    last: u64,
    spectrum: bool,
) -> Outcome<(Vec<u8>, Vec<u8>)> {
    let compute = if spectrum { Plot::spectrum } else { Plot::law };
    watcher.run(settings, move |options| {
        let plot = compute(last, &on_this_machine(options)?)?;
        Ok((plot.render(PictureFormat::Svg)?, plot.render(PictureFormat::Png)?))
    })
}

#[pyfunction]
pub(super) fn draw(py: Python, n: u64, k: u64) -> Outcome<String> {
    Ok(py.detach(|| shapes::svg(n, k))?)
}
