//! `latrect draw`: every shape of rectangle on a small grid.

use std::path::PathBuf;

use super::arguments::bounded;
use super::output::Output;
use crate::base::error::{Error, Result};

const EXAMPLES: &str = "\
Examples:
  latrect draw 5 -o shapes.svg";

/// Beyond this, the dots of a grid run together.
const MAX_N: u64 = 30;
/// The side of one grid, and the room around it, in pixels.
const GRID: f64 = 120.0;
const GAP: f64 = 36.0;
const HEADING: f64 = 84.0;
const MIN_WIDTH: f64 = 660.0;

/// Draw each shape of rectangle on the n×n grid, with its number of placements
#[derive(clap::Args)]
#[command(before_help = EXAMPLES)]
pub(super) struct Arguments {
    /// Points on a side, up to 30
    #[arg(value_name = "n", value_parser = side, allow_negative_numbers = true)]
    n: u64,
    /// The picture to write, ending in .svg
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

fn side(text: &str) -> Result<u64, String> {
    bounded(text, MAX_N, "the limit of a drawing is 30")
}

/// Sides `x·(a, b)` and `y·(−b, a)`, with `a ≥ b` coprime and `x ≥ y`.
#[derive(Clone, Copy)]
struct Shape {
    a: u64,
    b: u64,
    x: u64,
    y: u64,
}

impl Shape {
    fn all(n: u64) -> Vec<Shape> {
        let is_coprime =
            |a: u64, b: u64| (2..=a).all(|d| !a.is_multiple_of(d) || !b.is_multiple_of(d));
        let directions =
            (1..n).flat_map(|a| (0..=a).map(move |b| (a, b))).filter(|&(a, b)| is_coprime(a, b));
        let shapes = directions.flat_map(|(a, b)| {
            (1..n).flat_map(move |x| (1..=x).map(move |y| Shape { a, b, x, y }))
        });
        shapes.filter(|shape| shape.extent().0 < n).collect()
    }

    fn extent(self) -> (u64, u64) {
        (self.a * self.x + self.b * self.y, self.b * self.x + self.a * self.y)
    }

    /// Counts the shape's turned and mirrored copies too.
    fn placements(self, n: u64) -> u64 {
        let (width, height) = self.extent();
        let copies =
            (1 + u64::from(self.x > self.y)) * (1 + u64::from(0 < self.b && self.b < self.a));
        copies * (n - width) * (n - height)
    }

    fn corners(self) -> [(u64, u64); 4] {
        let (Shape { a, b, x, y }, (width, height)) = (self, self.extent());
        [(b * y, 0), (width, b * x), (a * x, height), (0, a * y)]
    }
}

fn svg(n: u64) -> String {
    let shapes = Shape::all(n);
    let total: u64 = shapes.iter().map(|shape| shape.placements(n)).sum();
    let columns = (2 * shapes.len()).isqrt().max(4);
    let (cell_width, cell_height) = (GRID + GAP, GRID + GAP + 22.0);
    let width = (columns as f64 * cell_width + GAP).max(MIN_WIDTH);
    let height = HEADING + shapes.len().div_ceil(columns) as f64 * cell_height;
    let step = GRID / (n.max(2) - 1) as f64;
    let dot = |index: u64| {
        let (x, y) = ((index % n) as f64 * step, (index / n) as f64 * step);
        format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{:.1}"/>"#, (step / 6.0).min(2.2))
    };
    let cell = |(index, shape): (usize, &Shape)| {
        let (left, top) = (
            GAP + (index % columns) as f64 * cell_width,
            HEADING + (index / columns) as f64 * cell_height,
        );
        let corners = shape
            .corners()
            .map(|(x, y)| format!("{:.1},{:.1}", x as f64 * step, GRID - y as f64 * step));
        let colour = if shape.b == 0 { "#1f5fa8" } else { "#c84628" };
        format!(
            r##"<g transform="translate({left} {top})"><use href="#grid"/><polygon points="{}" fill="{colour}" fill-opacity="0.2" stroke="{colour}" stroke-width="2" stroke-linejoin="round"/><text class="placements" x="{}" y="{}" text-anchor="middle">{}</text></g>"##,
            corners.join(" "),
            GRID / 2.0,
            GRID + 24.0,
            shape.placements(n)
        ) + "\n"
    };
    let dots: String = (0..n * n).map(dot).collect();
    let cells: String = shapes.iter().enumerate().map(cell).collect();
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="16">
<rect width="100%" height="100%" fill="white"/>
<defs><g id="grid" fill="#777">{dots}</g></defs>
<text x="{GAP}" y="34" font-size="22">The rectangles on a {n}×{n} grid of points: F({n}) = {total}</text>
<text x="{GAP}" y="58" font-size="14" fill="#555">Under each shape: its placements, turned and mirrored copies included.</text>
{cells}</svg>
"##
    )
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        if !self.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
            return Err(Error::Invalid(format!("{} must end in .svg", self.output.display())));
        }
        let mut output = Output::open(Some(&self.output))?;
        output.write(svg(self.n).as_bytes())?;
        output.finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_placements_sum_to_the_table() {
        for (n, expected) in (0..)
            .zip(crate::api::table::table(0..=MAX_N, &crate::api::options::Options::new()).unwrap())
        {
            assert_eq!(
                expected,
                Shape::all(n).iter().map(|shape| shape.placements(n)).sum::<u64>()
            );
        }
    }
}
