//! From SVG to PNG. It goes in bands of rows, so that a large picture needs little memory.

use std::io::{self, Write};
use std::sync::Arc;

use resvg::tiny_skia::{Color, Pixmap, Transform};
use resvg::usvg::{self, fontdb::Source};

use latrect_core::unstable::job::Needs;
use latrect_core::{Error, Result};

/// The renderer bends a thin line where it clips it, so it paints this far above and below a band.
const MARGIN_ROWS: u32 = 4;
/// The memory of the parsed picture and its outlines, for each byte of SVG. Up to 35 were measured.
const TREE_BYTES: u64 = 48;
/// Roughly the nanoseconds to paint and compress a pixel.
const PIXEL_COST: f64 = 30.0;

/// A plot of the usual size is one band.
fn band_rows(width: u32, height: u32) -> u32 {
    ((1 << 20) / width).max(256).min(height)
}

pub(super) fn needs([width, height]: [u32; 2], svg_bytes: u64) -> Needs {
    let painted = band_rows(width, height) + 2 * MARGIN_ROWS;
    let [pixels, band] = [height, painted].map(|rows| u64::from(width * rows));
    Needs {
        cost: PIXEL_COST * pixels as f64,
        memory_bytes: TREE_BYTES * svg_bytes + 4 * band,
        disk_bytes: pixels / 2 + svg_bytes,
    }
}

pub(super) fn write(svg: &str, sink: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
    let mut file = File { sink, failure: None };
    let encoded = encode(svg, &mut file);
    file.failure.map_or(Ok(()), Err)?;
    encoded.map_err(|cause| Error::Invalid(format!("cannot make the PNG: {cause}")))
}

fn encode(svg: &str, file: &mut File) -> Result<(), Box<dyn std::error::Error>> {
    // The font is built in, so that a PNG is the same on every machine, also on one with no fonts.
    let mut options = usvg::Options::default();
    options.fontdb_mut().load_font_source(Source::Binary(Arc::new(dejavu::sans::regular())));
    options.fontdb_mut().set_sans_serif_family("DejaVu Sans");
    let tree = usvg::Tree::from_str(svg, &options)?;
    let (width, height) = tree.size().to_int_size().dimensions();
    let band_rows = band_rows(width, height);
    let mut band = Pixmap::new(width, band_rows + 2 * MARGIN_ROWS).ok_or("it is too wide")?;
    let mut encoder = png::Encoder::new(file, width, height);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    let (mut rows, mut row) = (writer.stream_writer_with_size(1 << 16)?, Vec::new());
    for top in (0..height).step_by(band_rows as usize) {
        band.fill(Color::WHITE);
        let shift = Transform::from_translate(0.0, MARGIN_ROWS as f32 - top as f32);
        resvg::render(&tree, shift, &mut band.as_mut());
        let painted = band.pixels().chunks(width as usize).skip(MARGIN_ROWS as usize);
        for pixels in painted.take(band_rows.min(height - top) as usize) {
            row.clear();
            row.extend(pixels.iter().flat_map(|pixel| [pixel.red(), pixel.green(), pixel.blue()]));
            rows.write_all(&row)?;
        }
    }
    rows.finish()?;
    Ok(writer.finish()?)
}

/// The encoder's view of a sink. It keeps the sink's own error, after which it writes no more.
struct File<'a> {
    sink: &'a mut dyn FnMut(&[u8]) -> Result<()>,
    failure: Option<Error>,
}

impl Write for File<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.failure = self.failure.take().or_else(|| (self.sink)(bytes).err());
        if self.failure.is_some() { Err(io::ErrorKind::Other.into()) } else { Ok(bytes.len()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::svg;

    #[test]
    fn a_thin_line_keeps_its_course_from_band_to_band() {
        let line = svg::line(r#"stroke="black""#, [(0.0, 230.0), (300.0, 280.0)]);
        let (svg, mut file) = (svg::document([4096, 300], [4096.0, 300.0], &line), Vec::new());
        write(&svg, &mut |bytes| file.write_all(bytes).map_err(|_| Error::Cancelled)).unwrap();
        let image = Pixmap::decode_png(&file).unwrap();
        assert_eq!((image.height(), band_rows(4096, 300)), (300, 256));
        for x in 1..299 {
            let ink = |y: u32| f64::from(255 - image.pixel(x, y).unwrap().red()) / 255.0;
            let offset = |y: u32| f64::from(y) + 0.5 - (230.0 + (f64::from(x) + 0.5) / 6.0);
            let (width, error): (f64, f64) =
                ((0..300).map(ink).sum(), (0..300).map(|y| ink(y) * offset(y)).sum());
            assert!((width - 1.0).abs() < 0.5 && error.abs() < 0.6, "{x}: {width}, {error}");
        }
    }
}
