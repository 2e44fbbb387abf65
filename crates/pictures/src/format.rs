//! The files that a picture is written as.

use std::path::Path;

use latrect_core::unstable::job::Needs;
use latrect_core::{Error, Result};

#[derive(Clone, Copy)]
pub enum PictureFormat {
    Svg,
    #[cfg(feature = "png")]
    Png,
}

impl PictureFormat {
    /// The format that a file's name asks for.
    pub fn of(path: &Path) -> Result<Self> {
        match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "svg" => Ok(Self::Svg),
            #[cfg(feature = "png")]
            Some(extension) if extension == "png" => Ok(Self::Png),
            _ => Err(Error::Invalid(format!("{} must end in .svg or .png", path.display()))),
        }
    }

    /// What it takes to draw and [`write`](Self::write) a picture of these `pixels`, whose SVG is up
    /// to `svg_bytes` long.
    #[cfg_attr(not(feature = "png"), expect(unused_variables))]
    pub(super) fn needs(self, pixels: [u32; 2], svg_bytes: u64) -> Needs {
        let file = match self {
            Self::Svg => Needs { disk_bytes: svg_bytes, ..Needs::default() },
            #[cfg(feature = "png")]
            Self::Png => crate::png::needs(pixels, svg_bytes),
        };
        // The SVG is put together from its parts, and those from their points.
        Needs { memory_bytes: file.memory_bytes + 4 * svg_bytes, ..file }
    }

    /// Hands `sink` the file of a picture, piece by piece.
    pub fn write(self, svg: &str, sink: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        match self {
            Self::Svg => sink(svg.as_bytes()),
            #[cfg(feature = "png")]
            Self::Png => crate::png::write(svg, sink),
        }
    }
}
