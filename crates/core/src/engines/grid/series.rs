//! Sequences whose terms each count one grid. Terms that lie close are computed together, and
//! others one by one.

use std::ops::Range;

use rayon::prelude::*;

use super::needs::GridNeeds;
use super::row::GridRow;
use super::sides::GridSides;
use super::{triangle, value};
use crate::base::error::Result;
use crate::base::limits::MAX_TABLE_N;
use crate::base::needs::Needs;
use crate::base::number::U256;
use crate::base::ranges::chunks;
use crate::engines::emitter::TermSink;
use crate::engines::euclid::Route;
use crate::engines::job::Job;

/// Which grid each index stands for.
#[derive(Clone, Copy)]
pub enum GridSeries {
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

    /// Plans the terms `indices`, together or one by one, whichever is cheaper. The range must not
    /// be empty.
    pub(crate) fn plan(self, job: &Job, indices: Range<u64>) -> Result<SeriesPlan> {
        let count = indices.end - indices.start;
        if self.is_better_together(job, &indices, count) {
            return self.together(job, indices);
        }
        let needs = value::needs(job, self.grid_at(indices.end - 1), &[], job.threads);
        let needs = GridNeeds { cost: self.cost_apart(&indices, count), ..needs }.fit(job)?;
        Ok(SeriesPlan { series: self, indices, is_together: false, needs })
    }

    /// Whether computing all of `indices` together beats computing `count` of those terms one by
    /// one. If together does not fit the memory, it must be 16 times as fast to win.
    pub fn is_better_together(self, job: &Job, indices: &Range<u64>, count: u64) -> bool {
        indices.end <= MAX_TABLE_N + 1 && {
            let GridNeeds { cost, least_bytes: bytes, .. } = self.needs(job, indices);
            self.cost_apart(indices, count)
                > cost * if bytes <= job.spare_bytes() { 1.0 } else { 16.0 }
        }
    }

    /// Plans the terms `indices` as one [`GridRow`] or one sheet.
    pub fn together(self, job: &Job, indices: Range<u64>) -> Result<SeriesPlan> {
        let needs = self.needs(job, &indices).fit(job)?;
        Ok(SeriesPlan { series: self, indices, is_together: true, needs })
    }

    /// The needs of the row or the sheet that holds `indices`.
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

/// A plan for consecutive terms of a series, which is known to fit the memory.
pub struct SeriesPlan {
    series: GridSeries,
    indices: Range<u64>,
    is_together: bool,
    pub(crate) needs: Needs,
}

impl SeriesPlan {
    /// Hands on the rectangles of each grid.
    pub fn run(&self, job: &Job, sink: &mut TermSink) -> Result<()> {
        job.meter.expect(self.needs.cost);
        let indices = self.indices.clone();
        match self.series {
            series if !self.is_together => {
                chunks(indices, job.threads as u64).try_for_each(|next| {
                    let count = |index| {
                        let sides = series.grid_at(index);
                        Ok(value::tilted(job, sides, Route::First)? + sides.aligned())
                    };
                    sink(next.start, &next.into_par_iter().map(count).collect::<Result<Vec<_>>>()?)
                })
            }
            GridSeries::OfHeight(height) => {
                GridRow { ns: indices, height }.run(job, &mut |first, tilted| {
                    let whole =
                        |(n, &tilted): (u64, &U256)| tilted + GridSides::new(n, height).aligned();
                    sink(first, &(first..).zip(tilted).map(whole).collect::<Vec<_>>())
                })
            }
            GridSeries::Triangle => triangle::run(job, indices, sink),
        }
    }
}
