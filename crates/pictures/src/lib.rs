//! The plots and drawings of `latrect`. Each is drawn once, as SVG in memory, so it also works in a
//! browser. The feature `png` turns that SVG into a PNG.
//!
//! **Unstable.** This crate is a part of `latrect`, and its interface may change with any version.
#![allow(missing_docs)]

mod axis;
mod bins;
mod figure;
mod format;
mod panel;
mod plots;
#[cfg(feature = "png")]
mod png;
pub mod shapes;
mod size;
mod spectrum;
mod svg;
mod zeta;

pub use format::PictureFormat;
pub use plots::{Plot, PlotPlan};
pub use size::PictureSize;
pub use spectrum::{Frequencies, Spectrum, Wave};
