//! A pair of labelled axes under a title, and the marks between them.

use super::axis::Axis;
use super::bins::Point;
use super::svg;

/// The room around the axes: for the title above, and for the labels below and on the left.
const ABOVE: f64 = 50.0;
const BELOW: f64 = 62.0;
pub(super) const LEFT: f64 = 116.0;
pub(super) const RIGHT: f64 = 32.0;
const TICK: f64 = 5.0;
const CENTRED: &str = r#"text-anchor="middle""#;

pub(super) struct Panel {
    across: Axis,
    up: Axis,
    /// The edges of the area between the axes.
    right: f64,
    top: f64,
    bottom: f64,
    /// The elements so far.
    pub svg: String,
}

impl Panel {
    /// A panel that fills the page's `width` from the height `top` to `bottom`.
    pub fn new(title: &str, across: Axis, up: Axis, width: f64, [top, bottom]: [f64; 2]) -> Self {
        // The last label is centred on its tick, and must not leave the page.
        let labels = across.ticks_across(width - LEFT - RIGHT);
        let overhang = labels.last().map_or(0.0, |tick| svg::text_width(&tick.1) / 2.0 + 8.0);
        let (right, top, bottom) = (width - RIGHT.max(overhang), top + ABOVE, bottom - BELOW);
        let mut panel = Self { across, up, right, top, bottom, svg: String::new() };
        let (centre, middle) = (LEFT.midpoint(right), top.midpoint(bottom));
        let (grid, ink) = (r##"stroke="#e4e4e4""##, r#"stroke="black""#);
        for (value, label) in labels {
            let x = panel.place((value, panel.up.low)).0;
            panel.svg += &svg::line(grid, [(x, top), (x, bottom)]);
            panel.svg += &svg::line(ink, [(x, bottom), (x, bottom + TICK)]);
            panel.svg += &svg::text((x, bottom + 25.0), CENTRED, &label);
        }
        for (value, label) in panel.up.ticks_up(bottom - top) {
            let y = panel.place((panel.across.low, value)).1;
            panel.svg += &svg::line(grid, [(LEFT, y), (right, y)]);
            panel.svg += &svg::line(ink, [(LEFT - TICK, y), (LEFT, y)]);
            panel.svg += &svg::text((LEFT - 9.0, y + 5.5), r#"text-anchor="end""#, &label);
        }
        let upright = format!(r#"{CENTRED} transform="translate(26 {middle:.2}) rotate(-90)""#);
        panel.svg.extend([
            svg::line(ink, [(LEFT, top), (LEFT, bottom), (right, bottom)]),
            svg::text((centre, top - 16.0), &format!(r#"{CENTRED} font-size="18""#), title),
            svg::text((centre, bottom + 49.0), CENTRED, panel.across.title),
            svg::text((0.0, 0.0), &upright, panel.up.title),
        ]);
        panel
    }

    /// Where a point of the data lies on the page.
    fn place(&self, (x, y): Point) -> Point {
        let Self { across, up, right, top, bottom, .. } = self;
        (LEFT + (right - LEFT) * across.share(x), bottom - (bottom - top) * up.share(y))
    }

    pub fn line(&mut self, attributes: &str, points: &[Point]) {
        self.svg += &svg::line(attributes, points.iter().map(|&point| self.place(point)));
    }

    pub fn dot(&mut self, colour: &str, point: Point) {
        let (x, y) = self.place(point);
        self.svg += &format!("<circle cx=\"{x:.2}\" cy=\"{y:.2}\" r=\"2.5\" fill=\"{colour}\"/>\n");
    }

    /// Names a kind of line in the upper right corner, by a sample that is `level` or upright.
    pub fn legend(&mut self, attributes: &str, is_level: bool, label: &str) {
        // Words are narrower than digits.
        let width = 0.85 * svg::text_width(label) + 46.0;
        let (left, y) = (self.right - width, self.top + 15.0);
        let (dx, dy) = if is_level { (10.0, 0.0) } else { (0.0, 9.0) };
        self.svg.extend([
            format!(
                "<rect x=\"{left:.2}\" y=\"{:.2}\" width=\"{:.2}\" height=\"30\" fill=\"white\"/>\n",
                self.top - 1.0,
                width + 1.0
            ),
            svg::line(attributes, [(left + 18.0 - dx, y - dy), (left + 18.0 + dx, y + dy)]),
            svg::text((left + 36.0, y + 5.5), "", label),
        ]);
    }
}
