//! Terms that each count one grid: together if they lie close, and else one by one.

use std::ops::Range;

use rayon::prelude::*;

use super::needs::GridNeeds;
use super::row::GridRow;
use super::sides::GridSides;
use super::{triangle, value};
use crate::base::error::Result;
use crate::base::limits::MAX_TABLE_N;
use crate::base::number::U256;
use crate::engines::emitter::TermSink;
use crate::engines::job::Job;
use crate::engines::single::checked_rectangles;
use crate::engines::single::pairs::Route;

/// Which grid each index stands for.
#[derive(Clone, Copy)]
pub(crate) enum GridSeries {
    OfHeight(u64),
    Triangle,
}

impl GridSeries {
    pub fn grid_at(self, index: u64) -> GridSides {
        match self {
            Self::OfHeight(height) => GridSides::new(index, height),
            Self::Triangle => triangle::grid_at(index),
        }
    }

    /// Hands on the rectangles of the grids `indices`, which are not none. It refuses, or tells the
    /// meter what to expect, before any work.
    pub fn stream(self, job: &Job, indices: Range<u64>, sink: &mut TermSink) -> Result<()> {
        let count = indices.end - indices.start;
        if self.is_better_together(job, &indices, count) {
            return self.together(job, indices, sink);
        }
        let needs = value::needs(job, self.grid_at(indices.end - 1), &[]);
        GridNeeds { cost: self.cost_apart(&indices, count), ..needs }.announce(job)?;
        job.meter.begin()?;
        for first in indices.clone().step_by(job.threads) {
            let next = (first..indices.end.min(first + job.threads as u64)).into_par_iter();
            let counts = next.map(|index| count_by(job, self.grid_at(index), &[Route::First]));
            sink(first, &counts.collect::<Result<Vec<_>>>()?)?;
        }
        Ok(())
    }

    /// Whether `count` terms that reach across `indices` are best had with all those between. A
    /// lack of memory makes up for a good deal of time.
    pub fn is_better_together(self, job: &Job, indices: &Range<u64>, count: u64) -> bool {
        indices.end <= MAX_TABLE_N + 1 && {
            let GridNeeds { cost, least_bytes: bytes, .. } = self.needs(job, indices);
            self.cost_apart(indices, count)
                > cost * if bytes <= job.spare_bytes() { 1.0 } else { 16.0 }
        }
    }

    /// Like [`Self::stream`], by a row or a sheet.
    pub fn together(self, job: &Job, indices: Range<u64>, sink: &mut TermSink) -> Result<()> {
        self.needs(job, &indices).announce(job)?;
        job.meter.begin()?;
        match self {
            Self::OfHeight(height) => {
                GridRow { ns: indices, height }.run(job, &mut |first, tilted| {
                    let whole =
                        |(n, &tilted): (u64, &U256)| tilted + GridSides::new(n, height).aligned();
                    sink(first, &(first..).zip(tilted).map(whole).collect::<Vec<_>>())
                })
            }
            Self::Triangle => triangle::run(job, indices, sink),
        }
    }

    /// Those of [`Self::together`].
    fn needs(self, job: &Job, indices: &Range<u64>) -> GridNeeds {
        match self {
            Self::OfHeight(height) => GridRow { ns: indices.clone(), height }.needs(job),
            Self::Triangle => triangle::sheet(indices).needs(job),
        }
    }

    /// The cost of `count` terms by floor sums, from a sample.
    fn cost_apart(self, indices: &Range<u64>, count: u64) -> f64 {
        let sample =
            |part: u64| indices.start + (indices.end - indices.start) * (2 * part + 1) / 14;
        let costs = (0..7).map(|part| value::cost(self.grid_at(sample(part))));
        count as f64 * costs.sum::<f64>() / 7.0
    }
}

/// The rectangles of each grid. Squares go the square way. With `check`, two routes must agree.
pub(crate) fn rectangles(job: &Job, grids: &[GridSides], check: bool) -> Result<Vec<U256>> {
    let (squares, others): (Vec<GridSides>, Vec<_>) =
        grids.iter().partition(|sides| sides.is_square());
    let needs = others.iter().map(|&sides| value::needs(job, sides, Route::all(check)));
    needs.fold(GridNeeds::default(), GridNeeds::then).announce(job)?;

    let ns: Vec<u64> = squares.iter().map(|sides| sides.n).collect();
    let mut squares = checked_rectangles(job, &ns, &[], check)?.into_iter();
    job.meter.begin()?;
    let others = others.into_par_iter().map(|sides| count_by(job, sides, Route::all(check)));
    let mut others = others.collect::<Result<Vec<_>>>()?.into_iter();
    let next = |sides: &GridSides| if sides.is_square() { squares.next() } else { others.next() };
    Ok(grids.iter().filter_map(next).collect())
}

fn count_by(job: &Job, sides: GridSides, routes: &[Route]) -> Result<U256> {
    let tilted = value::tilted(job, sides, routes[0])?;
    routes[1..].iter().try_for_each(|&route| value::confirm(job, sides, tilted, route))?;
    Ok(tilted + sides.aligned())
}
