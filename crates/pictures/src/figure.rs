//! Draws the plots: as SVG, or as PNG with a font that is built in.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::columns::{PixelColumns, Point};
use super::spectrum::{FREQUENCIES, Spectrum};
use super::svg::FontlessSvg;
use super::zeta;
use latrect_core::unstable::asymptotic::B;

type Drawn<T> = Result<T, Box<dyn std::error::Error>>;

const SIZE: (u32, u32) = (1200, 800);
const MARGIN: u32 = 24;
const LABEL_WIDTH: u32 = 72;
pub(super) const PANEL_PIXELS: usize = (SIZE.0 - 2 * MARGIN - LABEL_WIDTH) as usize;
const FONT: &str = "sans-serif";
const CURVE: RGBColor = RGBColor(31, 95, 168);
const LIMIT: RGBColor = RGBColor(200, 70, 40);

pub(super) enum Figure {
    Law(PixelColumns),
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
            Self::Law(columns) => draw_law(&page, columns)?,
            Self::Spectrum(spectrum) => draw_spectrum(&page, spectrum)?,
        }
        Ok(page.present()?)
    }
}

fn draw_spectrum<Backend: DrawingBackend<ErrorType: 'static>>(
    page: &DrawingArea<Backend, Shift>,
    Spectrum { first, last, points }: &Spectrum,
) -> Drawn<()> {
    let top = 1.15 * points.iter().map(|point| point.1).fold(0.0, f64::max);
    let title = format!("The spectrum of the remainder over n²·√n, for {first} ≤ n ≤ {last}");
    let mut chart = ChartBuilder::on(page)
        .caption(title, (FONT, 22))
        .margin(MARGIN)
        .x_label_area_size(52)
        .y_label_area_size(LABEL_WIDTH + 16)
        .build_cartesian_2d(0.0..FREQUENCIES.end, 0.0..top)?;
    chart
        .configure_mesh()
        .disable_x_mesh()
        .x_desc("frequency t, against ln n")
        .y_desc("amplitude")
        .x_label_formatter(&|frequency| format!("{frequency:.0}"))
        .y_label_formatter(&|amplitude| format!("{amplitude:.3}"))
        .y_labels(8)
        .label_style((FONT, 17))
        .bold_line_style(BLACK.mix(0.1))
        .light_line_style(TRANSPARENT)
        .draw()?;
    let mark = LIMIT.mix(0.6);
    let line = |t: f64| PathElement::new([(t, 0.0), (t, top / 1.1)], mark);
    chart.draw_series(zeta::ordinates_below(FREQUENCIES.end).into_iter().map(line))?;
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

fn draw_law<Backend: DrawingBackend<ErrorType: 'static>>(
    page: &DrawingArea<Backend, Shift>,
    columns: &PixelColumns,
) -> Drawn<()> {
    let (top, bottom) = page.split_vertically(SIZE.1 * 2 / 5);
    let limit = (B, Some(format!("B = {B:.13}")));
    panel(
        &top,
        "F(n)/n⁴ − A·ln n, where A = (4 ln 2 − 1)/π²",
        columns.last,
        columns.constant.points(),
        limit,
    )?;
    let title =
        format!("The remainder (F(n) − A·n⁴·ln n − B·n⁴) / (n²·√n), for n ≤ {}", columns.last);
    panel(&bottom, &title, columns.last, columns.remainder.points(), (0.0, None))
}

/// `1000` as `10³`, and any other tick as it is.
fn tick(n: &f64) -> String {
    let exponent = n.log10().round();
    if exponent < 3.0 || (n.log10() - exponent).abs() > 1e-9 {
        return format!("{n:.0}");
    }
    let raised = |digit: char| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit.to_digit(10)? as usize);
    "10".chars().chain(exponent.to_string().chars().filter_map(raised)).collect()
}

fn panel<Backend: DrawingBackend<ErrorType: 'static>>(
    area: &DrawingArea<Backend, Shift>,
    title: &str,
    last: u64,
    points: Vec<Point>,
    (level, label): (f64, Option<String>),
) -> Drawn<()> {
    let (low, high) = points
        .iter()
        .fold((level, level), |(low, high), point| (point.1.min(low), point.1.max(high)));
    let padding = 0.08 * (high - low);
    let mut chart = ChartBuilder::on(area)
        .caption(title, (FONT, 22))
        .margin(MARGIN)
        .margin_bottom(4)
        .x_label_area_size(44)
        .y_label_area_size(LABEL_WIDTH)
        .build_cartesian_2d((1.0..last as f64).log_scale(), low - padding..high + padding)?;
    chart
        .configure_mesh()
        .x_desc("n")
        .x_labels(11)
        .x_label_formatter(&tick)
        .y_labels(8)
        .y_label_formatter(&|height| format!("{:.2}", height + 1e-12))
        .label_style((FONT, 17))
        .bold_line_style(BLACK.mix(0.1))
        .light_line_style(TRANSPARENT)
        .draw()?;
    chart.draw_series(LineSeries::new([(1.0, level), (last as f64, level)], LIMIT))?;
    if let Some(label) = label {
        draw_legend(&chart, PathElement::new([(0, 0), (20, 0)], LIMIT), &label)?;
    }
    // Dots show where the points are still far enough apart to tell.
    let is_apart = |point: &&Point| {
        (1.0 + 1.0 / point.0).ln() / (last as f64).ln() * PANEL_PIXELS as f64 > 6.0
    };
    chart.draw_series(
        points.iter().take_while(is_apart).map(|&point| Circle::new(point, 2, CURVE.filled())),
    )?;
    chart.draw_series(LineSeries::new(points, CURVE))?;
    Ok(())
}
