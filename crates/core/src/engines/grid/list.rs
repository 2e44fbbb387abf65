//! A list of single grids. Those that lie close come from one sheet, those that share a side from
//! one row, and the others one by one.

use rayon::prelude::*;

use super::needs::GridNeeds;
use super::row::GridRow;
use super::sheet::{GridSheet, MAX_ENTRIES};
use super::sides::GridSides;
use super::value;
use crate::base::error::Result;
use crate::base::needs::Needs;
use crate::base::number::U256;
use crate::base::sequence::Quantity;
use crate::engines::euclid::Route;
use crate::engines::job::Job;
use crate::engines::single::SquareValues;

/// A sheet that takes fewer nanoseconds for each wanted grid cannot be beaten by much.
const DENSE_COST: f64 = 200.0;

/// A grid, turned either way, and its place in the list.
#[derive(Clone, Copy)]
struct Wanted {
    sides: GridSides,
    place: usize,
}

/// How the grids that are not square are counted. Each group is sorted by `n`.
#[derive(Default)]
struct Groups {
    sheets: Vec<(GridSheet, Vec<Wanted>)>,
    rows: Vec<(GridRow, Vec<Wanted>)>,
    apart: Vec<Wanted>,
    needs: GridNeeds,
}

impl Groups {
    fn new(job: &Job, mut grids: Vec<Wanted>) -> Self {
        grids.sort_unstable_by_key(|grid| grid.sides.lying().n);
        // Across a wider gap it is cheaper to start another sheet.
        let is_close = |a: &Wanted, b: &Wanted| {
            b.sides.lying().n - a.sides.lying().n <= 16 + a.sides.lying().k.isqrt()
        };
        let (mut sheets, mut rest, mut needs) = (Vec::new(), Vec::new(), GridNeeds::default());
        for close in grids.chunk_by(is_close) {
            match Self::sheet(job, close) {
                Some((sheet, own)) => {
                    let lying = |grid: &Wanted| Wanted { sides: grid.sides.lying(), ..*grid };
                    sheets.push((sheet, close.iter().map(lying).collect()));
                    needs = needs.then(own);
                }
                None => rest.extend(close),
            }
        }
        let rest = Self::without_sheets(job, rest);
        Self { sheets, needs: needs.then(rest.needs), ..rest }
    }

    /// The sheet that holds `grids`, if it fits the memory and is the cheapest way to them.
    fn sheet(job: &Job, grids: &[Wanted]) -> Option<(GridSheet, GridNeeds)> {
        let [first, .., last] = grids else { return None };
        let height = grids.iter().map(|grid| grid.sides.lying().k).max()?;
        let sheet = GridSheet { ns: first.sides.lying().n..last.sides.lying().n + 1, height };
        let needs = (sheet.ns.end.saturating_mul(height.max(1)) < MAX_ENTRIES)
            .then(|| sheet.needs(job))
            .filter(|needs| needs.least_bytes <= job.spare_bytes())?;
        let is_best = needs.cost < DENSE_COST * grids.len() as f64
            || needs.cost < Self::without_sheets(job, grids.to_vec()).needs.cost;
        is_best.then_some((sheet, needs))
    }

    /// Takes rows of one height, and then rows of one width.
    fn without_sheets(job: &Job, grids: Vec<Wanted>) -> Self {
        let mut groups = Self { apart: grids, ..Self::default() };
        for _ in 0..2 {
            let mut grids = std::mem::take(&mut groups.apart);
            grids.sort_unstable_by_key(|grid| (grid.sides.k, grid.sides.n));
            for alike in grids.chunk_by(|a, b| a.sides.k == b.sides.k) {
                let taken = groups.add_row(job, alike);
                let turned = |grid: &Wanted| Wanted { sides: grid.sides.turned(), ..*grid };
                groups.apart.extend(alike[taken..].iter().map(turned));
            }
        }
        let apart = groups
            .apart
            .iter()
            .map(|grid| value::needs(job, grid.sides, &[Route::First], groups.apart.len()));
        Self { needs: apart.fold(groups.needs, GridNeeds::then), ..groups }
    }

