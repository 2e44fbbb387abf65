//! Sums over the lattice points of a right triangle, by Euclid's algorithm. Single values and grids
//! both come down to these.

pub(crate) mod lanes;
pub(crate) mod narrow;
pub(crate) mod pending;
pub(crate) mod plain;
pub(crate) mod split;

/// One of the two ways to a value. Each share of a layer comes out the same on both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// The fastest way.
    First,
    /// The check, which starts each triangle with `p` and `q` exchanged and takes no shortcut.
    Second,
}

impl Route {
    /// The routes of a run with or without the check.
    pub fn all(check: bool) -> &'static [Route] {
        if check { &[Route::First, Route::Second] } else { &[Route::First] }
    }
}
