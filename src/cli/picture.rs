//! What `plot` and `draw` share: the file of a picture.

use std::path::PathBuf;

use super::dry_run::{self, Printed};
use super::output::Output;
use latrect_core::Result;
use latrect_core::unstable::calls::Call;
use latrect_core::unstable::job::Settings;
use latrect_formats::typed::{bounded, one_or_two_sides};
use latrect_pictures::{PictureFormat, PictureSize};

#[derive(clap::Args)]
pub(super) struct PictureFile {
    /// The picture to write, ending in .svg or .png
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The width in pixels, or both sides as in 2400x1600; each from 100 to 16384
    #[arg(long, value_name = "W[xH]", value_parser = size, allow_hyphen_values = true)]
    size: Option<PictureSize>,
    /// Print the time, memory and disk that this would take, as JSON, and do nothing
    #[arg(long)]
    dry_run: bool,
}

fn size(text: &str) -> Result<PictureSize, String> {
    let (width, height) =
        one_or_two_sides(text, |side| bounded(side, u64::MAX, PictureSize::LIMIT))?;
    PictureSize::new(width, height).map_err(|refusal| refusal.to_string())
}

impl PictureFile {
    pub fn format(&self) -> Result<PictureFormat> {
        PictureFormat::of(&self.output)
    }

    pub fn size(&self) -> PictureSize {
        self.size.unwrap_or_default()
    }

    /// Writes the SVG that `draw` makes by `call`, or in a dry run says what that needs.
    pub fn write(
        &self,
        call: &Call,
        settings: &Settings,
        draw: impl FnOnce() -> Result<String>,
    ) -> Result<()> {
        let path = Some(self.output.as_path());
        if self.dry_run {
            // The call counts the file.
            return dry_run::run(call, settings, Printed { path, bytes: 0.0 });
        }
        let mut output = Output::open(path)?;
        self.format()?.write(&draw()?, &mut |bytes| output.write(bytes))?;
        output.finish()
    }
}