    /// Adds the row that saves most on `grids`, which have one height, and returns how many of
    /// them it holds.
    fn add_row(&mut self, job: &Job, grids: &[Wanted]) -> usize {
        let (mut len, mut apart, mut saved, mut best) = (0, 0.0, 0.0, None);
        let is_alike =
            |a: &Wanted, b: &Wanted| a.sides.n.leading_zeros() == b.sides.n.leading_zeros();
        for octave in grids.chunk_by(is_alike).filter(|_| grids.len() > 1) {
            len += octave.len();
            apart += octave.len() as f64 * value::cost(octave[octave.len() / 2].sides);
            let GridSides { n, k } = grids[len - 1].sides;
            let row = GridRow { ns: n..n + 1, height: k };
            let needs = row.needs(job);
            if apart - needs.cost > saved && needs.least_bytes <= job.spare_bytes() {
                (saved, best) = (apart - needs.cost, Some((row, needs, len)));
            }
        }
        best.map_or(0, |(row, needs, len)| {
            self.rows.push((row, grids[..len].to_vec()));
            self.needs = self.needs.then(needs);
            len
        })
    }

    /// Writes the tilted count of each grid to its place.
    fn run(&self, job: &Job, counts: &mut [U256]) -> Result<()> {
        for (sheet, grids) in &self.sheets {
            let mut grids = grids.iter().peekable();
            sheet.run(job, &mut |n, line| {
                while let Some(grid) = grids.next_if(|grid| grid.sides.n == n) {
                    counts[grid.place] = U256::from(line[grid.sides.k as usize]);
                }
                Ok(())
            })?;
        }
        for (row, grids) in &self.rows {
            let mut row = row.counts(job)?;
            grids.iter().for_each(|grid| counts[grid.place] = row.at(grid.sides.n));
        }
        let apart = self.apart.par_iter().map(|grid| value::tilted(job, grid.sides, Route::First));
        for (grid, count) in self.apart.iter().zip(apart.collect::<Result<Vec<_>>>()?) {
            counts[grid.place] = count;
        }
        Ok(())
    }
}

/// The work for several single grids, which is known to fit the memory. Square grids go to the
/// engine for `F(n)`.
pub struct GridValues {
    grids: Vec<GridSides>,
    check: bool,
    squares: SquareValues,
    others: Groups,
    other_needs: Needs,
}

impl GridValues {
    /// Plans the counts of `grids`. With `check`, the second route must agree on each.
    pub fn new(job: &Job, grids: &[GridSides], check: bool) -> Result<Self> {
        let others = || grids.iter().enumerate().filter(|(_, sides)| !sides.is_square());
        let checks = others().filter(|_| check);
        let checks =
            checks.map(|(_, &sides)| value::needs(job, sides, &[Route::Second], grids.len()));
        let mut wanted = Vec::with_capacity(grids.len());
        wanted.extend(others().map(|(place, &sides)| Wanted { sides, place }));
        let others = Groups::new(job, wanted);
        let other_needs = checks.fold(others.needs, GridNeeds::then).fit(job)?;
        let ns = grids.iter().filter(|sides| sides.is_square()).map(|sides| sides.n).collect();
        let squares = SquareValues::new(job, Quantity::Rectangles, ns, Vec::new(), check)?;
        Ok(Self { grids: grids.to_vec(), check, squares, others, other_needs })
    }

    pub(crate) fn needs(&self) -> Needs {
        self.other_needs.then(self.squares.needs())
    }

    /// The rectangles of each grid.
    pub fn run(self, job: &Job) -> Result<Vec<U256>> {
        job.meter.expect(self.other_needs.cost);
        let mut squares = self.squares.run(job)?.into_iter();
        let mut counts = vec![U256::ZERO; self.grids.len()];
        self.others.run(job, &mut counts)?;
        if self.check {
            let others = self.grids.par_iter().zip(&counts).filter(|(sides, _)| !sides.is_square());
            others.try_for_each(|(&sides, &count)| {
                value::confirm(job, sides, count, Route::Second)
            })?;
        }
        for (sides, count) in self.grids.iter().zip(&mut counts) {
            let square = sides.is_square().then(|| squares.next()).flatten();
            *count = square.unwrap_or_else(|| *count + sides.aligned());
        }
        Ok(counts)
    }
}
