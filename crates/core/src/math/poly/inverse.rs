//! The inverse of a power series, by Newton's iteration.

use super::shifted::{Algebra, Poly};

impl Algebra {
    /// `1/series`, whose constant term must be one.
    ///
    /// If `g` is right to `n` terms then `series·g = 1 + z^n·e`, and `g − z^n·g·e` is right to `2n`.
    pub fn inverse(&self, series: &Poly) -> Poly {
        // Halving from the top keeps the last step from overshooting.
        let halved =
            std::iter::successors(Some(self.precision), |&len| (len > 1).then(|| len.div_ceil(2)));
        let lens: Vec<usize> = halved.collect();
        let mut inverse = self.zeros(0, self.precision).coefficients;
        inverse[0] = 1.0;
        let part = |coefficients: &[f64]| Poly {
            shift: 0,
            coefficients: self.pool.padded(coefficients, coefficients.len()),
        };
        for step in lens.windows(2).rev() {
            let (len, known) = (step[0], step[1]);
            let so_far = part(&inverse[..known]);
            let error = part(&self.product_below(len, &[series, &so_far]).coefficients[known..]);
            let correction = self.product_below(len - known, &[&error, &so_far]);
            let terms = &mut inverse[known..][..correction.len()];
            self.ntt.passes.scale(terms, &correction.coefficients, -1.0);
        }
        Poly { shift: 0, coefficients: inverse }
    }
}
