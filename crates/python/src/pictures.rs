//! The command's pictures. Each goes to Python as its SVG.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use pyo3::prelude::*;

use super::convert::Outcome;
use super::settings::Keywords;
use super::watch::Watcher;
use latrect::unstable::on_this_machine;
use latrect_core::{Error, Result};
use latrect_pictures::shapes::Drawing;
use latrect_pictures::{Frequencies, PictureFormat, PictureSize, PlotPlan};
use latrect_store::files::{ResultFile, links};

/// A width and perhaps a height, if any size is asked for.
type Size = Option<(u64, Option<u64>)>;

fn picture_size(size: Size) -> Result<PictureSize> {
    size.map_or(Ok(PictureSize::default()), |(width, height)| PictureSize::new(width, height))
}

/// With a `spectrum`, which is its lowest and its highest frequency, it plots that.
#[pyfunction]
pub(super) fn plot(
    watcher: Watcher,
    settings: Keywords,
    first: Option<u64>,
    last: u64,
    spectrum: Option<(Option<f64>, Option<f64>)>,
    size: Size,
) -> Outcome<String> {
    let frequencies = spectrum.map(|(low, high)| Frequencies::new(low, high)).transpose()?;
    let plan = PlotPlan::new(first, last, frequencies, picture_size(size)?, PictureFormat::Svg)?;
    watcher.run(settings, move |settings| Ok(plan.run(&on_this_machine(settings)?)?.svg))
}

#[pyfunction]
pub(super) fn draw(py: Python, n: u64, k: u64, size: Size) -> Outcome<String> {
    let drawing = Drawing::new(n, k, picture_size(size)?)?;
    Ok(py.detach(|| drawing.svg()))
}

/// A large one takes seconds, so Ctrl-C is heard between its pieces.
#[pyfunction]
pub(super) fn png(py: Python, svg: &str) -> Outcome<Vec<u8>> {
    let (mut file, mut signals) = (Vec::new(), Ok(()));
    let written = py.detach(|| {
        PictureFormat::Png.write(svg, &mut |bytes| {
            file.extend_from_slice(bytes);
            signals = Python::attach(|py| py.check_signals());
            if signals.is_ok() { Ok(()) } else { Err(Error::Cancelled) }
        })
    });
    signals?;
    Ok(written.map(|()| file)?)
}

/// Puts a file whole where `path` leads. A pipe or a device there is written, not replaced.
#[pyfunction]
pub(super) fn save(py: Python, path: PathBuf, contents: &[u8]) -> Outcome<()> {
    let write = |path: &Path| {
        match File::options().append(true).open(path) {
            Ok(mut stream) if !stream.metadata()?.is_file() => return stream.write_all(contents),
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
            _ => {}
        }
        let mut file = ResultFile::new(&links(path).last().unwrap_or_default())?;
        file.write_all(contents)?;
        file.commit()
    };
    Ok(py.detach(|| write(&path)).map_err(Error::io("write", &path))?)
}
