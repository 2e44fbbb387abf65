//! The plots and drawings of `latrect`, made to bytes in memory, so they also work in a browser.
//!
//! **Unstable.** This crate is a part of `latrect`, and its interface may change with any version.
#![allow(missing_docs)]

mod axis;
mod bins;
mod figure;
mod plots;
pub mod shapes;
mod spectrum;
mod svg;
mod zeta;

pub use plots::{PictureFormat, Plot};
pub use spectrum::{DEFAULT_FREQUENCY, Spectrum};
