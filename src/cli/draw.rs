//! `latrect draw`: every shape of rectangle on a small grid.

use std::path::PathBuf;

use super::output::Output;
use latrect_core::{Error, Result};
use latrect_formats::typed::{bounded, one_or_two_sides};
use latrect_pictures::shapes;

const EXAMPLES: &str = "\
Examples:
  latrect draw 5 -o shapes.svg
  latrect draw 7x4 -o shapes.svg";

/// Draw each shape of rectangle on a small grid, with its number of placements
///
/// Quarter turns and mirror images of a shape are counted with it. A congruent rectangle at another
/// angle is drawn apart: `draw 8` has the 5×5 square twice, aligned and tilted along (3, 4).
#[derive(clap::Args)]
#[command(before_help = EXAMPLES)]
pub(super) struct DrawArguments {
    /// Points on a side, up to 30; or two sides, as in 7x4
    #[arg(value_name = "n", value_parser = sides, allow_negative_numbers = true)]
    sides: (u64, Option<u64>),
    /// The picture to write, ending in .svg
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

fn sides(text: &str) -> Result<(u64, Option<u64>), String> {
    one_or_two_sides(text, |side| bounded(side, shapes::MAX_N, shapes::LIMIT))
}

impl DrawArguments {
    pub fn run(self) -> Result<()> {
        if !self.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
            return Err(Error::Invalid(format!("{} must end in .svg", self.output.display())));
        }
        let (n, k) = self.sides;
        Output::open(Some(&self.output))?.write_whole(shapes::svg(n, k.unwrap_or(n))?.as_bytes())
    }
}
