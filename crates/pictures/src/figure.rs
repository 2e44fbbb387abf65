//! The plot of the law and the plot of the spectrum, as SVG.

use super::axis::{Axis, Scale};
use super::bins::{self, Bin, Binning, Point};
use super::panel::{self, Panel};
use super::size::PictureSize;
use super::spectrum::{Frequencies, Spectrum, Wave};
use super::svg::{self, BLUE, RED};
use super::zeta;
use latrect_core::unstable::job::asymptotic::B;

/// The width and the height of a plot, unless others are asked for.
const NATURAL: [f64; 2] = [1200.0, 800.0];
/// The titles and the labels need this width and height.
const LEAST: [f64; 2] = [960.0, 600.0];
/// Lines for the zeros of ζ that lie closer than this, on average, would hide the curve.
const LEAST_ZERO_GAP: f64 = 10.0;

/// The area of a plot. Its text and lines grow with it, so twice the size is the same picture, finer.
#[derive(Clone, Copy)]
pub(super) struct Page {
    pub pixels: [u32; 2],
    /// The width and the height in the picture's own units.
    units: [f64; 2],
}

impl Page {
    pub fn new(size: PictureSize) -> Self {
        let pixels = size.pixels(NATURAL);
        let [width, height] = pixels.map(f64::from);
        let by_area = (width * height / (NATURAL[0] * NATURAL[1])).sqrt();
        let scale = by_area.min(width / LEAST[0]).min(height / LEAST[1]);
        Self { pixels, units: [width / scale, height / scale] }
    }

    /// How many columns a curve is thinned to.
    pub fn columns(self) -> usize {
        (self.units[0] - panel::LEFT - panel::RIGHT).min(self.pixels[0].into()) as usize
    }

    /// A bound on the length of the SVG: two curves of two points a column, and labels and marks.
    pub fn svg_bytes(self) -> u64 {
        4 * 17 * self.columns() as u64 + (96 << 10)
    }

    pub fn spectrum(self, spectrum: &Spectrum, waves: &[Wave]) -> String {
        let Spectrum { binning: Binning { first, last, .. }, frequencies } = *spectrum;
        let (Frequencies { lowest, highest }, [width, height]) = (frequencies, self.units);
        let across = Axis {
            title: "frequency t, against ln n",
            scale: Scale::Linear,
            low: lowest,
            high: highest,
        };
        let column = |wave: &Wave| (across.share(wave.frequency) * self.columns() as f64) as usize;
        let points: Vec<Point> =
            waves.chunk_by(|a, b| column(a) == column(b)).flat_map(extreme_waves).collect();
        let peak = bounds(&points).1;
        let up = Axis { title: "amplitude", scale: Scale::Linear, low: 0.0, high: 1.15 * peak };
        let title =
            format!("The spectrum of the remainder over n^{{2.5}}, for {first} ≤ n ≤ {last}");
        let mut panel = Panel::new(&title, across, up, width, [0.0, height]);

        let zeros = zeta::ordinates(lowest, highest);
        let has_room = zeros.len() as f64 * LEAST_ZERO_GAP <= width;
        let (foot, pen) = if has_room { (0.0, 1.5) } else { (1.03 * peak, 1.0) };
        let mark = format!(r#"class="zero" stroke="{RED}" stroke-width="{:.1}""#, pen / 2.0);
        zeros.into_iter().for_each(|t| panel.line(&mark, &[(t, foot), (t, 1.06 * peak)]));
        panel.line(&curve(pen), &points);
        panel.legend(&guide(), false, "zeros of ζ: the t with ζ(½ + it) = 0");
        svg::document(self.pixels, self.units, &panel.svg)
    }

    pub fn law(self, columns: Binning, bins: &[Option<Bin>]) -> String {
        let (Binning { first, last, .. }, [width, height]) = (columns, self.units);
        let ends = [first as f64, last as f64];
        let draw = |title: &str, up: Axis, rows: [f64; 2], points: &[Point], line: [Point; 2]| {
            let across = Axis { title: "n", scale: Scale::LogOfIndex, low: ends[0], high: ends[1] };
            let mut panel = Panel::new(title, across, up, width, rows.map(|row| row * height));
            panel.line(&guide(), &line);
            panel.line(&curve(1.0), points);
            // Dots show where the points are still far enough apart to tell.
            let is_apart = |point: &&Point| (1.0 / point.0).ln_1p() > 6.0 * columns.width();
            points.iter().take_while(is_apart).for_each(|&point| panel.dot(BLUE, point));
            panel
        };

        // On a linear scale the approach would be a flat line from about n = 30 on.
        let distance = |(n, scaled): Point| (n, scaled.abs() / (n * n.sqrt()));
        let distances: Vec<_> = bins.iter().flatten().map(Bin::furthest).map(distance).collect();
        let line = ends.map(|n| distance((n, 0.1)));
        let (least, most) = bounds(distances.iter().chain(&line));
        let low = least.max(line[1].1 / 1e3) / 2.0;
        // The legend must clear the line, which in a short range is nearly level.
        let high = (2.0 * most).max(line[1].1 * (most / low).powf(0.3));
        let points: Vec<_> =
            distances.iter().map(|&(n, distance)| (n, distance.max(low))).collect();
        let title =
            format!("The distance of F(n)/n^{{4}} − A·ln n from its limit B = −{:.13}", B.abs());
        let up = Axis { title: "distance from B", scale: Scale::Log, low, high };
        let mut upper = draw(&title, up, [0.0, 0.47], &points, line);
        upper.legend(&guide(), true, "0.1/n^{1.5}");

        let (points, line) = (bins::extremes(bins), ends.map(|n| (n, 0.0)));
        let (least, most) = bounds(points.iter().chain(&line));
        let [low, high] = [least - 0.08 * (most - least), most + 0.08 * (most - least)];
        let title =
            format!("The remainder F(n) − A·n^{{4}}·ln n − B·n^{{4}}, for {first} ≤ n ≤ {last}");
        let up = Axis { title: "remainder / n^{2.5}", scale: Scale::Linear, low, high };
        let lower = draw(&title, up, [0.47, 1.0], &points, line);
        svg::document(self.pixels, self.units, &(upper.svg + &lower.svg))
    }
}

fn curve(width: f64) -> String {
    format!(r#"class="curve" stroke="{BLUE}" stroke-width="{width:.2}""#)
}

fn guide() -> String {
    format!(r#"stroke="{RED}""#)
}

/// The weakest and the strongest of a column's `waves`, in their order, so that no peak is lost.
fn extreme_waves(waves: &[Wave]) -> Vec<Point> {
    let points = waves.iter().map(|wave| (wave.frequency, wave.amplitude));
    let (least, most) = bounds(&points.clone().collect::<Vec<_>>());
    points.filter(|point| point.1 == least || point.1 == most).collect()
}

/// The least and the greatest height.
fn bounds<'a>(points: impl IntoIterator<Item = &'a Point>) -> (f64, f64) {
    let widen = |(low, high), point: &Point| (point.1.min(low), point.1.max(high));
    points.into_iter().fold((f64::MAX, f64::MIN), widen)
}
