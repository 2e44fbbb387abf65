//! A drawing of every shape of rectangle on a small grid. A shape includes its quarter turns and
//! mirror images, but not congruent rectangles at other angles.

use latrect_core::unstable::GridSides;
use latrect_core::{Error, Result};

/// Beyond this, the shapes are too many to look at.
pub const MAX_N: u64 = 30;
pub const LIMIT: &str = "the limit of a drawing is 30";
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
    fn all(sides: GridSides) -> Vec<Rectangle> {
        let n = sides.lying().n;
        let is_coprime =
            |a: u64, b: u64| (2..=a).all(|d| !a.is_multiple_of(d) || !b.is_multiple_of(d));
        let directions =
            (1..n).flat_map(|a| (0..=a).map(move |b| (a, b))).filter(|&(a, b)| is_coprime(a, b));
        let shapes = directions.flat_map(|(a, b)| {
            (1..n).flat_map(move |x| (1..=x).map(move |y| Rectangle { a, b, x, y }))
        });
        shapes.filter(|shape| shape.placements(sides) > 0).collect()
    }

    fn extent(self) -> (u64, u64) {
        (self.a * self.x + self.b * self.y, self.b * self.x + self.a * self.y)
    }

    /// The placements of the shape on the grid, with those of its quarter turns and mirror images.
    fn placements(self, GridSides { n, k }: GridSides) -> u64 {
        let (width, height) = self.extent();
        let copies =
            (1 + u64::from(self.x > self.y)) * (1 + u64::from(0 < self.b && self.b < self.a));
        let places = |across: u64, up: u64| n.saturating_sub(across) * k.saturating_sub(up);
        // Half of the copies have the box width × height, and half have it turned.
        copies * (places(width, height) + places(height, width)) / 2
    }

    /// The corners to draw, with the bounding box's longer side along the grid's longer side.
    fn corners(self, sides: GridSides) -> [(u64, u64); 4] {
        let (Rectangle { a, b, x, y }, (width, height)) = (self, self.extent());
        let lying = [(b * y, 0), (width, b * x), (a * x, height), (0, a * y)];
        if sides.n < sides.k { lying.map(|(x, y)| (y, x)) } else { lying }
    }
}

/// Each grid lies on a tinted tile of its own, and well over two steps from the next.
struct Tile {
    /// The distance between neighbouring points. A whole number keeps the right angles exact.
    step: u64,
    sides: GridSides,
    /// The distance from the first point to the last, along a row and along a column.
    across: u64,
    up: u64,
    padding: u64,
    /// The distance from one tile's left edge to the next one's.
    pitch: u64,
}

impl Tile {
    fn new(sides: GridSides) -> Self {
        let step = (144 / (sides.lying().n.max(2) - 1)).clamp(7, 32);
        let [across, up] = [sides.n, sides.k].map(|side| (side.max(2) - 1) * step);
        let padding = (step / 2).max(10);
        Self { step, sides, across, up, padding, pitch: across + 2 * padding + (2 * step).max(36) }
    }

    fn size(&self) -> [u64; 2] {
        [self.across, self.up].map(|length| length + 2 * self.padding)
    }

    /// The grid's points, with the first at the origin.
    fn dots(&self) -> String {
        let Self { step, sides: GridSides { n, k }, .. } = self;
        let radius = (*step as f64 / 7.0).min(2.6);
        let dot = |index: u64| {
            format!(
                r#"<circle cx="{}" cy="{}" r="{radius:.1}"/>"#,
                index % n * step,
                index / n * step
            )
        };
        (0..n * k).map(dot).collect()
    }

    /// The tile and its points.
    fn blank(&self) -> String {
        let (padding, [width, height], dots) = (self.padding, self.size(), self.dots());
        format!(
            r##"<rect x="-{padding}" y="-{padding}" width="{width}" height="{height}" rx="6" fill="#f4f5f7" stroke="#c9ced6"/>{dots}"##
        )
    }

    fn place(&self, shape: Rectangle) -> Shape {
        let &Self { step, sides, up, .. } = self;
        let corners = shape.corners(sides).map(|(x, y)| format!("{},{}", x * step, up - y * step));
        Shape {
            corners: corners.join(" "),
            is_tilted: shape.b > 0,
            placements: shape.placements(sides),
        }
    }

