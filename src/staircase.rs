//! The paper's rational staircase sums (Babichev and Pinchuk, arXiv:2607.17982).
//!
//! [`wedge`] and [`triangle`] expand a sum of products of [`Atom`]s over an index region into a
//! power series, in `O(N log² N)` for `k ≈ √N`. They are the tool behind
//! [`Engine::Staircase`](crate::Engine::Staircase), and serve any count of that shape.
//! `examples/staircase_sums.rs` shows how a sum over all indices is covered by `k ≈ √N`.

use crate::options::{Options, on_this_machine};
use latrect_core::Result;
pub use latrect_core::unstable::calls::Atom;
use latrect_core::unstable::calls::{Region, staircase_sum};

/// The coefficients of `z^0` to `z^degree` in `Σ u_i·v_j` over `2 ≤ i ≤ k` and `i < j < 2i`.
///
/// ```
/// use latrect::Options;
/// use latrect::staircase::{Atom, wedge};
///
/// // The solutions of i·t + j·y = m in positive t and y, with (i, j) = (2, 3).
/// let multiples = Atom::new(1, 1);
/// let counts = wedge(multiples, multiples, 2, 11, &Options::new())?;
/// assert_eq!(counts, [0, 0, 0, 0, 0, 1, 0, 1, 1, 1, 1, 2]);
/// # Ok::<(), latrect::Error>(())
/// ```
///
/// # Errors
///
/// If a power is not 1 or 2, if `degree` or `k²` exceeds `2^30`, if a coefficient might not fit an
/// `i128`, or if the sum does not fit the memory. The coefficients are checked against a count of
/// lattice points, and [`Error::Inconsistent`](crate::Error::Inconsistent) says that this failed
/// twice.
pub fn wedge(u: Atom, v: Atom, k: u64, degree: u64, options: &Options) -> Result<Vec<i128>> {
    staircase_sum(Region::Wedge, u, v, k, degree, &on_this_machine(&options.0)?)
}

/// The coefficients of `z^0` to `z^degree` in `Σ u_i·v_j` over `1 ≤ j < i ≤ k`.
///
/// ```
/// use latrect::Options;
/// use latrect::staircase::{Atom, triangle};
///
/// // The partitions of m with exactly two sizes of part.
/// let multiples = Atom::new(1, 1);
/// assert_eq!(triangle(multiples, multiples, 6, 6, &Options::new())?, [0, 0, 0, 1, 2, 5, 6]);
/// # Ok::<(), latrect::Error>(())
/// ```
///
/// # Errors
///
/// As for [`wedge`].
pub fn triangle(u: Atom, v: Atom, k: u64, degree: u64, options: &Options) -> Result<Vec<i128>> {
    staircase_sum(Region::Triangle, u, v, k, degree, &on_this_machine(&options.0)?)
}
