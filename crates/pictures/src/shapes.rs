//! A drawing of every shape of rectangle on a small grid. A shape includes its quarter turns and
//! mirror images, but not congruent rectangles at other angles.

use super::format::PictureFormat;
use super::size::PictureSize;
use super::svg::{self, BLUE, RED};
use latrect_core::unstable::calls::Call;
use latrect_core::unstable::job::GridSides;
use latrect_core::{Error, Result};

/// Beyond this, the shapes are too many to look at.
pub const MAX_N: u64 = 30;
pub const LIMIT: &str = "the limit of a drawing is 30";
/// In pixels of a drawing at its own size, as are all lengths here.
const MARGIN: u64 = 36;
const HEADING: u64 = 80;
/// The room under a tile, for its number.
const CAPTION: u64 = 52;
/// The room for the title.
const MIN_WIDTH: u64 = 740;
/// The width over the height that a drawing comes near, unless another is asked for.
const ASPECT: f64 = 1.5;
/// A bound on the SVG of one shape.
const SHAPE_BYTES: u64 = 320;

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
        let steps = [sides.n, sides.k].map(|side| side.max(2) - 1);
        // Tiles have about equal areas. Equal lengths would make slivers of a narrow grid's shapes.
        let step = (144 * 144 / (steps[0] * steps[1])).isqrt().clamp(7, 32);
        let [across, up] = steps.map(|steps| steps * step);
        let padding = (step / 2).max(10);
        Self { step, sides, across, up, padding, pitch: across + 2 * padding + (2 * step).max(36) }
    }

    fn size(&self) -> [u64; 2] {
        [self.across, self.up].map(|length| length + 2 * self.padding)
    }

    fn row_height(&self) -> u64 {
        self.size()[1] + CAPTION
    }

    /// The width and the height of a drawing of `count` tiles in rows of `columns`.
    fn page(&self, count: u64, columns: u64) -> [f64; 2] {
        let width = ((columns - 1) * self.pitch + self.size()[0] + 2 * MARGIN).max(MIN_WIDTH);
        [width, HEADING + count.div_ceil(columns) * self.row_height()].map(|length| length as f64)
    }

    fn dot(&self, x: u64, y: u64) -> String {
        format!(r#"<circle cx="{x}" cy="{y}" r="{:.1}"/>"#, (self.step as f64 / 7.0).min(2.6))
    }

    /// The grid's points, with the first at the origin.
    fn dots(&self) -> String {
        let &Self { step, sides: GridSides { n, k }, .. } = self;
        (0..n * k).map(|index| self.dot(index % n * step, index / n * step)).collect()
    }

    /// Defines the tile and its points. These are a pattern, since a viewer would otherwise hold up
    /// to a million circles. The names hold the sides, since drawings may share a notebook's page.
    fn definitions(&self) -> String {
        let &Self { step, sides: GridSides { n, k }, padding, .. } = self;
        let (half, [width, height]) = (step / 2, self.size());
        let (dot, [across, up]) = (self.dot(half, half), [n * step, k * step]);
        format!(
            r##"<defs><pattern id="dot{n}x{k}" x="-{half}" y="-{half}" width="{step}" height="{step}" patternUnits="userSpaceOnUse" fill="#777">{dot}</pattern>
<g id="grid{n}x{k}"><rect x="-{padding}" y="-{padding}" width="{width}" height="{height}" rx="6" fill="#f4f5f7" stroke="#c9ced6"/><rect x="-{half}" y="-{half}" width="{across}" height="{up}" fill="url(#dot{n}x{k})"/></g></defs>
"##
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
        let &Self { across, up, padding, sides: GridSides { n, k }, .. } = self;
        let Shape { corners, is_tilted, placements } = self.place(shape);
        let colour = if is_tilted { RED } else { BLUE };
        format!(
            r##"<g transform="translate({} {})"><use href="#grid{n}x{k}"/><polygon points="{corners}" fill="{colour}" fill-opacity="0.2" stroke="{colour}" stroke-width="2"/><text class="placements" x="{}" y="{}" text-anchor="middle">{placements}</text></g>"##,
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

/// A [`Drawing`] at its own size.
pub fn svg(n: u64, k: u64) -> Result<String> {
    Ok(Drawing::new(n, k, PictureSize::default())?.svg())
}

/// Each shape on a grid, above its number of placements.
pub struct Drawing {
    tile: Tile,
    shapes: Vec<Rectangle>,
    /// How many tiles a row has.
    columns: u64,
    pixels: [u32; 2],
}

impl Drawing {
    pub fn new(n: u64, k: u64, size: PictureSize) -> Result<Self> {
        let tile = Tile::new(drawable(n, k)?);
        let shapes = Rectangle::all(tile.sides);
        let (count, aspect) = (shapes.len() as u64, size.aspect().unwrap_or(ASPECT));
        // The tiles come out largest where the least page of this aspect holds them.
        let page_width = |&columns: &u64| {
            let [width, height] = tile.page(count, columns);
            width.max(height * aspect) as u64
        };
        let columns = (1..=count).rev().min_by_key(page_width).unwrap_or(1);
        // The same rows, filled evenly.
        let columns = count.div_ceil(count.div_ceil(columns).max(1)).max(1);
        Ok(Self { pixels: size.pixels(tile.page(count, columns)), tile, shapes, columns })
    }

    /// The work of drawing it and writing it in this `format`.
    pub fn call(&self, format: PictureFormat) -> Call {
        let needs = format.needs(self.pixels, SHAPE_BYTES * (self.shapes.len() as u64 + 4));
        Call::Own { needs, inner: None }
    }

    pub fn svg(&self) -> String {
        let Self { ref tile, ref shapes, columns, pixels } = *self;
        let sides @ GridSides { n, k } = tile.sides;
        let total: u64 = shapes.iter().map(|shape| shape.placements(sides)).sum();
        let name = if n == k { format!("F({n})") } else { sides.to_string() };
        let title = format!("The rectangles on a {n}×{k} grid of points: {name} = {total}");
        let key = "Under each shape: its placements, turned and mirrored copies included.";
        let mut body = tile.definitions()
            + &svg::text((MARGIN as f64, 34.0), r#"font-size="22""#, &title)
            + &svg::text((MARGIN as f64, 58.0), r##"font-size="14" fill="#555""##, key);
        for (index, &shape) in (0..).zip(shapes) {
            let left = MARGIN + index % columns * tile.pitch;
            body += &tile.with_shape((left, HEADING + index / columns * tile.row_height()), shape);
        }
        // The page has the proportions of the pixels, so that its background fills them.
        let [width, height] = tile.page(shapes.len() as u64, columns);
        let aspect = f64::from(pixels[0]) / f64::from(pixels[1]);
        svg::document(pixels, [width.max(height * aspect), height.max(width / aspect)], &body)
    }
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

    #[test]
    fn a_narrow_grid_has_no_slivers() {
        for (n, k) in [(30, 2), (2, 30), (30, 3)] {
            let Drawing { tile, pixels: [width, height], .. } =
                Drawing::new(n, k, PictureSize::default()).unwrap();
            assert!(tile.across.min(tile.up) >= 24 && width < 3 * height && height < 2 * width);
        }
    }

    fn total(sides: GridSides) -> u64 {
        Rectangle::all(sides).iter().map(|shape| shape.placements(sides)).sum()
    }
}
