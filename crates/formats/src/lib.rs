//! Users' files: the text that `latrect` writes, the layouts that it reads, and the verdict on what
//! it has read. All of it works on streams of bytes, so it also runs in a browser.
//!
//! **Unstable.** This crate is a part of `latrect`, and its interface may change with any version.
#![allow(missing_docs)]

mod read;
mod scratch;
pub mod typed;
mod verify;
mod write;

pub use read::count_values;
pub use verify::{Mismatch, ReadFile, Report, compare, printable, verify_bytes};
pub use write::{
    Format, REMAINDER_HEADER, SPECTRUM_HEADER, kernels_header, write_kernels, write_remainders,
    write_spectrum,
};
