//! Draws the plots: as SVG, or as PNG with a font that is built in.

use plotters::coord::Shift;
use plotters::coord::ranged1d::ValueFormatter;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::{self, LogAxis};
use super::bins::{self, Bin, Binning, Point};
use super::spectrum::Spectrum;
use super::svg::FontlessSvg;
use super::zeta;
use latrect_core::unstable::asymptotic::B;

type Drawn<T> = Result<T, Box<dyn std::error::Error>>;

const SIZE: (u32, u32) = (1200, 800);
const MARGIN: u32 = 24;
const LABEL_WIDTH: u32 = 80;
pub(super) const PANEL_PIXELS: usize = (SIZE.0 - 2 * MARGIN - LABEL_WIDTH) as usize;
const FONT: &str = "sans-serif";
const CURVE: RGBColor = RGBColor(31, 95, 168);
const LIMIT: RGBColor = RGBColor(200, 70, 40);

pub(super) enum Figure {
    Law(Binning, Vec<Option<Bin>>),
    Spectrum(Spectrum),
}

impl Figure {
    pub fn svg(&self) -> Drawn<Vec<u8>> {
        let mut text = String::new();
        self.draw(FontlessSvg(SVGBackend::with_string(&mut text, SIZE)))?;
        Ok(text.into_bytes())
    }

    #[cfg(target_family = "wasm")]
    pub fn png(&self) -> Drawn<Vec<u8>> {
        Err("a build for WebAssembly draws only SVG".into())
    }

    #[cfg(not(target_family = "wasm"))]
    pub fn png(&self) -> Drawn<Vec<u8>> {
        plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
            .map_err(|_| "the built-in font is unreadable")?;
        let (mut pixels, mut file) = (vec![0; 3 * (SIZE.0 * SIZE.1) as usize], Vec::new());
        self.draw(BitMapBackend::with_buffer(&mut pixels, SIZE))?;
        let mut encoder = png::Encoder::new(&mut file, SIZE.0, SIZE.1);
        encoder.set_color(png::ColorType::Rgb);
        encoder.write_header()?.write_image_data(&pixels)?;
        Ok(file)
    }

    fn draw(&self, backend: impl DrawingBackend<ErrorType: 'static>) -> Drawn<()> {
        let page = backend.into_drawing_area();
        page.fill(&WHITE)?;
        match self {
            Self::Law(columns, bins) => draw_law(&page, *columns, bins)?,
            Self::Spectrum(spectrum) => draw_spectrum(&page, spectrum)?,
        }
        Ok(page.present()?)
    }
}

fn draw_spectrum<Backend: DrawingBackend<ErrorType: 'static>>(
    page: &DrawingArea<Backend, Shift>,
    Spectrum { first, last, highest, points }: &Spectrum,
) -> Drawn<()> {
    let top = 1.15 * points.iter().map(|point| point.1).fold(0.0, f64::max);
    let title = format!("The spectrum of the remainder over n²·√n, for {first} ≤ n ≤ {last}");
    let places = decimal_places(top, 3);
    let mut chart = ChartBuilder::on(page)
        .caption(title, (FONT, 22))
        .margin(MARGIN)
        .x_label_area_size(52)
        .y_label_area_size(LABEL_WIDTH + 8)
        .build_cartesian_2d(0.0..*highest, 0.0..top)?;
    chart
        .configure_mesh()
        .disable_x_mesh()
        .x_desc("frequency t, against ln n")
        .y_desc("amplitude")
        .x_label_formatter(&|frequency| format!("{frequency:.0}"))
        .y_label_formatter(&|amplitude| format!("{amplitude:.places$}"))
        .y_labels(8)
        .label_style((FONT, 17))
        .bold_line_style(BLACK.mix(0.1))
        .light_line_style(TRANSPARENT)
        .draw()?;
    let mark = LIMIT.mix(0.6);
    let line = |t: f64| PathElement::new([(t, 0.0), (t, top / 1.1)], mark);
    chart.draw_series(zeta::ordinates_below(*highest).into_iter().map(line))?;
    chart.draw_series(LineSeries::new(points.iter().copied(), CURVE.stroke_width(2)))?;
    let sample = PathElement::new([(10, -8), (10, 8)], mark);
    draw_legend(&chart, sample, "zeros of ζ: the t with ζ(½ + it) = 0")
}

/// A legend in the upper right corner. The `sample` is 20 pixels wide, from its origin rightwards.
fn draw_legend<Backend: DrawingBackend<ErrorType: 'static>>(
    chart: &ChartContext<Backend, impl CoordTranslate>,
    sample: PathElement<(i32, i32)>,
    label: &str,
) -> Drawn<()> {
    let area = chart.plotting_area().strip_coord_spec();
    let style = TextStyle::from((FONT, 17)).pos(Pos::new(HPos::Left, VPos::Center));
    let right = area.dim_in_pixel().0 as i32 - 5;
    let left = right - area.estimate_text_size(label, &style)?.0 as i32 - 50;
    area.draw(&Rectangle::new([(left, 5), (right, 37)], WHITE.filled()))?;
    let origin = EmptyElement::at((left + 10, 21));
    Ok(area.draw(&(origin + sample + Text::new(label.to_owned(), (30, 0), style)))?)
}

