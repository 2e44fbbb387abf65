//! Thins a table to the least and the greatest point in each column of pixels, so that no peak is
//! lost.

use latrect_core::unstable::asymptotic::B;

/// `(x, y)`.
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

    /// The points that were kept, in the order of `n`.
    pub fn points(&self) -> Vec<Point> {
        let mut points: Vec<Point> = self.0.iter().flatten().flatten().copied().collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        points.dedup();
        points
    }
}

pub(super) struct PixelColumns {
    pub last: u64,
    /// `F(n)/n⁴ − A·ln n`.
    pub constant: Curve,
    /// The remainder over `n^2.5`.
    pub remainder: Curve,
}

impl PixelColumns {
    pub fn new(last: u64, pixels: usize) -> Self {
        Self {
            last,
            constant: Curve(vec![None; pixels + 1]),
            remainder: Curve(vec![None; pixels + 1]),
        }
    }

    pub fn add(&mut self, first_n: u64, remainders: &[f64]) {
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
    use latrect_core::U256;
    use latrect_core::unstable::asymptotic::remainders;

    #[test]
    fn thinning_keeps_a_lone_peak() {
        let mut table = latrect_core::table(1..=50_000, &latrect_core::Options::new()).unwrap();
        table[43_209] += U256::from(10_u64.pow(13));
        let mut columns = PixelColumns::new(50_000, 100);
        for (first_n, values) in (1..).step_by(1000).zip(table.chunks(1000)) {
            columns.add(first_n, &remainders(first_n, values).collect::<Vec<_>>());
        }
        let points = columns.remainder.points();
        assert!(points.len() <= 202);
        assert_eq!(points.iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0, 43_210.0);
    }
}
