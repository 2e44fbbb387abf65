//! Pictures, made to bytes in memory. They know nothing of arguments or files.

mod columns;
mod figure;
pub(crate) mod plots;
pub(crate) mod shapes;
mod spectrum;
mod zeta;
