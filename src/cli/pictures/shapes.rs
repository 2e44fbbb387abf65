//! A drawing of every shape of rectangle on a small grid.

use crate::base::error::{Error, Result};

/// Beyond this, the shapes are too many to look at.
pub(crate) const MAX_N: u64 = 30;
pub(crate) const LIMIT: &str = "the limit of a drawing is 30";
/// In pixels, as are all lengths here.
const MARGIN: u64 = 36;
const HEADING: u64 = 80;
/// The room under a tile, for its number.
const CAPTION: u64 = 52;
const MIN_WIDTH: u64 = 700;

/// Sides `x·(a, b)` and `y·(−b, a)`, with `a ≥ b` coprime and `x ≥ y`.
#[derive(Clone, Copy)]
struct Rectangle {
    a: u64,
    b: u64,
    x: u64,
    y: u64,
}

impl Rectangle {
    fn all(n: u64) -> Vec<Rectangle> {
        let is_coprime =
            |a: u64, b: u64| (2..=a).all(|d| !a.is_multiple_of(d) || !b.is_multiple_of(d));
        let directions =
            (1..n).flat_map(|a| (0..=a).map(move |b| (a, b))).filter(|&(a, b)| is_coprime(a, b));
        let shapes = directions.flat_map(|(a, b)| {
            (1..n).flat_map(move |x| (1..=x).map(move |y| Rectangle { a, b, x, y }))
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
        let (Rectangle { a, b, x, y }, (width, height)) = (self, self.extent());
        [(b * y, 0), (width, b * x), (a * x, height), (0, a * y)]
    }
}

/// Each grid lies on a tinted tile of its own, and well over two steps from the next.
struct Tile {
    /// From point to point. A whole number keeps the right angles exact.
    step: u64,
    /// From the first point of a row to the last.
    grid: u64,
    padding: u64,
    /// From one tile's left edge to the next one's.
    pitch: u64,
}

impl Tile {
    fn new(n: u64) -> Self {
        let steps = n.max(2) - 1;
        let step = (144 / steps).clamp(7, 32);
        let (grid, padding) = (steps * step, (step / 2).max(10));
        Self { step, grid, padding, pitch: grid + 2 * padding + (2 * step).max(36) }
    }

    fn side(&self) -> u64 {
        self.grid + 2 * self.padding
    }

    /// The tile and its points, with the first point at the origin.
    fn blank(&self, n: u64) -> String {
        let (Self { step, padding, .. }, side) = (self, self.side());
        let radius = (*step as f64 / 7.0).min(2.6);
        let dot = |index: u64| {
            format!(
                r#"<circle cx="{}" cy="{}" r="{radius:.1}"/>"#,
                index % n * step,
                index / n * step
            )
        };
        let dots: String = (0..n * n).map(dot).collect();
        format!(
            r##"<rect x="-{padding}" y="-{padding}" width="{side}" height="{side}" rx="6" fill="#f4f5f7" stroke="#c9ced6"/>{dots}"##
        )
    }

    fn with_shape(&self, (left, top): (u64, u64), shape: Rectangle, n: u64) -> String {
        let &Self { step, grid, padding, .. } = self;
        let corners = shape.corners().map(|(x, y)| format!("{},{}", x * step, grid - y * step));
        let colour = if shape.b == 0 { "#1f5fa8" } else { "#c84628" };
        format!(
            r##"<g transform="translate({} {})"><use href="#grid"/><polygon points="{}" fill="{colour}" fill-opacity="0.2" stroke="{colour}" stroke-width="2" stroke-linejoin="round"/><text class="placements" x="{}" y="{}" text-anchor="middle">{}</text></g>"##,
            left + padding,
            top + padding,
            corners.join(" "),
            grid / 2,
            grid + padding + 20,
            shape.placements(n)
        ) + "\n"
    }
}

/// Each shape on the `n×n` grid, above its number of placements.
pub(crate) fn svg(n: u64) -> Result<String> {
    if n > MAX_N {
        return Err(Error::Invalid(format!("{n} is too large; {LIMIT}")));
    }
    let (shapes, tile) = (Rectangle::all(n), Tile::new(n));
    let total: u64 = shapes.iter().map(|shape| shape.placements(n)).sum();
    let count = shapes.len() as u64;
    let (columns, row_height) = ((2 * count).isqrt().max(4), tile.side() + CAPTION);
    let width = ((columns - 1) * tile.pitch + tile.side() + 2 * MARGIN).max(MIN_WIDTH);
    let height = HEADING + count.div_ceil(columns) * row_height;
    let place = |index: u64| {
        (MARGIN + index % columns * tile.pitch, HEADING + index / columns * row_height)
    };
    let tiles: String =
        (0..).zip(shapes).map(|(index, shape)| tile.with_shape(place(index), shape, n)).collect();
    let blank = tile.blank(n);
    Ok(format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="16">
<rect width="100%" height="100%" fill="white"/>
<defs><g id="grid" fill="#777">{blank}</g></defs>
<text x="{MARGIN}" y="34" font-size="22">The rectangles on a {n}×{n} grid of points: F({n}) = {total}</text>
<text x="{MARGIN}" y="58" font-size="14" fill="#555">Under each shape: its placements, turned and mirrored copies included.</text>
{tiles}</svg>
"##
    ))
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
                Rectangle::all(n).iter().map(|shape| shape.placements(n)).sum::<u64>()
            );
        }
    }
}