    fn with_shape(&self, (left, top): (u64, u64), shape: Rectangle) -> String {
        let &Self { across, up, padding, .. } = self;
        let Shape { corners, is_tilted, placements } = self.place(shape);
        let colour = if is_tilted { "#c84628" } else { "#1f5fa8" };
        format!(
            r##"<g transform="translate({} {})"><use href="#grid"/><polygon points="{corners}" fill="{colour}" fill-opacity="0.2" stroke="{colour}" stroke-width="2" stroke-linejoin="round"/><text class="placements" x="{}" y="{}" text-anchor="middle">{placements}</text></g>"##,
            left + padding,
            top + padding,
            across / 2,
            up + padding + 20
        ) + "\n"
    }
}

/// A shape as it lies on its tile.
pub struct Shape {
    /// The `points` of an SVG polygon.
    pub corners: String,
    pub is_tilted: bool,
    pub placements: u64,
}

/// The parts of [`svg`], for a page that lays out the tiles itself.
pub struct Gallery {
    /// The coordinates of a tile, as an SVG `viewBox`.
    pub view_box: String,
    /// A picture of the grid's points, to put behind each shape.
    pub dots_svg: String,
    pub shapes: Vec<Shape>,
}

fn drawable(n: u64, k: u64) -> Result<GridSides> {
    if n.max(k) > MAX_N {
        return Err(Error::Invalid(format!("{} is too large; {LIMIT}", n.max(k))));
    }
    Ok(GridSides::new(n, k))
}

pub fn gallery(n: u64, k: u64) -> Result<Gallery> {
    let tile = Tile::new(drawable(n, k)?);
    let ([width, height], padding, dots) = (tile.size(), tile.padding, tile.dots());
    let view_box = format!("-{padding} -{padding} {width} {height}");
    let dots_svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="{view_box}" fill="#777">{dots}</svg>"##
    );
    let shapes = Rectangle::all(tile.sides).into_iter().map(|shape| tile.place(shape)).collect();
    Ok(Gallery { view_box, dots_svg, shapes })
}

/// Each shape on the `n×k` grid, above its number of placements.
pub fn svg(n: u64, k: u64) -> Result<String> {
    let sides = drawable(n, k)?;
    let (shapes, tile) = (Rectangle::all(sides), Tile::new(sides));
    let total: u64 = shapes.iter().map(|shape| shape.placements(sides)).sum();
    let name = if n == k { format!("F({n})") } else { sides.to_string() };
    let count = shapes.len() as u64;
    let (columns, row_height) = ((2 * count).isqrt().max(4), tile.size()[1] + CAPTION);
    let width = ((columns - 1) * tile.pitch + tile.size()[0] + 2 * MARGIN).max(MIN_WIDTH);
    let height = HEADING + count.div_ceil(columns) * row_height;
    let place = |index: u64| {
        (MARGIN + index % columns * tile.pitch, HEADING + index / columns * row_height)
    };
    let tiles: String =
        (0..).zip(shapes).map(|(index, shape)| tile.with_shape(place(index), shape)).collect();
    let blank = tile.blank();
    Ok(format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="16">
<rect width="100%" height="100%" fill="white"/>
<defs><g id="grid" fill="#777">{blank}</g></defs>
<text x="{MARGIN}" y="34" font-size="22">The rectangles on a {n}×{k} grid of points: {name} = {total}</text>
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
        for (n, expected) in
            (0..).zip(latrect_core::table(0..=MAX_N, &latrect_core::Options::new()).unwrap())
        {
            assert_eq!(expected, total(GridSides::new(n, n)));
        }
    }

    #[test]
    fn the_placements_sum_to_the_grid() {
        let counts = latrect_core::grid(13, 13, &latrect_core::Options::new()).unwrap();
        for (at, expected) in (0..).zip(counts) {
            assert_eq!(expected, u128::from(total(GridSides::new(at / 13 + 1, at % 13 + 1))));
        }
    }

    #[test]
    fn the_gallery_has_the_parts_of_the_drawing() {
        let (Gallery { dots_svg, shapes, .. }, drawing) =
            (gallery(7, 4).unwrap(), svg(7, 4).unwrap());
        assert_eq!(dots_svg.matches("<circle").count(), 7 * 4);
        assert_eq!(shapes.len(), drawing.lines().filter(|line| line.contains("<polygon")).count());
        for (shape, line) in shapes.iter().zip(drawing.split("<polygon").skip(1)) {
            assert!(line.contains(&format!(r#"points="{}""#, shape.corners)));
            assert!(line.contains(&format!(">{}</text>", shape.placements)));
        }
        assert!(gallery(31, 2).is_err());
    }

    fn total(sides: GridSides) -> u64 {
        Rectangle::all(sides).iter().map(|shape| shape.placements(sides)).sum()
    }
}