/// At least `least` places, and enough to tell apart the ticks of an axis that is `height` long.
fn decimal_places(height: f64, least: usize) -> usize {
    ((4.0 / height).log10().ceil() as usize).clamp(least, 6)
}

fn draw_law<Backend: DrawingBackend<ErrorType: 'static>>(
    page: &DrawingArea<Backend, Shift>,
    columns: Binning,
    bins: &[Option<Bin>],
) -> Drawn<()> {
    let (top, bottom) = page.split_vertically(SIZE.1 * 9 / 20);
    let Binning { first, last, .. } = columns;
    let ends = [first as f64, last as f64];

    // On a linear scale the approach would be a flat line from about n = 30 on.
    let distance = |(n, scaled): Point| (n, scaled.abs() / (n * n.sqrt()));
    let distances: Vec<_> = bins.iter().flatten().map(Bin::furthest).map(distance).collect();
    let guide = ends.map(|n| distance((n, 0.1)));
    let (low, high) = bounds(distances.iter().chain(&guide));
    let floor = low.max(guide[1].1 / 1e3) / 2.0;
    // The legend must clear the guide, which in a short range is nearly level.
    let ceiling = (2.0 * high).max(guide[1].1 * (high / floor).powf(0.3));
    let heights = LogAxis { range: floor..ceiling, is_whole: false };
    let points = distances.into_iter().map(|(n, distance)| (n, distance.max(floor))).collect();
    let title = format!("The distance of F(n)/n⁴ − A·ln n from its limit B = {B:.13}");
    let curve = Panel { title, columns, points, guide, legend: Some("0.1/(n·√n)") };
    curve.draw(&top, heights, &axis::label)?;

    let (points, guide) = (bins::extremes(bins), ends.map(|n| (n, 0.0)));
    let (low, high) = bounds(points.iter().chain(&guide));
    let (padding, places) = (0.08 * (high - low), decimal_places(high - low, 2));
    let title =
        format!("The remainder (F(n) − A·n⁴·ln n − B·n⁴) / (n²·√n), for {first} ≤ n ≤ {last}");
    let heights = RangedCoordf64::from(low - padding..high + padding);
    let label = |height: &f64| format!("{:.places$}", height + 1e-12);
    Panel { title, columns, points, guide, legend: None }.draw(&bottom, heights, &label)
}

/// The least and the greatest height.
fn bounds<'a>(points: impl Iterator<Item = &'a Point>) -> (f64, f64) {
    points.fold((f64::MAX, f64::MIN), |(low, high), point| (point.1.min(low), point.1.max(high)))
}

/// A curve against `ln n`, with a straight line to compare it to.
struct Panel {
    title: String,
    columns: Binning,
    points: Vec<Point>,
    guide: [Point; 2],
    /// What the guide is.
    legend: Option<&'static str>,
}

impl Panel {
    fn draw<Backend: DrawingBackend<ErrorType: 'static>>(
        self,
        area: &DrawingArea<Backend, Shift>,
        heights: impl Ranged<ValueType = f64> + ValueFormatter<f64>,
        label: &dyn Fn(&f64) -> String,
    ) -> Drawn<()> {
        let Self { title, columns, points, guide, legend } = self;
        let ns = LogAxis { range: columns.first as f64..columns.last as f64, is_whole: true };
        // The last label on the axis of n is centred on the panel's edge.
        let overhang = 5 * axis::label(&ns.range.end).chars().count() as u32;
        let mut chart = ChartBuilder::on(area)
            .caption(title, (FONT, 22))
            .margin(MARGIN)
            .margin_right(MARGIN.max(overhang + 8))
            .margin_bottom(MARGIN / 2)
            .x_label_area_size(44)
            .y_label_area_size(LABEL_WIDTH)
            .build_cartesian_2d(ns, heights)?;
        chart
            .configure_mesh()
            .x_desc("n")
            .x_labels(11)
            .x_label_formatter(&axis::label)
            .y_labels(8)
            .y_label_formatter(label)
            .label_style((FONT, 17))
            .bold_line_style(BLACK.mix(0.1))
            .light_line_style(TRANSPARENT)
            .draw()?;
        chart.draw_series(LineSeries::new(guide, LIMIT))?;
        // Dots show where the points are still far enough apart to tell.
        let is_apart = |point: &&Point| (1.0 / point.0).ln_1p() > 6.0 * columns.width();
        chart.draw_series(
            points.iter().take_while(is_apart).map(|&point| Circle::new(point, 2, CURVE.filled())),
        )?;
        chart.draw_series(LineSeries::new(points, CURVE))?;
        let sample = PathElement::new([(0, 0), (20, 0)], LIMIT);
        legend.map_or(Ok(()), |legend| draw_legend(&chart, sample, legend))
    }
}
