//! Sums over the lattice points of a right triangle, by Euclid's algorithm. Single values and grids
//! both come down to these.

pub(crate) mod lanes;
pub(crate) mod narrow;
pub(crate) mod pending;
pub(crate) mod plain;
pub(crate) mod split;
