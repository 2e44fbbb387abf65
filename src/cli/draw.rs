//! `latrect draw`: every shape of rectangle on a small grid.

use super::picture::PictureFile;
use crate::plan::admit;
use latrect_core::Result;
use latrect_core::unstable::job::Settings;
use latrect_formats::typed::{bounded, one_or_two_sides};
use latrect_pictures::shapes::{self, Drawing};

const EXAMPLES: &str = "\
Examples:
  latrect draw 5 -o shapes.svg
  latrect draw 7x4 --size 2000 -o shapes.png";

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
    #[command(flatten)]
    file: PictureFile,
}

fn sides(text: &str) -> Result<(u64, Option<u64>), String> {
    one_or_two_sides(text, |side| bounded(side, shapes::MAX_N, shapes::LIMIT))
}

impl DrawArguments {
    pub fn run(self, settings: Settings) -> Result<()> {
        let (n, k) = self.sides;
        let drawing = Drawing::new(n, k.unwrap_or(n), self.file.size())?;
        let call = drawing.call(self.file.format()?);
        let settings = Settings { threads: Some(1), ..settings };
        self.file.write(&call, &settings, || admit(&call, &settings).map(|()| drawing.svg()))
    }
}
