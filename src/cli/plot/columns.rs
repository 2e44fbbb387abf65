//! Thins a table to the least and the greatest point in each column of pixels, so that no peak is
//! lost.

use rayon::prelude::*;

use crate::base::number::U256;
use crate::math::asymptotic::{B, remainders};

/// How many remainders come from one that is computed in full. At `n = 2^35` that leaves an error
/// below a thousandth of the remainder's size.
const RUN: usize = 1024;

/// `(n, height)`.
pub(super) type Point = (f64, f64);

/// The lowest and the highest point of each column.
pub(super) struct Curve(Vec<Option<[Point; 2]>>);

impl Curve {
    fn add(&mut self, column: usize, point: Point) {
        let [low, high] = self.0[column].get_or_insert([point; 2]);
        if point.1 < low.1 {
            *low = point;
        }
        if point.1 > high.1 {
            *high = point;
        }
    }

    /// In the order of `n`.
    pub fn points(&self) -> Vec<Point> {
        let mut points: Vec<Point> = self.0.iter().flatten().flatten().copied().collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        points.dedup();
        points
    }
}

pub(super) struct Columns {
    pub last: u64,
    /// `F(n)/n⁴ − A·ln n`.
    pub constant: Curve,
    /// The remainder over `n^2.5`.
    pub remainder: Curve,
}

impl Columns {
    pub fn new(last: u64, pixels: usize) -> Self {
        Self {
            last,
            constant: Curve(vec![None; pixels + 1]),
            remainder: Curve(vec![None; pixels + 1]),
        }
    }

    pub fn add(&mut self, first_n: u64, values: &[U256]) {
        let run = |(index, values)| remainders(first_n + (index * RUN) as u64, values);
        let remainders: Vec<f64> = values.par_chunks(RUN).enumerate().flat_map_iter(run).collect();
        let pixels = self.constant.0.len() - 1;
        let per_unit = pixels as f64 / (self.last as f64).ln();
        for (n, remainder) in (first_n..).map(|n| n as f64).zip(remainders) {
            let column = ((n.ln() * per_unit) as usize).min(pixels);
            self.constant.add(column, (n, B + remainder / n.powi(4)));
            self.remainder.add(column, (n, remainder / (n * n * n.sqrt())));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_a_lone_peak() {
        let mut table =
            crate::api::table::table(1..=50_000, &crate::api::options::Options::new()).unwrap();
        table[43_209] += U256::from(10_u64.pow(13));
        let mut columns = Columns::new(50_000, 100);
        columns.add(1, &table);
        let points = columns.remainder.points();
        assert!(points.len() <= 202);
        assert_eq!(points.iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0, 43_210.0);
    }
}
