//! Draws the plots, with a font that is built in.

use plotters::coord::Shift;
use plotters::prelude::*;

use super::columns::{PixelColumns, Point};
use super::spectrum::{FREQUENCIES, Spectrum};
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
        self.draw(SVGBackend::with_string(&mut text, SIZE))?;
        Ok(text.into_bytes())
    }

    pub fn png(&self) -> Drawn<Vec<u8>> {
        let (mut pixels, mut file) = (vec![0; 3 * (SIZE.0 * SIZE.1) as usize], Vec::new());
        self.draw(BitMapBackend::with_buffer(&mut pixels, SIZE))?;
        let mut encoder = png::Encoder::new(&mut file, SIZE.0, SIZE.1);
        encoder.set_color(png::ColorType::Rgb);
        encoder.write_header()?.write_image_data(&pixels)?;
        Ok(file)
    }

    fn draw(&self, backend: impl DrawingBackend<ErrorType: 'static>) -> Drawn<()> {
        plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
            .map_err(|_| "the built-in font is unreadable")?;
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
    chart
        .draw_series(zeta::ordinates_below(FREQUENCIES.end).into_iter().map(line))?
        .label("zeros of ζ: the t with ζ(½ + it) = 0")
        .legend(move |(x, y)| PathElement::new([(x + 10, y - 8), (x + 10, y + 8)], mark));
    chart.draw_series(LineSeries::new(points.iter().copied(), CURVE.stroke_width(2)))?;
    draw_legend(&mut chart)
}

fn draw_legend<'a, Backend: DrawingBackend<ErrorType: 'static> + 'a>(
    chart: &mut ChartContext<'a, Backend, impl CoordTranslate>,
) -> Drawn<()> {
    let mut legend = chart.configure_series_labels();
    legend.position(SeriesLabelPosition::UpperRight).label_font((FONT, 17));
    Ok(legend.background_style(WHITE).draw()?)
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
    let line = chart.draw_series(LineSeries::new([(1.0, level), (last as f64, level)], LIMIT))?;
    if let Some(label) = label {
        line.label(label).legend(|(x, y)| PathElement::new([(x, y), (x + 20, y)], LIMIT));
        draw_legend(&mut chart)?;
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
