//! Sums over the lattice points of a right triangle, by Euclid's algorithm.

/// The sums of `1`, `t`, `u`, `t²`, `t·u` and `u²` over some points `(t, u)`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct PointSums {
    pub count: u128,
    pub t: u128,
    pub u: u128,
    pub tt: u128,
    pub tu: u128,
    pub uu: u128,
}

/// The sums over `t, u ≥ 1` with `a·t + b·u ≤ limit`. The last three stay zero unless `QUADRATIC`.
///
/// No intermediate exceeds `4·limit⁴`, so a limit below `2^31` keeps them exact.
pub(super) fn under_line<const QUADRATIC: bool>(a: u32, b: u32, limit: u32) -> PointSums {
    debug_assert!(limit < 1 << 31);
    if limit < a + b {
        return PointSums::default();
    }
    // 1. Column t ≤ width holds at least `top − slope·t` points. Those form a trapezoid.
    let (width, slope) = (limit / a, a / b);
    let top = slope * width + limit % a / b;
    // 2. Sheared down by that height, the other points fill a smaller triangle. It is summed with
    //    its axes exchanged, so that the coefficients shrink as in Euclid's algorithm.
    let rest = under_line::<QUADRATIC>(b, a % b, limit - b * top);

    let first_powers = u128::from(u64::from(width) * u64::from(width + 1) / 2);
    let [width, slope, top] = [width, slope, top].map(u128::from);
    let squares = first_powers * (2 * width + 1) / 3;
    // Σ w·height, from Σ w and Σ w·t.
    let by_height = |plain: u128, by_t: u128| top * plain - slope * by_t;
    let (count, t) = (by_height(width, first_powers), by_height(first_powers, squares));
    let heights_squared = by_height(count, t);
    // 3. Add the two parts, with the shear undone.
    let rest_heights = by_height(rest.count, rest.u);
    let linear = PointSums {
        count: count + rest.count,
        t: t + rest.u,
        u: (heights_squared + count) / 2 + rest.t + rest_heights,
        ..PointSums::default()
    };
    if !QUADRATIC {
        return linear;
    }
    let tt = by_height(squares, first_powers * first_powers);
    let (t_heights_squared, rest_t_heights) = (by_height(t, tt), by_height(rest.u, rest.uu));
    let heights_cubed = by_height(heights_squared, t_heights_squared);
    PointSums {
        tt: tt + rest.uu,
        tu: (t_heights_squared + t) / 2 + rest.tu + rest_t_heights,
        uu: (2 * heights_cubed + 3 * heights_squared + count) / 6
            + rest.tt
            + 2 * by_height(rest.t, rest.tu)
            + by_height(rest_heights, rest_t_heights),
        ..linear
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sums_match_the_points_one_by_one() {
        let mut random = fastrand::Rng::with_seed(21);
        for _ in 0..2000 {
            let (a, b, limit) = (random.u32(1..60), random.u32(1..60), random.u32(..700));
            let mut sums = [0; 6];
            for t in 1..=limit / a {
                for u in 1..=(limit - a * t) / b {
                    let terms = [1, t, u, t * t, t * u, u * u];
                    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += u128::from(term));
                }
            }
            let [count, t, u, tt, tu, uu] = sums;
            assert_eq!(under_line::<true>(a, b, limit), PointSums { count, t, u, tt, tu, uu });
            let linear = PointSums { count, t, u, ..PointSums::default() };
            assert_eq!(under_line::<false>(a, b, limit), linear);
        }
    }

    #[test]
    fn the_largest_triangle_fits_the_width_bound() {
        let limit = (1 << 31) - 1;
        let (sums, n) = (under_line::<true>(1, 1, limit), u128::from(limit));
        assert_eq!(sums.tu, (n + 2) * (n + 1) * n * (n - 1) / 24);
        assert_eq!([sums.tt, sums.uu], [n * n * (n * n - 1) / 12; 2]);
    }
}
