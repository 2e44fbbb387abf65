//! The small layers of a grid, from one table of boxes.
//!
//! As `d` grows, a box with `width·k ≥ height·n` stops fitting by its width, and any other by its
//! height. So the first kind is summed for each width, and the second is the first kind of the
//! turned grid. The sums go by [lines](super::lines), with one strided pass for each least number.

use super::sides::GridSides;
use crate::base::error::Result;
use crate::base::number::U256;
use crate::engines::job::Job;
use crate::math::arith::{Triple, signed, third};

/// A table has at most so many widths. Then its sums are below `2^50`.
pub(super) const MAX_WIDTH: u64 = 1 << 18;
/// Nanoseconds for a line and its share of the passes, and for a width.
const LINE_COST: f64 = 4.3;
const WIDTH_COST: f64 = 150.0;

/// The boxes of one layer, and so of all later ones, in a grid with `n ≥ k`.
pub(super) struct BoxTable([WidthTable; 2]);

impl BoxTable {
    pub fn cost(sides: GridSides, d: u64) -> f64 {
        let [width, height] = sides.layer(d).map(|side| side as f64);
        LINE_COST * 2.0 * height * (width.sqrt() + height.sqrt()) + WIDTH_COST * (width + height)
    }

    pub fn bytes(sides: GridSides, d: u64) -> u64 {
        sides.layer(d).into_iter().map(|side| 40 * (side + 1)).sum()
    }

    pub fn new(job: &Job, sides: GridSides, d: u64) -> Result<Self> {
        let mut tables =
            [WidthTable::new(job, sides, d, 0)?, WidthTable::new(job, sides.turned(), d, 1)?];
        job.disturb("small layers", tables[1].sums.last_mut().map_or(&mut [][..], |sums| sums));
        job.meter.advance(Self::cost(sides, d)).map(|()| Self(tables))
    }

    /// `Σ weight(d)·[n − d·width]·[k − d·height]` over the boxes and some `d` from `first` on.
    /// `up_to(last)` is `Σ weight(d)·[1, d, d²]` over those up to `last`.
    pub fn placements(&self, first: u64, up_to: impl Fn(u64) -> Triple) -> U256 {
        let mut sum = U256::ZERO;
        for WidthTable { sides, sums } in &self.0 {
            let ([n, k], last) = ([sides.n, sides.k].map(i128::from), sides.layer(first)[0]);
            for (width, sums) in (1..=last).zip(&sums[1..]) {
                let ([count, heights], w) = (sums.map(i128::from), i128::from(width));
                let Triple([ones, ds, squares]) = up_to((sides.n - 1) / width);
                sum += signed(n * k) * signed(count) * ones
                    - signed(k * w * count + n * heights) * ds
                    + signed(w * heights) * squares;
            }
        }
        third(sum)
    }
}

/// For each width, thrice the number of the boxes with `width·k ≥ height·n + margin`, and thrice the
/// sum of their heights.
struct WidthTable {
    sides: GridSides,
    sums: Vec<[u64; 2]>,
}

impl WidthTable {
    fn new(job: &Job, sides: GridSides, d: u64, margin: i128) -> Result<Self> {
        let [width, height] = sides.layer(d);
        let mut sums = vec![[0; 2]; width as usize + 1];
        // The changes in the count, in the heights and in their step, where lines start or end.
        let mut marks = vec![[0_u64; 3]; width as usize + 1];
        for s in 1..=(width.min(height) / 2).isqrt() {
            let mut has_lines = false;
            for p in s..=width.min(height) / s - s {
                for (v, last_u) in lines(sides, [s, p], (width - s * s) / p, margin) {
                    // A quadruple counts four times, divided by how often it has the number s.
                    let [at_s, later] =
                        [[6, 12], [4, 6], [3, 4]][usize::from(p == s) + usize::from(v == s)];
                    let sum = &mut sums[(s * s + p * v) as usize];
                    *sum = [sum[0] + at_s, sum[1] + at_s * s * (p + v)];
                    for (u, copies) in [(s + 1, later), (last_u + 1, u64::wrapping_neg(later))] {
                        if let Some(mark) =
                            usize::try_from(s * u + p * v).ok().and_then(|at| marks.get_mut(at))
                        {
                            let changes =
                                [1, p * u + s * v, p].map(|change| change.wrapping_mul(copies));
                            *mark = [0, 1, 2].map(|at| mark[at].wrapping_add(changes[at]));
                        }
                    }
                    has_lines = true;
                }
            }
            if has_lines {
                pass(s as usize, &mut marks, &mut sums);
            }
            job.meter.check()?;
        }
        Ok(Self { sides, sums })
    }
}

/// Each `v` from `s` to `last_v` whose line has a box of the first kind, and the `u ≥ s` of the last
/// such box, or one that is past any table. The condition is `u·(pn − sk) ≤ v·(pk − sn) − margin`.
fn lines(
    GridSides { n, k }: GridSides,
    [s, p]: [u64; 2],
    last_v: u64,
    margin: i128,
) -> impl Iterator<Item = (u64, u64)> {
    let ([n, k, wide_s, p], far) = ([n, k, s, p].map(i128::from), i128::from(MAX_WIDTH));
    let (run, rise) = (p * n - wide_s * k, p * k - wide_s * n);
    let (run, rise) = if run <= 0 && rise >= margin { (1, far + 1) } else { (run, rise) };
    let first = match run > 0 && rise > 0 {
        true => ((wide_s * run + margin + rise - 1) / rise).clamp(wide_s, far),
        false => far,
    };
    let run = run.max(1);
    let divide = |dividend: i128| ((dividend / run).clamp(0, far) as u64, dividend % run);
    let ((mut u, mut rest), (step, more)) = (divide(first * rise - margin), divide(rise));
    (first as u64..last_v + 1).map(move |v| {
        let (line, carries) = ((v, u), rest + more >= run);
        u += step + u64::from(carries);
        rest += std::hint::select_unpredictable(carries, more - run, more);
        line
    })
}

/// Adds the lines of a stride to `sums`, and clears their `marks`.
fn pass(stride: usize, marks: &mut [[u64; 3]], sums: &mut [[u64; 2]]) {
    for at in 2 * stride * stride..marks.len() {
        let [count, heights, step] = std::mem::take(&mut marks[at - stride]);
        let mark = &mut marks[at];
        let passed = [count, heights + step, step];
        *mark = [0, 1, 2].map(|at| mark[at].wrapping_add(passed[at]));
        sums[at] = [sums[at][0] + mark[0], sums[at][1] + mark[1]];
    }
    let len = marks.len();
    marks[len - stride..].fill([0; 3]);
}
