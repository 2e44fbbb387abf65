//! The elements that plots and drawings share. Lengths are in the picture's own units, which are
//! pixels unless another size is asked for.

use super::bins::Point;

pub(super) const BLUE: &str = "#1f5fa8";
pub(super) const RED: &str = "#c84628";
const FONT_SIZE: f64 = 16.0;
/// The width of a digit in DejaVu Sans, the widest of the common sans-serif fonts.
const CHARACTER_WIDTH: f64 = 0.64 * FONT_SIZE;

/// A file of these `pixels`, whose `body` lies within a width and a height in its own units.
pub(super) fn document(pixels: [u32; 2], [width, height]: [f64; 2], body: &str) -> String {
    let [across, down] = pixels;
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{across}" height="{down}" viewBox="0 0 {width:.2} {height:.2}" font-family="DejaVu Sans, sans-serif" font-size="{FONT_SIZE}" stroke-linejoin="round">
<rect width="100%" height="100%" fill="white"/>
{body}</svg>
"#
    )
}

/// Text, in which `^{…}` is an exponent. Not every viewer knows `baseline-shift`.
pub(super) fn text((x, y): Point, attributes: &str, text: &str) -> String {
    let text = text
        .replace("^{", r#"</tspan><tspan dy="-6" font-size="75%">"#)
        .replace('}', r#"</tspan><tspan dy="6">"#);
    format!("<text x=\"{x:.2}\" y=\"{y:.2}\" {attributes}><tspan>{text}</tspan></text>\n")
}

/// About the most that a line of [`text`] is wide. The viewer chooses the font.
pub(super) fn text_width(text: &str) -> f64 {
    CHARACTER_WIDTH * text.chars().filter(|sign| !"^{}".contains(*sign)).count() as f64
}

pub(super) fn line(attributes: &str, points: impl IntoIterator<Item = Point>) -> String {
    let points: String = points.into_iter().map(|(x, y)| format!("{x:.2},{y:.2} ")).collect();
    format!("<polyline fill=\"none\" {attributes} points=\"{}\"/>\n", points.trim_end())
}
